//! Precompiling in place or into a copy. Both compile everything out of sight first.

use std::collections::{BTreeMap, HashMap};
use std::path::{Path, PathBuf};
use std::rc::Rc;
use std::{fs, io};

use platform::internal::{OutputFolder, Replacement, Stage, files};
use resolver::{Bundle, Request};
use tempfile::TempDir;

use super::bundle::{self, Signature};
use super::compiler::{self, Compiler, Runtime, Task};
use super::error::{Caveat, PrecompileError};
use super::scope::Scope;
pub use super::scope::{Exclusion, Options};
use super::survey::{Batch, File, Survey};
use super::{Summary, copy, queue};
use crate::error::{Error, ErrorKind, Result};
use crate::feed::Feeds;
use crate::observer::Observer;

/// An app, or a folder of them, to precompile.
pub struct Job(Scope);

/// What was done, or would be. Paths are relative to the folder, with a bundle as a folder in it.
pub struct Report {
    /// The fate of the assemblies.
    pub summary: Summary,
    /// Each app, with the major version of .NET that it runs on.
    pub apps: Vec<(PathBuf, u32)>,
    /// Whether the first app's entry assembly had native code already.
    pub is_entry_compiled: bool,
    /// The assemblies that the user kept from being compiled.
    pub excluded: Vec<PathBuf>,
    /// The size of the assemblies that were to be compiled.
    pub bytes_of_il: u64,
    /// The size of the app's files.
    pub bytes_before: u64,
    /// Their size now.
    pub bytes_after: u64,
}

/// The new contents of one of the app's files.
struct Staged {
    /// Relative to the folder.
    path: PathBuf,
    contents: PathBuf,
    /// The one that the old contents had.
    signature: Signature,
}

/// A prerelease has a compiler of its own.
type CompilerKey = (u32, Option<String>);

impl Job {
    /// The request's app is an entry assembly, a bundle, or a folder with any number of them.
    pub fn new(request: &Request, options: Options) -> Result<Job> {
        Scope::of(request, options).map(Job)
    }

    /// The folder that holds the app.
    pub fn folder(&self) -> &Path {
        &self.0.root
    }

    /// Whether a bundle was named, so that the rest of its folder is not the job's.
    pub fn is_lone_bundle(&self) -> bool {
        self.0.lone_bundle().is_some()
    }

    /// What would be compiled, in place or for a copy at `out`. Nothing is fetched or written.
    pub fn dry_run(&self, out: Option<&Path>, observer: &dyn Observer) -> Result<Report> {
        let survey = Survey::of(&self.0, out.is_none())?;
        if let Some(out) = out {
            self.require_outside(out)?;
            OutputFolder::check(out)?;
        }
        let mut report = self.report(&survey, "left", observer);
        let pending = survey.batches.iter().flat_map(|batch| &batch.assemblies);
        report.summary.compiled = pending.map(|(file, _)| self.0.relative(&file.path)).collect();
        report.summary.compiled.sort();
        Ok(report)
    }

    /// Makes a compiled copy of the folder, for the caller to publish at `out`.
    pub fn copy(&self, out: &Path, feeds: &Feeds) -> Result<(Report, OutputFolder)> {
        let survey = Survey::of(&self.0, false)?;
        self.require_outside(out)?;
        let output = OutputFolder::begin(out)?;
        copy::copy(self.folder(), &output.path())?;
        let work = work_folder(&output.scratch())?;
        let (report, staged) = self.compile(survey, "copied", &output.scratch(), &work, feeds)?;
        for Staged { path, contents, signature } in staged {
            let place = output.path().join(&path);
            let mode =
                place.metadata().and_then(|it| fs::set_permissions(&contents, it.permissions()));
            mode.map_err(Error::io("set the permissions of", &place))?;
            files::rename(&contents, &place)?;
            warn_if_signed(out.join(path), signature, feeds.observer());
        }
        Ok((report, output))
    }

    /// Replaces the files one by one. Each stands alone, so any mixture of old and new works.
    pub fn in_place(&self, feeds: &Feeds) -> Result<Report> {
        // The lock comes first, as whoever holds it may be at the same work. But an app that has
        // nothing left to compile need not be writable.
        let stage = Stage::inside(self.folder());
        let survey = Survey::of(&self.0, true)?;
        match stage {
            Ok(stage) => self.replace(survey, &stage, feeds),
            Err(_) if survey.batches.is_empty() => {
                Ok(self.report(&survey, "left", feeds.observer()))
            }
            Err(error) => Err(error.into()),
        }
    }

