//! An error on its way to `main` or a C caller, with the code that Microsoft's host would exit with.

use platform::LaunchError;
use resolver::Diagnostic;

use super::message::Message;

pub const BAD_ARGUMENTS: u8 = 129;
pub const INVALID_STATE: u8 = 163;

pub struct Failure {
    pub diagnostic: Box<dyn Diagnostic>,
    pub exit_code: u8,
}

impl Failure {
    pub fn new(exit_code: u8, diagnostic: impl Diagnostic + 'static) -> Failure {
        Failure { diagnostic: Box::new(diagnostic), exit_code }
    }

    pub fn plain(exit_code: u8, message: impl ToString) -> Failure {
        Failure::new(exit_code, Message::new(message))
    }

    pub fn misuse(message: impl ToString) -> Failure {
        Failure::new(BAD_ARGUMENTS, Message::new(message).with_hint("see `host --help`"))
    }
}

impl From<resolver::Error> for Failure {
    fn from(error: resolver::Error) -> Failure {
        Failure::new(error.exit_code(), error)
    }
}

impl From<LaunchError> for Failure {
    fn from(error: LaunchError) -> Failure {
        Failure::new(error.exit_code(), error)
    }
}

/// Output that could not be written.
impl From<Message> for Failure {
    fn from(message: Message) -> Failure {
        Failure::new(1, message)
    }
}
