//! What to say of a word that stands where the app should.

use std::ffi::OsStr;
use std::path::Path;

use platform::Arch;
use resolver::{Request, find_app};

use super::command::Doubt;
use crate::common::failure::Failure;
use crate::common::report::Message;
use crate::launcher::identity::is_relaunch;

/// Any other word goes to the SDK too. These are only never taken for a mistake or a file.
const SDK_COMMANDS: &str = "add build build-server clean complete completions dev-certs dnx format \
    fsi help list msbuild new nuget pack package project publish reference remove restore run sdk \
    sln solution store test tool user-jwts user-secrets vstest watch workload";

/// The options that the SDK takes without a command.
const SDK_OPTIONS: &str =
    "--cli-schema --diagnostics -d --info --list-runtimes --list-sdks --verbosity -v --version";

pub fn is_sdk_command(word: &Path) -> bool {
    SDK_COMMANDS.split(' ').any(|command| word.as_os_str() == command)
}

/// Whether it is an assembly, going by its name.
pub fn is_assembly(path: &Path) -> bool {
    path.extension().is_some_and(|end| ["dll", "exe"].iter().any(|it| end.eq_ignore_ascii_case(it)))
}

pub fn is_plain_word(word: &Path) -> bool {
    word.extension().is_none()
        && word.parent() == Some(Path::new(""))
        && !is_option(word.as_os_str())
}

pub fn is_option(arg: &OsStr) -> bool {
    arg.as_encoded_bytes().starts_with(b"-")
}

/// Why the app of `request`, which is none, may not be meant as an SDK command either.
pub fn doubt(request: &Request) -> Option<Doubt> {
    let word = &*request.app;
    if word.as_os_str() == "tool" {
        let message = Message::new("`tool` is a command of the SDK, and none is installed");
        Some(Doubt::weak(message.with_hint("use `hostkit tool`, which needs no SDK")))
    } else if is_sdk_command(word) || word.extension().is_some_and(|end| end == "cs") {
        None
    } else if is_relaunch(&request.environment) {
        Some(Doubt::strong(relaunch()))
    } else if is_option(word.as_os_str()) {
        (!has_sdk_word(request)).then(|| Doubt::certain(not_an_app(word)))
    } else if find_app(word).is_ok_and(|app| app != word) {
        // A plain word may also name a tool, which the SDK runs.
        let doubt = if is_plain_word(word) { Doubt::strong } else { Doubt::certain };
        Some(doubt(not_an_app(word)))
    } else {
        (!is_plain_word(word)).then(|| Doubt::weak(not_an_app(word)))
    }
}

/// Whether a line that starts with an option that the host does not know has any of the SDK's.
fn has_sdk_word(request: &Request) -> bool {
    let option = request.app.to_string_lossy();
    let name = option.split([':', '=']).next().unwrap_or_default();
    let rest = request.arguments.iter().map(Path::new);
    SDK_OPTIONS.split(' ').any(|known| known == name)
        || rest.take_while(|word| !is_assembly(word)).any(is_sdk_command)
}

pub fn not_an_app(arg: &Path) -> Message {
    let not_a_dll = Message::new(format!("{} is not a .dll or a single-file app", arg.display()));
    match find_app(arg) {
        _ if is_option(arg.as_os_str()) => unknown_option(arg.as_os_str()),
        Ok(app) if app != arg => {
            not_a_dll.with_hint(format!("name the app's assembly: {}", app.display()))
        }
        _ => not_a_dll.with_hint("name the app's assembly"),
    }
}

pub fn no_exec() -> Doubt {
    let message = Message::new("--depsfile and --runtimeconfig are options of `exec`");
    Doubt::certain(message.with_hint("put `exec` before the options"))
}

pub fn relaunch() -> Message {
    Message::new("an app has started its own process path again, and that is the host").with_hint(
        "run the app through a copy or hard link of the host: one named after the app, beside its \
         .dll, or one named `dotnet`",
    )
}

pub fn unknown_option(arg: &OsStr) -> Message {
    let hint = match arg.as_encoded_bytes().contains(&b'=') {
        true => "write a space before the value, not `=`",
        false => "see `host --help`",
    };
    Message::new(format!("there is no option {}", arg.display())).with_hint(hint)
}

pub fn unknown_arch(name: &str) -> Failure {
    let names = Vec::from_iter(Arch::all().map(Arch::name)).join(", ");
    Failure::misuse(format!("`{name}` is no architecture; there are {names}"))
}
