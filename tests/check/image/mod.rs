//! `hostkit check --image`. `.ci/images` compares its verdicts with real launches.

mod archives;
mod start;
mod verdicts;

use std::fs;
use std::ops::Deref;
use std::path::Path;

use testapps::image::{Image, Layer};
use testapps::{App, Outcome, Run, cc, json};

use crate::rig::Rig;

pub const FRAMEWORK: &str = "usr/share/dotnet/shared/Microsoft.NETCore.App/9.0.1";

/// A rig, and a sound image of its app and its install on a very small Debian.
pub struct Dock {
    pub rig: Rig,
    pub image: Image,
}

impl Deref for Dock {
    type Target = Rig;

    fn deref(&self) -> &Rig {
        &self.rig
    }
}

impl Dock {
    pub fn new() -> Dock {
        Dock::of(Rig::new(&App::portable("App", "9.0.0")), "App.dll")
    }

    pub fn of(rig: Rig, entry: &str) -> Dock {
        cc::program("int main(void) { return 0; }", &[], rig.path("dotnet/dotnet"));
        rig.library("dotnet/host/fxr/9.0.1/libhostfxr.so", "");
        rig.library("dotnet/shared/Microsoft.NETCore.App/9.0.1/libhostpolicy.so", "");
        let mut base = Layer::default()
            .file("etc/os-release", "ID=debian\nVERSION_ID=12\n")
            .file("etc/passwd", "root:x:0:0::/root:/bin/sh\napp:x:1654:1654::/home/app:/bin/sh\n")
            .folder("usr/lib", 0o755)
            .link("lib", "usr/lib")
            .link("lib64", "/usr/lib")
            .link("bin", "usr/bin")
            .link("usr/bin/dotnet", "../share/dotnet/dotnet")
            .file("usr/bin/sh", fs::read(rig.path("dotnet/dotnet")).unwrap())
            .hard_link("usr/bin/apt-get", "usr/bin/sh");
        let listing = rig.command("ldd").arg(rig.path("dotnet/dotnet")).run().succeeds().stdout;
        for path in listing.split_whitespace().filter(|word| word.starts_with('/')).map(Path::new) {
            let name = path.file_name().unwrap().display();
            base = base.file(&format!("usr/lib/{name}"), fs::read(path).unwrap());
        }
        let config = json!({
            "Entrypoint": ["dotnet", entry],
            "WorkingDir": "/app",
            "User": "app",
            "Env": ["DOTNET_SYSTEM_GLOBALIZATION_INVARIANT=1"],
        });
        let image = Image::new(config, vec![base.tar()])
            .with(Layer::default().tree("usr/share/dotnet", rig.path("dotnet")))
            .with(Layer::default().tree("app", rig.path("app")));
        Dock { rig, image }
    }

    /// Checks an archive, and asserts that nothing is left of the scratch folder or tells of it.
    #[track_caller]
    pub fn check_archive(&self, archive: impl AsRef<[u8]>, options: &str) -> Outcome {
        self.write("image.tar", archive);
        let outcome = self.hostkit(&format!("check --image image.tar {options}")).run();
        assert_eq!(self.path("tmp").read_dir().unwrap().count(), 0);
        assert!(!outcome.stdout.contains("corehost-image-"), "{outcome}");
        outcome
    }

    #[track_caller]
    pub fn check_image(&self, image: Image, options: &str) -> Outcome {
        self.check_archive(image.docker_archive(), options)
    }

    /// Checks the image with `layer` on top.
    #[track_caller]
    pub fn with(&self, layer: Layer) -> Outcome {
        self.check_image(self.image.clone().with(layer), "")
    }

    /// Checks the image with a key of its config changed.
    #[track_caller]
    pub fn set(&self, key: &str, value: serde_json::Value) -> Outcome {
        self.check_image(self.image.clone().set(key, value), "")
    }
}

pub fn layer() -> Layer {
    Layer::default()
}

#[track_caller]
pub fn is_sound(outcome: Outcome) {
    outcome.succeeds().stdout_is("App.dll on debian.12-x64: no problems found\n");
}
