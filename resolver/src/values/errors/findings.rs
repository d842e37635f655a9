use super::error::Error;
use super::kind::ErrorKind;
use super::warning::Warning;

/// What has been found wrong so far. Resolution goes on past an error, to explain what it can.
#[derive(Default)]
pub(crate) struct Findings {
    /// The error that a launch would meet first.
    pub error: Option<Error>,
    /// Those that it would meet once that one was mended.
    pub later_errors: Vec<Error>,
    pub warnings: Vec<Warning>,
}

impl Findings {
    pub fn check<T>(&mut self, result: Result<T, Error>) -> Option<T> {
        result.map_err(|error| self.add(Some(error))).ok()
    }

    pub fn has(&self, kind: ErrorKind) -> bool {
        self.error.iter().chain(&self.later_errors).any(|error| error.kind() == kind)
    }

    pub fn add(&mut self, error: Option<Error>) {
        let Some(mut error) = error else { return };
        match &mut self.error {
            None => self.error = Some(error),
            Some(first) => {
                if error.stage() < first.stage() {
                    std::mem::swap(first, &mut error);
                }
                self.later_errors.push(error);
            }
        }
    }
}
