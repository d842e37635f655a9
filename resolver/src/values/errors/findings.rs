use super::error::Error;
use super::warning::Warning;

/// What has been found wrong so far. Resolution goes on past an error, to explain what it can.
#[derive(Default)]
pub(crate) struct Findings {
    /// The error that a launch would meet first.
    pub error: Option<Error>,
    pub warnings: Vec<Warning>,
}

impl Findings {
    pub fn check<T>(&mut self, result: Result<T, Error>) -> Option<T> {
        result.map_err(|error| self.add(Some(error))).ok()
    }

    pub fn add(&mut self, error: Option<Error>) {
        self.error = self.error.take().into_iter().chain(error).min_by_key(Error::stage);
    }
}
