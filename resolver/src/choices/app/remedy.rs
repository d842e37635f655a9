//! Ways out that are at hand, for errors whose usual hint would lead away from them.

use super::App;
use crate::values::declared::NETCORE;
use crate::values::errors::error::Error;
use crate::values::errors::kind::ErrorKind;
use crate::values::request::Request;

impl App {
    pub fn with_remedy(&self, request: &Request, error: Error) -> Error {
        let remedy = match error.kind() {
            ErrorKind::ConfigNotFound => self.config_beside_link(request),
            ErrorKind::RuntimeNotFound | ErrorKind::AssetNotFound => self.whole_version(&error),
            _ => None,
        };
        error.with_remedy(remedy)
    }

    /// As in Microsoft's host, an app's files are looked for beside the target of a link.
    fn config_beside_link(&self, request: &Request) -> Option<String> {
        let link = request.environment.working_dir()?.join(&request.app);
        let config = link.with_extension("runtimeconfig.json");
        (link.is_symlink() && config.exists()).then(|| {
            let manifest = Some(link.with_extension("deps.json")).filter(|it| it.exists());
            let whole =
                Request { runtime_config: Some(config), deps_file: manifest, ..request.clone() };
            format!(
                "{} is a link, and the config lies beside that and not its target; replace the \
                 link with a copy, or run: {}",
                request.app.display(),
                whole.command_line()
            )
        })
    }

    /// A version that lost its files but not its deps.json hides the whole ones below it.
    fn whole_version(&self, error: &Error) -> Option<String> {
        let gutted = self.frameworks.iter().find(|framework| match error.file() {
            Some(manifest) => manifest.starts_with(framework.dir()),
            None => framework.name() == NETCORE && !framework.runtime.coreclr().exists(),
        })?;
        let mut others = self.install.as_ref()?.versions_of(gutted.name());
        others.retain(|it| it.dir != gutted.dir() && it.is_whole());
        others.retain(|it| it.name != NETCORE || it.coreclr().exists());
        let next = gutted.reference.choose(others.iter().map(|it| &it.version));
        let (dir, version) = (gutted.dir().display(), gutted.version());
        Some(match next {
            Some(next) => format!(
                "the runtime is incomplete; remove {dir} or set \
                 DOTNET_DISABLE_RUNTIME_VERSIONS={version}, and the app gets {next}"
            ),
            None => format!("the runtime is incomplete; remove {dir}, and install it again"),
        })
    }
}
