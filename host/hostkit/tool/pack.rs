//! `hostkit tool pack`.

use std::path::PathBuf;
use std::process::ExitCode;
use std::str::FromStr;

use corehost::report::{self, Message};
use corehost::terminal::{self, Escaped};
use packages::tool::{CommandName, Packer, RidPackage};
use packages::{Identity, PackageId, ParseError, Version};

use super::options::split;
use crate::failure::{Failure, Outcome};

#[derive(clap::Args)]
pub struct Pack {
    /// A portable app's published folder, to become the tool's only package
    #[arg(required_unless_present = "rids", conflicts_with_all = ["rids", "no_pointer"])]
    folder: Option<PathBuf>,
    /// The id that users install
    #[arg(long)]
    id: PackageId,
    /// The tool's version
    #[arg(long)]
    version: Version,
    /// List a RID in the pointer package, and pack its folder if one is given; may be repeated.
    /// `any` serves the remaining machines
    #[arg(long = "rid", value_name = "RID[@VERSION][=FOLDER]")]
    rids: Vec<RidFolder>,
    /// Write only the RID packages, as when each is built on its own machine
    #[arg(long)]
    no_pointer: bool,
    /// The name that the tool is run by [default: the id in lower case]
    #[arg(long, value_name = "NAME")]
    command: Option<CommandName>,
    /// The assembly or program to start [default: the app with a runtimeconfig.json, else the
    /// program named after the command]
    #[arg(long, value_name = "FILE")]
    entry_point: Option<String>,
    /// The authors, for the nuspec [default: the id]
    #[arg(long, value_name = "TEXT")]
    authors: Option<String>,
    /// The description, for the nuspec [default: the id]
    #[arg(long, value_name = "TEXT")]
    description: Option<String>,
    /// Where to write the packages
    #[arg(short, long, value_name = "FOLDER", default_value = ".")]
    out: PathBuf,
}

#[derive(Clone)]
struct RidFolder {
    package: RidPackage,
    folder: Option<PathBuf>,
}

impl FromStr for RidFolder {
    type Err = ParseError;

    fn from_str(text: &str) -> Result<Self, ParseError> {
        let (package, folder) = split(text, '=');
        let (rid, version) = split(package, '@');
        let package =
            RidPackage { rid: rid.parse()?, version: version.map(str::parse).transpose()? };
        Ok(Self { package, folder: folder.map(PathBuf::from) })
    }
}

impl Pack {
    pub fn run(self) -> Outcome {
        self.check_rids()?;
        for rid in self.rids.iter().map(|it| &it.package.rid).filter(|rid| !rid.is_portable()) {
            let warning =
                Message::new(format!("Microsoft's SDK never chooses the package for {rid}"));
            let hint = "for its users, add a RID with no distro or version, such as linux-x64";
            report::warning(&warning.with_hint(hint));
        }
        let command = self.command.map_or_else(|| self.id.lower().parse(), Ok)?;
        let identity = Identity { id: self.id, version: self.version };
        let mut packer = Packer::new(identity, command, self.out);
        packer.entry_point = self.entry_point;
        packer.authors = self.authors.unwrap_or(packer.authors);
        packer.description = self.description.unwrap_or(packer.description);

        let announce = |file: PathBuf| terminal::print(&format!("{}\n", Escaped(file.display())));
        for RidFolder { package, folder } in &self.rids {
            if let Some(folder) = folder {
                announce(packer.rid_package(package, folder)?)?;
            }
        }
        if let Some(folder) = &self.folder {
            announce(packer.classic(folder)?)?;
        } else if !self.no_pointer {
            let packages = Vec::from_iter(self.rids.into_iter().map(|rid| rid.package));
            announce(packer.pointer(&packages)?)?;
            if packages.iter().flat_map(|it| &it.version).any(|own| *own != packer.identity.version)
            {
                let warning = Message::new("the .NET 10 SDK ignores the version of a RID package");
                report::warning(&warning.with_hint("for its users, give all packages one version"));
            }
        }
        Ok(ExitCode::SUCCESS)
    }

    fn check_rids(&self) -> Outcome<()> {
        for (index, RidFolder { package: RidPackage { rid, .. }, folder }) in
            self.rids.iter().enumerate()
        {
            let error = if self.rids[..index].iter().any(|earlier| earlier.package.rid == *rid) {
                Message::new(format!("--rid {rid} is given twice")).with_hint("give it once")
            } else if folder.as_ref().map_or(self.no_pointer, |path| path.as_os_str().is_empty()) {
                Message::new(format!("there is nothing to pack for {rid}"))
                    .with_hint(format!("write --rid {rid}=FOLDER"))
            } else {
                continue;
            };
            return Err(Failure::misuse(error));
        }
        Ok(())
    }
}
