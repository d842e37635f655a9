//! The file in a tool folder that starts a tool. It names the tool by a relative path.

use std::io::{self, Read};
use std::path::Path;
use std::process;

use memchr::memmem;
use platform::internal::{Stage, files, gui};
use platform::{Machine, Os, apphost};
use resolver::internal::source::Source;

use crate::disk::fingerprint::Fingerprint;
use crate::disk::place::place_text;
use crate::error::{Error, Result};
use crate::nuget::id::Identity;
use crate::tool::error::ToolError;
use crate::tool::package::Tool;
use crate::tool::settings::{CommandName, Runner};
use crate::tool::target::Target;

/// In a version's folder: the fingerprint of each shim that was written for it, one to a line.
const WRITTEN: &str = "hostkit.shim";
const CMD_START: &str = "@echo off\r\n\"%~dp0";
/// How ELF, PE and 64-bit Mach-O files begin.
const PROGRAM_STARTS: [&[u8]; 3] = [b"\x7fELF", b"MZ", b"\xcf\xfa\xed\xfe"];
/// No launcher comes near this size.
const MAX_SIZE: u64 = 64 << 20;
/// Every build of `host` has this variable's name in it, and no apphost does.
const HOST_MARK: &[u8] = b"HOST_RID_POLICY";

/// Writes the shim of `tool` at `path`, and returns the name that it is to have.
pub(super) fn write(path: &Path, tool: &Tool, target: &Target, launcher: &Path) -> Result<String> {
    let (os, command, entry_point) = (target.machine.os(), &tool.command, destination(tool));
    match tool.runner {
        Runner::Executable if os == Os::Windows => {
            let quoted = entry_point.replace('/', "\\").replace('%', "%%");
            files::write(path, format!("{CMD_START}{quoted}\" %*\r\n"))?;
            Ok(format!("{command}.cmd"))
        }
        Runner::Executable => {
            platform::internal::fs::symlink(entry_point.as_ref(), path)
                .map_err(Error::io("create", path))?;
            Ok(command.to_string())
        }
        Runner::Dotnet => {
            let name = format!("{command}{}", os.exe_suffix());
            match packaged(tool, target, &name) {
                Some(packaged) => files::write(path, packaged)?,
                None if can_use_our_launcher(&target.machine) => write_bound(path, launcher, tool)?,
                None => {
                    let (package, rid) = (tool.identity().clone(), target.machine.portable_rid());
                    return Err(ToolError::NoLauncher { package, rid }.into());
                }
            }
            files::make_executable(path)?;
            Ok(name)
        }
    }
}

/// Whether the shim at `path` is made of another `host` than `launcher`, or leads elsewhere.
pub(super) fn is_stale(path: &Path, tool: &Tool, launcher: &Path) -> bool {
    let (Runner::Dotnet, Ok(shim)) = (tool.runner, read(path)) else { return false };
    let is_outdated = || bound(launcher, tool).is_ok_and(|fresh| fresh != shim);
    leads_elsewhere(&shim, tool) || (memmem::find(&shim, HOST_MARK).is_some() && is_outdated())
}

/// Notes in the version's `folder` that the file `shim` is about to become its shim.
pub(super) fn enter(shim: &Path, folder: &Path, stage: &Stage) -> Result<()> {
    if shim.is_symlink() {
        return Ok(());
    }
    let path = folder.join(WRITTEN);
    // The shim that it replaces stays ours, should this be cut short.
    let earlier = Source::read(&path).map(|it| it.text().to_owned()).unwrap_or_default();
    Ok(place_text(&format!("{earlier}{}\n", Fingerprint::of(shim)?.as_str()), &path, stage)?)
}

/// Whether `path` is none of the shims that were written for the version in `folder`. Of those
/// that the SDK or an earlier release wrote, that is not known.
pub(super) fn was_changed(path: &Path, folder: &Path) -> bool {
    let Ok(written) = Source::read(&folder.join(WRITTEN)) else { return false };
    !Fingerprint::of(path).is_ok_and(|it| written.text().lines().any(|line| line == it.as_str()))
}

