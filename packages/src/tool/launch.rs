//! Starting a tool that has no shim.

use std::ffi::OsString;
use std::path::Path;
use std::process::Command;

use platform::Os;

use super::error::ToolError;
use super::package::Tool;
use super::settings::Runner;
use super::target::Target;
use crate::error::Error;

/// Hands the process over to `tool`, so that signals and the exit code are its own. `launcher` is
/// the `host` program. This returns only if the tool cannot be started.
pub fn start_tool(
    tool: &Tool,
    target: &Target,
    launcher: &Path,
    args: impl IntoIterator<Item = OsString>,
) -> Error {
    let (roll_forward, root) = (target.roll_forward, target.install_for(tool));
    // Under the SDK a tool is a child of `dotnet`, and many find the SDK by that.
    let dotnet = root.as_ref().map(|root| root.join(format!("dotnet{}", Os::CURRENT.exe_suffix())));
    let dotnet = dotnet.filter(|dotnet| dotnet.is_file());
    let mut command;
    match tool.runner {
        Runner::Dotnet => {
            command = Command::new(launcher);
            if roll_forward {
                command.args(["--roll-forward", "Major"]);
            }
            if let Some(dotnet) = &dotnet {
                command.arg("--process-path").arg(dotnet);
            }
            command.arg("--startup-profile").arg(tool.entry_point());
        }
        Runner::Executable => {
            command = Command::new(tool.entry_point());
            command.envs(roll_forward.then_some(("DOTNET_ROLL_FORWARD", "Major")));
            // An apphost searches fewer places than `host` does.
            command.envs(root.map(|root| ("DOTNET_ROOT", root)));
        }
    }
    command.env("DOTNET_HOST_PATH", dotnet.as_deref().unwrap_or(launcher));
    let cause = platform::internal::entry::hand_over(command.args(args));
    ToolError::CannotStart { program: command.get_program().into(), runner: tool.runner, cause }
        .into()
}
