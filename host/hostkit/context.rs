//! What commands take from the process that they run in.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use corehost::report::Message;
use packages::tool::{Manifest, Pin, Target};
use platform::{Environment, Os};

use crate::failure::Outcome;
use crate::progress::Progress;

pub struct Context<'a> {
    pub environment: &'a Environment,
    pub progress: Progress,
}

impl<'a> Context<'a> {
    pub fn new(environment: &'a Environment) -> Self {
        Self { environment, progress: Progress::default() }
    }

    pub fn working_dir(&self) -> Outcome<&'a Path> {
        let gone =
            || Message::new("the working directory no longer exists").with_hint("cd to another");
        Ok(self.environment.working_dir().ok_or_else(gone)?)
    }

    pub fn absolute(&self, path: &Path) -> Outcome<PathBuf> {
        let path = if path.is_absolute() { path.into() } else { self.working_dir()?.join(path) };
        Ok(path.components().collect())
    }

    /// `host`, which is installed beside this program.
    pub fn launcher(&self) -> Outcome<PathBuf> {
        let program = self.environment.executable();
        let program =
            program.ok_or_else(|| Message::new("cannot tell where hostkit is installed"))?;
        Ok(program.with_file_name(format!("host{}", Os::CURRENT.exe_suffix())))
    }

    /// This machine, which takes only packages that it can load.
    pub fn target(&self) -> Target {
        let mut target = Target::current(self.environment);
        target.judge = Some(|program, machine, environment| {
            inspect::internal::why_unloadable(program, machine, environment)
                .map(|cause| cause.to_string())
        });
        target
    }

    /// The manifests that apply here, nearest first.
    pub fn manifests(&self) -> Outcome<Vec<Manifest>> {
        Ok(Manifest::discover(self.working_dir()?, self.environment)?)
    }

    /// The error of a command that has nothing to do without a manifest.
    pub fn no_manifest(&self) -> Message {
        let folder = self.environment.working_dir().unwrap_or(Path::new(".")).display();
        Message::new(format!("there is no dotnet-tools.json in or above {folder}"))
            .with_hint("`hostkit tool install ID` makes one; other tools need -g or --tool-path")
    }

    /// `manifests`, unless there are none.
    pub fn require(&self, manifests: Vec<Manifest>) -> Outcome<Vec<Manifest>> {
        if manifests.is_empty() { Err(self.no_manifest().into()) } else { Ok(manifests) }
    }
}

/// The nearest pin of each id, with its manifest.
pub fn pins(manifests: &[Manifest]) -> impl Iterator<Item = (&Manifest, &Pin)> {
    let mut seen = BTreeSet::new();
    let all = manifests.iter().flat_map(|file| file.pins().iter().map(move |pin| (file, pin)));
    all.filter(move |(_, pin)| seen.insert(&pin.identity.id))
}
