//! What a command line can ask for.

use std::ffi::OsString;
use std::path::PathBuf;

use platform::Arch;
use resolver::{Diagnostic, ErrorKind, Request, SdkSearch};

use crate::common::failure::Failure;
use crate::launcher::identity::root_of;

pub enum Command {
    Run(Invocation),
    Sdk(SdkLine),
    Explain(Invocation, Style),
    ExplainSdk(Request, Style),
    List(Listing),
    Help,
    Version,
    /// There was nothing to do, unless an SDK has help to give.
    Usage(Option<SdkLine>),
}

pub struct Invocation {
    pub request: Request,
    /// What `dotnet` would hand to the SDK if the app were missing.
    pub instead: Option<Line>,
}

/// All that follows the program's name.
pub struct Line {
    pub words: Vec<OsString>,
    /// Where the program lies, if it stands for `dotnet`.
    pub dotnet: Option<PathBuf>,
}

/// A line for the SDK, which gets all of it.
pub struct SdkLine {
    /// Says where to search. It names no app, and has the line as its arguments.
    pub request: Request,
    pub doubt: Option<Doubt>,
}

/// Why a line may not have been meant for the SDK.
pub struct Doubt {
    pub diagnostic: Box<dyn Diagnostic>,
    pub strength: Strength,
}

#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub enum Strength {
    /// It is worth telling only to someone who has no SDK.
    Weak,
    /// It is worth a warning, but the SDK may still make sense of the line.
    Strong,
    /// The SDK could only guess, so it is not asked unless this program stands for `dotnet`.
    Certain,
}

#[derive(Clone, Copy, Default)]
pub struct Style {
    pub json: bool,
    pub verbose: bool,
}

pub struct Listing {
    pub subject: Subject,
    pub json: bool,
    /// Another architecture than this process's, whose system-wide install is meant.
    pub arch: Option<Arch>,
    pub line: SdkLine,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Subject {
    Runtimes,
    Sdks,
    Info,
}

impl Invocation {
    pub fn exit_code(&self, error: &resolver::Error) -> u8 {
        match self.instead.as_ref().filter(|_| error.kind() == ErrorKind::AppNotFound) {
            Some(line) => SdkSearch::of(&line.for_sdk(&self.request).request).exit_code(),
            None => error.exit_code(),
        }
    }

    pub fn failure(&self, error: resolver::Error) -> Failure {
        Failure::new(self.exit_code(&error), error)
    }
}

impl Line {
    /// Of `request`, only what does not come from the words counts.
    pub fn for_sdk(&self, request: &Request) -> SdkLine {
        let mut search = Request::new("", request.environment.clone());
        // As Microsoft's does, a `dotnet` in an install knows only that install's SDKs.
        search.root = request.root.clone().or_else(|| root_of(self.dotnet.as_ref()?));
        search.program.clone_from(&request.program);
        search.host_path.clone_from(&request.host_path);
        // The SDK has no such option, so there is no doubt whose it is.
        search.standby = self.words.first().is_some_and(|it| it.eq_ignore_ascii_case("--standby"));
        search.arguments = self.words[usize::from(search.standby)..].into();
        SdkLine { request: search, doubt: None }
    }
}

impl SdkLine {
    pub fn doubting(self, doubt: Option<Doubt>) -> SdkLine {
        SdkLine { doubt, ..self }
    }
}

impl Doubt {
    pub fn certain(diagnostic: impl Diagnostic + 'static) -> Doubt {
        Doubt { diagnostic: Box::new(diagnostic), strength: Strength::Certain }
    }

    pub fn strong(diagnostic: impl Diagnostic + 'static) -> Doubt {
        Doubt { diagnostic: Box::new(diagnostic), strength: Strength::Strong }
    }

    pub fn weak(diagnostic: impl Diagnostic + 'static) -> Doubt {
        Doubt { diagnostic: Box::new(diagnostic), strength: Strength::Weak }
    }
}
