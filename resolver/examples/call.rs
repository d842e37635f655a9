//! Calls a static method of the component in docs/embedding.md.

use corehost_resolver::{Environment, Request, resolve};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let request = Request::for_config("out/Shout.runtimeconfig.json", Environment::current());
    let runtime = resolve(&request)?.into_launch()?.start()?;
    let upper = runtime.method("out/Shout.dll", "Examples.Shout, Shout", "Upper")?;

    let mut text = *b"hello from Rust";
    upper.call(&mut text);
    println!("{}", str::from_utf8(&text)?);
    Ok(())
}
