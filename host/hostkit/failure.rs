//! How a command ends.

use std::process::ExitCode;

use resolver::Diagnostic;

/// The exit code of a command that ran to its end, or the error that stopped it.
pub type Outcome<T = ExitCode> = Result<T, Failure>;

/// An error on its way to `main`. Any [`Diagnostic`] becomes one through `?`, and exits with 1.
pub struct Failure {
    pub diagnostic: Box<dyn Diagnostic>,
    pub exit_code: ExitCode,
}

impl Failure {
    /// The command line is at fault. Exits with 2, as clap does.
    pub fn misuse(diagnostic: impl Diagnostic + 'static) -> Failure {
        Failure { diagnostic: Box::new(diagnostic), exit_code: ExitCode::from(2) }
    }
}

impl<D: Diagnostic + 'static> From<D> for Failure {
    fn from(diagnostic: D) -> Failure {
        Failure { diagnostic: Box::new(diagnostic), exit_code: ExitCode::FAILURE }
    }
}
