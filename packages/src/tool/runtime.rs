//! The runtime that a tool would start on, and what to do if it is missing.

use std::path::PathBuf;

use platform::internal::CommandLine;
use resolver::internal::install_name;
use resolver::{Diagnostic, ErrorKind, Install, Request, RollForward};

use super::app::{RUNTIME_CONFIG, app_file};
use super::error::{Remedy, ToolError};
use super::package::Tool;
use super::target::{Fit, Target};
use crate::error::Result;
use crate::observer::Observer;

impl Target {
    /// The install of .NET that `tool` would run on, or else the first that would be tried.
    pub fn install_for(&self, tool: &Tool) -> Option<PathBuf> {
        let plan = resolver::resolve(&self.request(tool)).ok();
        let own = plan.and_then(|plan| plan.install().cloned());
        Some(own.or_else(|| Install::find_all(&self.environment).into_iter().next())?.root().into())
    }

    /// What a launch of `tool` would ask for.
    pub(super) fn request(&self, tool: &Tool) -> Request {
        let assembly = app_file(&tool.entry_point(), ".dll");
        let mut request = Request::new(assembly, self.environment.clone());
        request.machine = self.machine.clone();
        request.roll_forward = self.roll_forward.then_some(RollForward::Major);
        request
    }

    /// Resolves the tool as a launch would. A runtime that is too old, or a missing framework, is
    /// an error, so that an update does not replace a tool that starts with one that cannot.
    /// The user will know the tool as `name`.
    pub(super) fn check(&self, tool: &Tool, name: &str, observer: &dyn Observer) -> Result<()> {
        let entry_point = tool.entry_point();
        if !app_file(&entry_point, RUNTIME_CONFIG).is_file() {
            return Ok(());
        }
        let (package, tfm) = (tool.identity().clone(), tool.payload().tfm());
        match (&self.framework, self.fit(tfm)) {
            (Some(framework), Some(Fit::TooNew(_))) => {
                let (needed, framework) = (tfm.to_owned(), framework.clone());
                return Err(ToolError::OtherFramework { package, needed, framework }.into());
            }
            (None, _) if self.machine.is_current() => {}
            _ => return Ok(()),
        }
        let obstacle = |target: &Self| resolver::resolve(&target.request(tool)).err();
        let lacks_framework =
            |error: &resolver::Error| error.kind() == ErrorKind::FrameworkNotFound;
        let error = match obstacle(self) {
            Some(error) if lacks_framework(&error) => error,
            // Only a warning, since the folder can be moved.
            Some(error) if error.kind() == ErrorKind::UnfitPath => {
                observer.warn(&ToolError::UnfitPlace { package, cause: error.to_string() });
                return Ok(());
            }
            _ => return Ok(()),
        };
        let remedy = match obstacle(&self.rolling_forward_if(true)).filter(lacks_framework) {
            None => Remedy::RollForward,
            Some(_) if self.runtimes.is_empty() => Remedy::AnyDotnet,
            Some(_) => Remedy::AnotherRuntime,
        };
        // The first detail names the file that asks, which is still in the work folder.
        let cause = [error.to_string()].into_iter().chain(error.details().into_iter().skip(1));
        let install = CommandLine::hostkit("runtime install");
        let command = match remedy {
            // The tool is refused, so there will be nothing for `--for` to find.
            Remedy::AnotherRuntime => {
                install_names(&self.request(tool)).map(|it| install.words(it))
            }
            Remedy::RollForward | Remedy::AnyDotnet => Some(install.word("--for").path(name)),
        };
        let problem = ToolError::NoRuntime { package, cause: cause.collect(), remedy, command };
        if remedy == Remedy::AnotherRuntime {
            return Err(problem.into());
        }
        observer.warn(&problem);
        Ok(())
    }
}

/// What `hostkit runtime install` calls the frameworks of an app, such as `aspnetcore@10.0`.
fn install_names(request: &Request) -> Option<Vec<String>> {
    let references = resolver::references(request).ok()?;
    let mut names = references.iter().map(install_name).collect::<Option<Vec<_>>>()?;
    // Each other framework brings the base one with it.
    if names.len() > 1 {
        names.retain(|name| name.contains('@'));
    }
    Some(names)
}
