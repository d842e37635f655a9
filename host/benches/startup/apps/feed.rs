//! A folder of the packages that only NuGet has: two tools, and the ReadyToRun compiler.

use std::fs::File;
use std::path::{Path, PathBuf};

use testapps::Sandbox;

#[derive(Clone, Copy)]
pub struct Package {
    pub id: &'static str,
    pub version: &'static str,
}

pub const FANTOMAS: Package = Package { id: "fantomas", version: "8.1.2" };
pub const MINVER: Package = Package { id: "minver-cli", version: "8.0.0" };
const COMPILER: Package =
    Package { id: "microsoft.netcore.app.crossgen2.linux-x64", version: "10.0.12" };

pub struct Feed {
    pub dir: PathBuf,
}

impl Package {
    fn file_name(self) -> String {
        format!("{}.{}.nupkg", self.id, self.version)
    }
}

impl Feed {
    /// The files that the folder must have.
    pub fn file_names() -> [String; 3] {
        [FANTOMAS, MINVER, COMPILER].map(Package::file_name)
    }

    pub fn open(dir: &Path) -> Feed {
        for name in Feed::file_names() {
            assert!(dir.join(&name).is_file(), "{} has no {name}", dir.display());
        }
        Feed { dir: dir.canonicalize().expect("the folder exists") }
    }

    /// Unpacks a tool, and gives the folder of its app.
    pub fn unpack(&self, tool: Package, sandbox: &Sandbox) -> PathBuf {
        let file = File::open(self.dir.join(tool.file_name())).expect("the feed has it");
        let folder = sandbox.path(tool.id);
        zip::ZipArchive::new(file).and_then(|mut zip| zip.extract(&folder)).expect("a package");
        folder.join("tools/net10.0/any")
    }
}
