//! Running an app, be it the user's or the SDK's.

use std::io;
use std::path::{Path, PathBuf};
use std::process::Command;

use platform::Machine;
use platform::internal::{entry, image, standby};
use resolver::{ErrorKind, Plan, Request, SdkSearch};

use super::args::{Doubt, Invocation, SdkLine, Strength};
use crate::common::failure::Failure;
use crate::common::report::{self, Message};
use crate::process::{self, Exports};

/// What a shell exits with for a file that it cannot execute.
const NOT_EXECUTABLE: u8 = 126;

pub struct Runner {
    pub exports: Exports,
    /// The library that this code is, if it is one.
    pub hostfxr: Option<PathBuf>,
    /// Whether it stands for `dotnet`, and so leaves it to the SDK to judge a line.
    pub is_dotnet: bool,
}

impl Runner {
    pub fn app(&self, Invocation { request, instead }: Invocation) -> Result<i32, Failure> {
        match (resolve(&request), instead) {
            (Err(error), Some(line)) if error.kind() == ErrorKind::AppNotFound => {
                self.sdk(line.for_sdk(&request).doubting(Some(Doubt::certain(error))))
            }
            (plan, _) => self.launch(plan?, &request),
        }
    }

    pub fn has_sdk(line: &SdkLine) -> bool {
        SdkSearch::of(&line.request).choose().is_ok()
    }

    pub fn sdk(&self, SdkLine { mut request, mut doubt }: SdkLine) -> Result<i32, Failure> {
        let search = SdkSearch::of(&request);
        let is_mistake = |doubt: &mut Doubt| doubt.strength == Strength::Certain && !self.is_dotnet;
        if let Some(Doubt { diagnostic, .. }) = doubt.take_if(is_mistake) {
            return Err(Failure { diagnostic, exit_code: search.exit_code() });
        }
        search
            .global_json()
            .iter()
            .flat_map(|file| file.warnings())
            .for_each(|it| report::warning(it));
        request.hostfxr.clone_from(&self.hostfxr);
        let sdk = match search.request(&request) {
            Ok(sdk) => sdk,
            Err(error) => {
                let has_no_sdk = search.global_json().is_none() && search.installed().is_empty();
                let exit_code = error.exit_code();
                let doubt = doubt.filter(|doubt| doubt.strength > Strength::Weak || has_no_sdk);
                let diagnostic = doubt.map_or(Box::new(error) as _, |doubt| doubt.diagnostic);
                return Err(Failure { diagnostic, exit_code });
            }
        };
        if let Some(doubt) =
            doubt.filter(|doubt| doubt.strength > Strength::Weak && !self.is_dotnet)
        {
            report::warning(&*doubt.diagnostic);
        }
        self.launch(resolve(&sdk)?, &request)
    }

    /// Of `request`, only the arguments and the environment count.
    fn launch(&self, plan: Plan, request: &Request) -> Result<i32, Failure> {
        warn_of_misreads(&plan);
        if let Some(program) = plan.executable() {
            return Err(Failure::new(NOT_EXECUTABLE, execute(program, request)));
        }
        // A program that has loaded the library expects to go on afterwards, in its own process.
        let wanted = resolver::internal::standby(&plan).filter(|_| self.hostfxr.is_none());
        let mut ready = process::claim()?.prepare(plan, self.exports)?;
        let turn =
            standby::enter(wanted, &mut ready.launch, &request.environment, &request.arguments);
        ready.start(None)?.run(&turn.arguments())
    }
}

fn resolve(request: &Request) -> Result<Plan, resolver::Error> {
    // A key that was ignored may be the cause of an error.
    resolver::resolve(request).inspect_err(|_| warn_of_misreads(&resolver::explain(request).plan))
}

fn warn_of_misreads(plan: &Plan) {
    plan.warnings().iter().filter(|it| it.is_misread()).for_each(|it| report::warning(it));
}

/// Lets a self-contained bundle take this process's place. Returns only why it could not.
fn execute(program: &Path, request: &Request) -> Message {
    let failed = |why: &dyn std::fmt::Display| {
        Message::new(format!("cannot execute {}: {why}", program.display()))
    };
    // The C library would hand a file of an unknown format to the shell.
    if !image::is_native(program) {
        let rid = Machine::current().portable_rid();
        let why = format!("it carries its own runtime, and that is not for {rid}");
        return failed(&why).with_hint(format!("publish it with `-r {rid}`"));
    }
    let cause = entry::hand_over(Command::new(program).args(&request.arguments));
    failed(&cause).with_hint(match cause.kind() {
        io::ErrorKind::PermissionDenied => {
            "give it its run bit with `chmod +x`, on a file system that is not mounted noexec"
        }
        _ => "it may be for another C library; `hostkit check` on it says what it needs",
    })
}
