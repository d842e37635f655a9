//! Compiling C with `$CC`, or else `cc`. Each result is cached, so a snippet is compiled once.

use std::env;
use std::path::{Path, PathBuf};
use std::process::Command;

use crate::{Run, cache, files};

/// Compiles `source` into the shared library `output`. `flags` come last, so they may link more.
pub fn shared_library(source: &str, flags: &[&str], output: impl AsRef<Path>) {
    files::copy(cached_library(source, flags), output);
}

pub(crate) fn cached_library(source: &str, flags: &[&str]) -> PathBuf {
    compile(source, &[&["-shared", "-fPIC"], flags].concat())
}

/// Compiles `source` into the program `output`.
pub fn program(source: &str, flags: &[&str], output: impl AsRef<Path>) {
    files::copy_program(compile(source, flags), output);
}

/// The compiler itself, for builds that link to files of their own and so cannot be cached.
pub fn command() -> Command {
    let compiler = env::var("CC").ok().filter(|cc| !cc.trim().is_empty());
    // `CC` may carry a wrapper or options, as in `ccache gcc`.
    let compiler: Vec<&str> = compiler.as_deref().unwrap_or("cc").split_whitespace().collect();
    let mut command = Command::new(compiler[0]);
    command.args(&compiler[1..]);
    command
}

fn compile(source: &str, flags: &[&str]) -> PathBuf {
    let mut compiler = command();
    let key = cache::sha256(format!("{:?}", (env::consts::ARCH, &compiler, flags, source)));
    let folder = cache::folder(&format!("cc-{}", &key[..16]), |folder| {
        let (input, output) = (folder.join("source.c"), folder.join("output.bin"));
        files::write(&input, source);
        compiler.arg("-O2").arg(input).arg("-o").arg(output).args(flags);
        compiler.run().succeeds();
    });
    folder.join("output.bin")
}
