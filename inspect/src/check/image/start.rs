//! What keeps a container from getting as far as the app: its user, or a program on the way.

use std::path::Path;

use super::launch::{entry_point, which};
use crate::check::context::Site;
use crate::check::native::program;
use crate::check::{Finding, Kind, Problem, Requirements, Severity};

#[derive(thiserror::Error, Debug)]
enum NoStart {
    #[error("the image runs as {0}, which its /etc/passwd or /etc/group does not have")]
    UnknownUser(String),
    #[error("the image starts {name}, which is not on its PATH")]
    NotOnPath { name: String, path: String },
    #[error("the image starts {0}, which is not there")]
    Absent(String),
}

pub fn check(site: &Site, requirements: &mut Requirements) -> Vec<Finding> {
    let Some(container) = site.container else { return Vec::new() };
    let user = container.unknown_user.clone().map(NoStart::UnknownUser);
    let mut findings =
        Vec::from_iter(user.map(|it| Finding::new(&it, None, "/etc/passwd".as_ref())));
    let Some(command) = entry_point(container) else { return findings };
    for name in command.through.iter().chain(command.words.first()) {
        let problem = match which(container, name) {
            Some(file) if command.through.contains(name) => {
                findings.extend(program::check(site, file.as_ref(), requirements));
                continue;
            }
            Some(_) => continue,
            None if name.contains('/') => NoStart::Absent(name.clone()),
            None => {
                let path = container.environment.text("PATH").unwrap_or_default();
                NoStart::NotOnPath { name: name.clone(), path }
            }
        };
        findings.push(Finding::new(&problem, None, Path::new(name)));
    }
    findings
}

impl Problem for NoStart {
    fn identity(&self) -> (Kind, Severity) {
        match self {
            NoStart::UnknownUser(_) => (Kind::CannotStart, Severity::Error),
            _ => (Kind::MissingFile, Severity::Error),
        }
    }

    fn details(&self) -> Vec<String> {
        let NoStart::NotOnPath { path, .. } = self else { return Vec::new() };
        vec![format!("PATH is {path}")]
    }

    fn hint(&self) -> String {
        match self {
            NoStart::UnknownUser(_) => "add the account in the Dockerfile, or give USER a number",
            NoStart::NotOnPath { name, .. } if name == "dotnet" => {
                "start from an image that has .NET, or give ENTRYPOINT the full path of dotnet"
            }
            NoStart::Absent(name) if name == "/bin/sh" => {
                "the image has no shell; write ENTRYPOINT as a list, such as [\"dotnet\", \"App.dll\"]"
            }
            _ => "copy it into the image, or give ENTRYPOINT its full path",
        }
        .into()
    }
}
