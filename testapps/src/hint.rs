//! Pasting the command that a hint suggests.

use std::process::Command;

use crate::{Outcome, Run};

/// A folder's name that a shell would take apart, or run.
pub const AWKWARD: &str = r#"-it's "my" $(false) `false` & ü*"#;

impl Outcome {
    /// Has `shell`, an `sh`, run the rest of the line that has `lead_in`, and then `more`.
    #[track_caller]
    pub fn paste(&self, lead_in: &str, mut shell: Command, more: &str) -> Outcome {
        let mut lines = self.stderr.lines().chain(self.stdout.lines());
        let Some((_, command)) = lines.find_map(|line| line.split_once(lead_in)) else {
            panic!("expected a command after {lead_in:?}\n{self}")
        };
        shell.args(["-ec", &format!("{command}\n{more}")]).run()
    }
}