    /// Like [`Job::in_place`], for an app in a store whose `stage` the caller holds.
    pub(crate) fn in_store(&self, stage: &Stage, feeds: &Feeds) -> Result<Report> {
        self.replace(Survey::of(&self.0, true)?, stage, feeds)
    }

    fn replace(&self, survey: Survey, stage: &Stage, feeds: &Feeds) -> Result<Report> {
        survey.replaceable.iter().for_each(|file| Replacement::sweep(file));
        let scratch = stage.path("");
        let work = work_folder(&scratch)?;
        let (report, staged) = self.compile(survey, "left", &scratch, &work, feeds)?;
        for Staged { path, contents, signature } in staged {
            let place = self.folder().join(path);
            let mut next = Replacement::begin(&place)?;
            let copied = io::copy(&mut files::open(&contents)?.0, &mut next.file);
            copied.map_err(Error::io("write", &place))?;
            next.publish()?;
            files::remove(&contents)?;
            warn_if_signed(place, signature, feeds.observer());
        }
        Ok(report)
    }

    fn require_outside(&self, out: &Path) -> Result<()> {
        match files::real_path(out)?.starts_with(self.folder()) {
            true => Err(PrecompileError::Inside(out.into()).into()),
            false => Ok(()),
        }
    }

    /// All that is known before compiling. `fate` says what becomes of a file that is not compiled.
    fn report(&self, survey: &Survey, fate: &'static str, observer: &dyn Observer) -> Report {
        survey.caveats.iter().for_each(|caveat| observer.warn(caveat));
        for exclusion in &self.0.options.exclusions {
            let mut all = survey.excluded.iter().chain(&survey.already_compiled);
            if !all.any(|path| exclusion.matches(path)) {
                observer.warn(&Caveat::IdleExclusion(exclusion.text.clone()));
            }
        }
        for assembly in survey.damaged.iter().cloned() {
            let reason = "it is not an IL assembly".into();
            observer.warn(&Caveat::NotCompiled { assembly, fate, reason });
        }
        let sorted = |paths: &[PathBuf]| {
            let mut paths = paths.to_vec();
            paths.sort();
            paths
        };
        let pending = survey.batches.iter().flat_map(|batch| &batch.assemblies);
        Report {
            summary: Summary {
                runtime_major: survey.apps.first().map_or(0, |(_, major)| *major),
                rid: self.0.request.machine.portable_rid(),
                compiler: None,
                compiled: Vec::new(),
                already_compiled: sorted(&survey.already_compiled),
                failed: sorted(&survey.damaged),
            },
            apps: survey.apps.clone(),
            is_entry_compiled: survey.already_compiled.contains(&survey.entry),
            excluded: sorted(&survey.excluded),
            bytes_of_il: pending.map(|(_, size)| size).sum(),
            bytes_before: survey.size,
            bytes_after: survey.size,
        }
    }

    /// The survey ends here, since Windows cannot replace a bundle that is still mapped.
    fn compile(
        &self,
        survey: Survey,
        fate: &'static str,
        scratch: &Path,
        work: &TempDir,
        feeds: &Feeds,
    ) -> Result<(Report, Vec<Staged>)> {
        let mut report = self.report(&survey, fate, feeds.observer());
        let compilers = self.compilers(&survey, feeds)?;
        let (mut assemblies, mut tasks) = (Vec::new(), Vec::new());
        for (number, batch) in survey.batches.iter().enumerate() {
            let Some(compiler) = &compilers[&key(&batch.runtime)] else {
                report.apps.retain(|(_, major)| *major != batch.runtime.major);
                continue;
            };
            report.summary.compiler.get_or_insert_with(|| compiler.package.clone());
            let folder = work.path().join(number.to_string());
            tasks.extend(self.tasks(batch, compiler, scratch, &folder)?);
            assemblies.extend(batch.assemblies.iter().map(|(file, _)| file));
        }
        if tasks.is_empty() {
            return Ok((report, Vec::new()));
        }

        let outcomes = queue::compile(&tasks, feeds.observer())?;
        let mut images = Vec::new();
        for ((file, task), outcome) in assemblies.into_iter().zip(tasks).zip(outcomes) {
            if let Err(reason) = outcome {
                let assembly = task.name.clone();
                feeds.observer().warn(&Caveat::NotCompiled { assembly, fate, reason });
                report.summary.failed.push(task.name);
            } else {
                report.summary.compiled.push(task.name);
                images.push((file, task.output));
            }
        }
        report.summary.compiled.sort();
        report.summary.failed.sort();

        let staged = self.stage(images, work.path())?;
        for Staged { path, contents, .. } in &staged {
            let (old, new) = (files::open(&self.folder().join(path))?.1, files::open(contents)?.1);
            report.bytes_after = (report.bytes_after + new).saturating_sub(old);
        }
        Ok((report, staged))
    }

