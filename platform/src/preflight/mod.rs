//! What a container, a service unit or an account does to a process that stops a runtime.
//!
//! CoreCLR reports nearly all of these as "out of memory" or "it failed", so the host looks for
//! the cause itself. Apart from [`Obstacle::fatal`], nothing here runs in a launch that succeeds.

mod cause;
mod settings;
mod survey;

use self::cause::Cause;
pub use self::survey::Start;
use self::survey::Survey;

/// Something about this process that keeps a runtime from starting in it.
#[derive(Debug, thiserror::Error)]
#[error(transparent)]
pub struct Obstacle(Cause);

impl Obstacle {
    /// All that is sure to stop `start` in this process, or in one with its limits and mounts.
    pub fn find(start: Start) -> Vec<Obstacle> {
        Survey::of(start).certain().map(Obstacle).collect()
    }

    /// What the runtime would crash on, leaving the host no chance to explain.
    pub(crate) fn fatal() -> Option<Obstacle> {
        survey::fatal().map(Obstacle)
    }

    /// Why `start` failed with the HRESULT `result`, or else could not load its library.
    pub(crate) fn explain(start: Start, result: Option<i32>) -> Vec<Obstacle> {
        let survey = Survey::of(start);
        let mut causes =
            Vec::from_iter(survey.unreadable_file().into_iter().chain(survey.certain()));
        match result {
            None => causes.retain(Cause::stops_loading),
            Some(result) if causes.is_empty() => causes = survey.suspects(result),
            Some(_) => {}
        }
        causes.into_iter().map(Obstacle).collect()
    }

    /// A name for its kind, such as `noexec-mount`.
    pub fn name(&self) -> &'static str {
        self.0.name()
    }

    /// What to do about it.
    pub fn hint(&self) -> String {
        self.0.hint()
    }
}

/// What is sure to stop `start` in any process. `exists` looks for a file on its machine.
pub fn bad_settings(start: Start, exists: &dyn Fn(&std::path::Path) -> bool) -> Vec<Obstacle> {
    Survey::of(start).bad_settings(exists).into_iter().flatten().map(Obstacle).collect()
}
