//! Runs a .NET app in this process: `cargo run --example run -- MyApp.dll ARGS`.

use std::error::Error;

use corehost_resolver::{Environment, Request, resolve};

fn main() -> Result<(), Box<dyn Error>> {
    let mut args = std::env::args_os().skip(1);
    let app = args.next().ok_or("name the app's .dll")?;
    let args: Vec<_> = args.collect();

    let plan = resolve(&Request::new(app, Environment::current()))?;
    for framework in plan.frameworks() {
        eprintln!("using {} {}", framework.name(), framework.version());
    }

    // This drops the signal stack that Rust gave the thread, which is too small for CoreCLR.
    let exit_code = plan.into_launch()?.run(&args)?;
    std::process::exit(exit_code)
}