/// The names that the shim of `command` may have.
pub(super) fn names(command: &CommandName) -> Vec<String> {
    ["", ".exe", ".cmd"].iter().map(|suffix| format!("{command}{suffix}")).collect()
}

/// Whether `path` is a shim, ours or the SDK's, that starts the installed `package`.
pub(super) fn leads_to(path: &Path, package: &Identity) -> bool {
    let home = home(package);
    if let Ok(target) = path.read_link() {
        return target.starts_with(&home);
    }
    let Ok(bytes) = read(path) else { return false };
    let is_program = PROGRAM_STARTS.iter().any(|start| bytes.starts_with(start));
    [home.replace('/', "\\"), home].iter().any(|home| {
        match bytes.strip_prefix(CMD_START.as_bytes()) {
            Some(rest) => rest.starts_with(home.as_bytes()),
            // Someone's script or backup may well mention the path too.
            None => is_program && memmem::find(&bytes, home.as_bytes()).is_some(),
        }
    })
}

/// Whether `path` is a copy of a shim that the package has in `shims`, wherever that leads.
pub(super) fn is_packaged(path: &Path, shims: &Path) -> bool {
    let (Some(name), Ok(rids)) = (path.file_name(), files::names(shims)) else { return false };
    let mut packaged = rids.iter().filter_map(|rid| read(&shims.join(rid).join(name)).ok());
    packaged.any(|packaged| read(path).is_ok_and(|bytes| bytes == packaged))
}

fn home(package: &Identity) -> String {
    format!(".store/{}/", package.key())
}

fn destination(tool: &Tool) -> String {
    format!("{}{}/{}", home(tool.identity()), tool.payload().identity.key(), tool.entry_point)
}

fn packaged(tool: &Tool, target: &Target, name: &str) -> Option<Vec<u8>> {
    let package = tool.payload();
    let chain = target.rid_chain();
    let mut paths = chain.iter().map(|rid| format!("{}/shims/{rid}/{name}", package.folder));
    let path = paths.find(|path| package.files.contains(path))?;
    read(&files::join(&package.root, &path)).ok().filter(|shim| !leads_elsewhere(shim, tool))
}

/// A package that was given its version after its shims were built has shims for another.
fn leads_elsewhere(shim: &[u8], tool: &Tool) -> bool {
    let has = |path: &str| {
        [path, &path.replace('/', "\\")]
            .iter()
            .any(|it| memmem::find(shim, it.as_bytes()).is_some())
    };
    has(".store/") && !has(&destination(tool))
}

fn can_use_our_launcher(machine: &Machine) -> bool {
    machine.portable_rid() == Machine::current().portable_rid()
}

fn bound(launcher: &Path, tool: &Tool) -> Result<Vec<u8>> {
    if !launcher.exists() {
        return Err(ToolError::NoHost(launcher.to_owned()).into());
    }
    let mut image = read(launcher)?;
    apphost::bind(&mut image, &destination(tool))
        .map_err(|cause| ToolError::Bind { launcher: launcher.to_owned(), cause })?;
    let assembly = tool.entry_point();
    gui::mark_like(&mut image, &assembly).map_err(Error::io("read", &assembly))?;
    Ok(image)
}

fn write_bound(path: &Path, launcher: &Path, tool: &Tool) -> Result<()> {
    files::write(path, bound(launcher, tool)?)?;
    if Os::CURRENT == Os::MacOs {
        // Binding has broken the signature, without which an arm64 program is not started.
        let mut codesign = process::Command::new("/usr/bin/codesign");
        let output = codesign.args(["--force", "--sign", "-"]).arg(path).output();
        let output = output.map_err(Error::io("sign", path))?;
        if !output.status.success() {
            let cause = io::Error::other(String::from_utf8_lossy(&output.stderr).trim());
            return Err(Error::io("sign", path)(cause));
        }
    }
    Ok(())
}

fn read(path: &Path) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    let read = match files::open(path)? {
        (_, size) if size > MAX_SIZE => Err(io::Error::other("it is too large to be a shim")),
        (mut file, _) => file.read_to_end(&mut bytes),
    };
    read.map(|_| bytes).map_err(Error::io("read", path))
}