    /// Only the first app's compiler must be had. Apps on other runtimes can do without.
    fn compilers(
        &self,
        survey: &Survey,
        feeds: &Feeds,
    ) -> Result<HashMap<CompilerKey, Option<Compiler>>> {
        let mut compilers = HashMap::new();
        for Batch { runtime, .. } in &survey.batches {
            if compilers.contains_key(&key(runtime)) {
                continue;
            }
            let first = survey.apps.iter().position(|(_, major)| *major == runtime.major);
            let compiler =
                match (Compiler::fetch(runtime, &self.0.request.environment, feeds), first) {
                    (Err(cause), Some(index @ 1..)) if cause.kind() != ErrorKind::Io => {
                        let app = survey.apps[index].0.clone();
                        feeds.observer().warn(&Caveat::AppLeftAlone { app, cause });
                        None
                    }
                    (compiler, _) => Some(compiler?),
                };
            compilers.insert(key(runtime), compiler);
        }
        Ok(compilers)
    }

    fn tasks<'a>(
        &self,
        batch: &Batch,
        compiler: &'a Compiler,
        scratch: &Path,
        folder: &Path,
    ) -> Result<Vec<Task<'a>>> {
        let on_disk = |file: &File| file.on_disk(self.folder(), scratch);
        let references = batch.references.iter().map(on_disk).collect::<Result<Vec<_>>>()?;
        let options = folder.join("options.rsp");
        files::create_folder(folder)?;
        files::write(&options, compiler::options(&self.0.target, &references))?;

        let task = |(number, (file, size)): (usize, &(File, u64))| {
            // The output's file name goes into the image, so it is the input's.
            let output = folder.join(number.to_string());
            Ok(Task {
                compiler,
                name: self.0.relative(&file.path),
                size: *size,
                input: on_disk(file)?,
                output: output.join(file.path.file_name().unwrap_or_default()),
                options: options.clone(),
            })
        };
        batch.assemblies.iter().enumerate().map(task).collect()
    }

    /// An image takes the place of its file, or goes into a new bundle with the others of its own.
    fn stage(&self, images: Vec<(&File, PathBuf)>, work: &Path) -> Result<Vec<Staged>> {
        let mut staged = Vec::new();
        let mut bundles = BTreeMap::<PathBuf, (&Rc<Bundle>, HashMap<&str, PathBuf>)>::new();
        for (file, contents) in images {
            let path = self.0.relative(file.holder());
            match &file.bundled {
                Some((bundle, entry)) => {
                    let (_, images) = bundles.entry(path).or_insert((bundle, HashMap::new()));
                    images.insert(&entry.path, contents);
                }
                None => staged.push(Staged { path, contents, signature: Signature::None }),
            }
        }
        for (number, (path, (old, images))) in bundles.into_iter().enumerate() {
            let contents = work.join(format!("bundle-{number}"));
            let alignment = self.0.target.bundle_alignment();
            let signature = bundle::rewrite(old, &images, alignment, &contents)?;
            staged.push(Staged { path, contents, signature });
        }
        Ok(staged)
    }
}

fn key(runtime: &Runtime) -> CompilerKey {
    (runtime.major, runtime.prerelease.clone())
}

/// It has a new name each time, since a killed run's compilers go on writing to theirs.
fn work_folder(scratch: &Path) -> Result<TempDir> {
    TempDir::new_in(scratch).map_err(Error::io("write to", scratch))
}

fn warn_if_signed(bundle: PathBuf, signature: Signature, observer: &dyn Observer) {
    if signature != Signature::None {
        observer.warn(&Caveat::Unsigned { bundle, is_for_macos: signature == Signature::Apple });
    }
}
