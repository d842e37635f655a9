//! Plumbing for corehost's other crates. It is outside the promise of compatibility: any release
//! may change or remove what is here.

pub use crate::choices::app::assembly_for;
pub use crate::choices::install::{hidden_installs, installs_at};
pub use crate::plan::frameworks::{frameworks, join};
pub use crate::plan::standby::standby;
pub use crate::values::declared::{framework_exists_for, framework_keyword};
pub use crate::values::reference::install_name;

/// Reading text as people save it, and JSON and XML with the place of each fault.
pub mod source {
    pub use crate::values::source::{MAX_SIZE, Problem, Source, SourceError, tokens};

    /// The kinds of JSON value. `Object` is left out: a hidden path to it would count as sealing it.
    pub mod json {
        pub use crate::values::source::json::{Deserialize, Members, Skip, Text};
    }
}
