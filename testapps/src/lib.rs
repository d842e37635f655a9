//! Sample apps, real runtimes and layouts for tests, benchmarks and the demo.
//!
//! Nothing here returns an error: what cannot be set up panics, and says what it was doing.
//!
//! ```no_run
//! use testapps::{App, Framework, Run, Sandbox, json};
//!
//! let sandbox = Sandbox::new();
//! let root = sandbox.path("dotnet");
//! Framework::netcore("9.0.1").write(&root);
//! let app = App::portable("MyApp", "9.0.0")
//!     .package("Foo/1.0.0", json!({ "runtime": { "lib/net9.0/Foo.dll": {} } }))
//!     .write(sandbox.path("app"));
//!
//! let launch = sandbox.command("host").env("DOTNET_ROOT", &root).arg(app).run().launch();
//! assert!(launch.tpa().contains(&sandbox.path("app/Foo.dll")));
//! ```

pub mod cc;
pub mod files;
pub mod fixtures;
pub mod hint;
pub mod interrupt;
pub mod machine;
pub mod manual;
mod outcome;
pub mod samples;
mod sandbox;
pub mod sdk;
#[cfg(feature = "server")]
pub mod server;
mod synthetic;

use fixtures::cache;
pub use outcome::{Outcome, Run};
pub use sandbox::Sandbox;
pub use serde_json::json;
pub use synthetic::layout::{ASPNETCORE, App, Framework, NETCORE};
pub use synthetic::nupkg::Nupkg;
pub use synthetic::{bundle, image, standin, stub};
