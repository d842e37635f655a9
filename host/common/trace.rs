//! Tracing, which costs nothing unless a variable asks for it.

use std::fs::OpenOptions;
use std::io::Write;
use std::path::{Path, PathBuf};

use env_logger::{Builder, Target};
use log::LevelFilter;
use platform::Environment;
use resolver::{Diagnostic, Plan};

use super::report::{self, Message};
use super::terminal::Escaped;

pub fn start(environment: &Environment) {
    let setting = |name: &str| {
        let prefixes = ["DOTNET_HOST_", "COREHOST_"].iter();
        prefixes.map(|prefix| [prefix, name].concat()).find_map(|name| environment.var(&name))
    };
    let number = |name| setting(name)?.to_str()?.trim().parse::<i32>().ok();

    let mut logger = Builder::new();
    if let Some(filters) = environment.text("HOST_LOG") {
        logger.parse_filters(&filters);
    } else if number("TRACE").is_some_and(|switch| switch > 0) {
        logger.filter_level(match number("TRACE_VERBOSITY") {
            Some(..=1) => LevelFilter::Error,
            Some(2) => LevelFilter::Warn,
            Some(3) => LevelFilter::Info,
            Some(4..) | None => LevelFilter::Trace,
        });
    } else {
        return;
    }
    if let Some(path) = setting("TRACEFILE").map(|path| file_at(path.as_ref(), environment)) {
        match OpenOptions::new().create(true).append(true).open(&path) {
            Ok(file) => _ = logger.target(Target::Pipe(Box::new(file))),
            Err(cause) => {
                let message = Message::new(format!("cannot trace to {}: {cause}", path.display()));
                report::warning(&message.with_hint("the trace goes to standard error instead"));
            }
        }
    }
    let _ = logger.format(|out, record| writeln!(out, "{}", Escaped(record.args()))).try_init();
}

/// In a folder, each process gets a file of its own.
fn file_at(path: &Path, environment: &Environment) -> PathBuf {
    if !path.is_dir() {
        return path.into();
    }
    let program = environment.executable().and_then(Path::file_stem).unwrap_or("host".as_ref());
    path.join(format!("{}.{}.log", program.display(), std::process::id()))
}

/// The properties have the form that tools know from Microsoft's trace.
pub fn plan(plan: &Plan) {
    plan.warnings().iter().for_each(|warning| log::warn!("warning: {warning}"));
    plan.properties().for_each(|(name, value)| log::info!("Property {name} = {value}"));
}

pub fn error(error: &dyn Diagnostic) {
    log::error!("failed: {error}");
}
