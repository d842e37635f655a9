//! The real .NET SDK, for x64 Linux, and the samples in `projects/` as it publishes them.
//!
//! ```no_run
//! use testapps::sdk::{self, Shape};
//! use testapps::{Run, Sandbox};
//!
//! let sandbox = Sandbox::new();
//! sdk::command(&sandbox).arg("--version").run().stdout_has(sdk::VERSION);
//!
//! let app = Shape::SingleFile.published();
//! let mut command = sandbox.command(app.executable());
//! command.env("DOTNET_ROOT", sdk::root()).run().stdout_has("Satellite: Guten Tag");
//! ```

mod install;
mod shapes;

pub use install::{VERSION, command, compile, root};
pub use shapes::{Published, Shape};
