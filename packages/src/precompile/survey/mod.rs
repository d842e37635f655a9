//! Finding what to compile: the apps in a folder, their plug-ins, and the code that they refer to.
//!
//! An assembly is taken only on evidence that it will be run. Any other may be the app's data.

mod app;
mod image;
mod tree;
mod unlisted;

use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};

use resolver::{Bundle, Request};

use self::app::{App, own_assemblies, published_for};
pub(super) use self::tree::File;
use self::tree::Tree;
use super::compiler::Runtime;
use super::error::{Caveat, NoApp, PrecompileError};
use super::scope::Scope;
use super::target::Target;
use crate::error::{Error, Result};

/// Paths that are not in a [`File`] are relative to the folder.
#[derive(Default)]
pub(super) struct Survey {
    /// Each app, with the major version of .NET that it runs on. There is at least one.
    pub(super) apps: Vec<(PathBuf, u32)>,
    /// The entry assembly of the first.
    pub(super) entry: PathBuf,
    pub(super) batches: Vec<Batch>,
    pub(super) already_compiled: Vec<PathBuf>,
    /// Those that a manifest lists as assemblies, and that are none.
    pub(super) damaged: Vec<PathBuf>,
    pub(super) excluded: Vec<PathBuf>,
    pub(super) caveats: Vec<Caveat>,
    /// The size of all the files.
    pub(super) size: u64,
    /// Each file that may have been replaced, by an earlier run too.
    pub(super) replaceable: Vec<PathBuf>,
}

/// Assemblies that are compiled against the same references.
pub(super) struct Batch {
    pub(super) runtime: Runtime,
    /// One of each name.
    pub(super) references: Vec<File>,
    /// With their sizes.
    pub(super) assemblies: Vec<(File, u64)>,
}

/// An app or a plug-in.
struct Component<'a> {
    app: &'a App,
    dir: PathBuf,
    /// All that it can load by name.
    references: Vec<File>,
    /// The names that its own assemblies refer to.
    wanted: Vec<String>,
}

struct Surveyor<'a> {
    scope: &'a Scope,
    is_in_place: bool,
    /// The names that each file has in the folder, by where it really lies.
    names: HashMap<PathBuf, Vec<PathBuf>>,
    /// A file that several apps share is compiled for the first.
    taken: HashSet<PathBuf>,
    /// Compiled assemblies that their app's runtime may not use, with its major version.
    stale: Vec<(PathBuf, u32)>,
    survey: Survey,
}

impl Survey {
    /// A copy has the files that links lead to, but in place nothing outside the folder is touched.
    pub(super) fn of(scope: &Scope, is_in_place: bool) -> Result<Survey> {
        let tree = match scope.lone_bundle() {
            Some(bundle) => Tree::around(bundle, &scope.root),
            None => Tree::read(&scope.root, !is_in_place),
        };
        let replaceable = [&tree.assemblies[..], &tree.bundles].concat();
        let mut names = HashMap::<_, Vec<_>>::new();
        for path in &replaceable {
            names.entry(real(path)).or_default().push(path.clone());
        }
        let survey = Survey { size: tree.size, replaceable, ..Survey::default() };
        let (taken, stale) = (HashSet::new(), Vec::new());
        Surveyor { scope, is_in_place, names, taken, stale, survey }.run(&tree)
    }
}

impl Surveyor<'_> {
    fn run(mut self, tree: &Tree) -> Result<Survey> {
        let (programs, libraries): (Vec<_>, Vec<_>) =
            tree.described.iter().partition(|path| is_program(path));
        let mut entry_points = Vec::from_iter(&self.scope.app);
        let others = programs.into_iter().chain(&tree.bundles);
        entry_points.extend(others.filter(|path| Some(*path) != self.scope.app.as_ref()));
        let apps = self.resolve(&entry_points)?;
        // What lies with an app is that app's, even if it is left alone.
        let home = |path: &Path| {
            let dirs = entry_points.iter().filter_map(|app| app.parent());
            dirs.filter(|dir| path.starts_with(dir)).max_by_key(|dir| dir.as_os_str().len())
        };

        self.survey.entry = self.scope.relative(&apps[0].entry.path);
        let mut components = Vec::new();
        for app in &apps {
            components.push(self.add_app(app)?);
        }
        for library in libraries.into_iter().filter(|path| !entry_points.contains(path)) {
            let is_host = |app: &&App| home(library).is_none_or(|it| app.path.parent() == Some(it));
            if let Some(app) = apps.iter().find(is_host) {
                components.extend(self.add_plugin(library, app)?);
            }
        }
        for component in components {
            let is_near = |path: &&PathBuf| {
                path.starts_with(&component.dir) && home(path) == home(&component.dir)
            };
            let on_disk = tree.assemblies.iter().filter(is_near).map(File::at);
            let candidates = Vec::from_iter(component.app.bundled.iter().cloned().chain(on_disk));
            self.add_unlisted(component, &candidates)?;
        }

        if let Some((assembly, major)) = self.stale.first().cloned() {
            let others = self.stale.len() - 1;
            self.survey.caveats.push(Caveat::OtherMajor { assembly, others, major });
        }
        Ok(self.survey)
    }

    /// An app that was named must resolve. Any other is left alone, if at least one does.
    fn resolve(&mut self, entry_points: &[&PathBuf]) -> Result<Vec<App>> {
        let (mut apps, mut failures) = (Vec::new(), Vec::new());
        for &path in entry_points {
            match self.resolve_one(path) {
                Ok(app) => apps.push(app),
                Err(cause) if Some(path) == self.scope.app.as_ref() => return Err(cause),
                Err(cause) => failures.push((path, cause)),
            }
        }
        if apps.is_empty() {
            let first = failures.into_iter().next().map(|(_, cause)| cause);
            return Err(first.unwrap_or_else(|| NoApp(self.scope.root.clone()).into()));
        }

        // A project that refers to a program gets that program's config along with it, which may
        // ask for another runtime than the one that will load it.
        let listed = apps.iter().filter(|app| app.is_listed).flat_map(|app| {
            app.own.iter().map(|file| file.path.clone()).filter(|path| *path != app.path)
        });
        let libraries = HashSet::<PathBuf>::from_iter(listed);
        let is_named = |app: &App| Some(&app.path) == self.scope.app.as_ref();
        if apps.iter().any(|app| is_named(app) || !libraries.contains(&app.path)) {
            apps.retain(|app| is_named(app) || !libraries.contains(&app.path));
        }
        // An app without a manifest would take all that lies beside it.
        apps.sort_by_key(|app| (!is_named(app), !app.is_listed && app.bundled.is_empty()));

        for (path, cause) in failures {
            let app = self.scope.relative(path);
            if !libraries.contains(path) && !self.scope.excludes(&app) {
                self.survey.caveats.push(Caveat::AppLeftAlone { app, cause });
            }
        }
        Ok(apps)
    }

    fn resolve_one(&mut self, path: &Path) -> Result<App> {
        let Scope { request, target, options, root, .. } = self.scope;
        let app = App::resolve(&self.request_for(path), target, options.command.as_ref());
        let Some(published) = self.foreign_rid(path) else { return app };

        // Compiled code would break it on its own platform. But an app of nothing but IL may be
        // run on any, so the user can insist, and a copy of it loses nothing.
        let is_top = path.parent() == Some(root);
        let may_run_here = app.is_ok() && is_top && !Bundle::is_at(path);
        let refusal = PrecompileError::OtherPlatform {
            app: self.scope.relative(path),
            published,
            rid: request.machine.portable_rid(),
            may_run_here,
            again: options.command.clone().filter(|_| is_top),
        };
        if may_run_here && (options.runs_here || !request.machine.is_current()) {
            app
        } else if may_run_here && !self.is_in_place {
            self.survey.caveats.push(Caveat::Doubt(refusal));
            app
        } else {
            Err(Error::from(refusal))
        }
    }

    fn request_for(&self, path: &Path) -> Request {
        let mut request = self.scope.request.clone();
        if Some(path) != self.scope.app.as_deref() {
            (request.deps_file, request.runtime_config) = (None, None);
        }
        request.app = path.into();
        request
    }

    /// The RID that `path` was published for, if that takes other code than the target's.
    fn foreign_rid(&self, path: &Path) -> Option<String> {
        let machine = published_for(path)?;
        let is_foreign = Target::of(&machine).ok().as_ref() != Some(&self.scope.target);
        is_foreign.then(|| machine.portable_rid())
    }

    fn add_app<'a>(&mut self, app: &'a App) -> Result<Component<'a>> {
        let (path, major) = (self.scope.relative(&app.path), app.runtime.major);
        let is_in_doubt = |asked: &u32| *asked != major && !self.scope.options.runs_here;
        if let Some(asked) = app.asked_major.filter(is_in_doubt) {
            self.survey.caveats.push(Caveat::RolledForward { app: path.clone(), asked, major });
        }
        log::info!("{} is an app that runs on .NET {major}", path.display());
        self.survey.apps.push((path, major));

        let references = one_of_each([&app.own, &app.frameworks]);
        let is_listed = |file: &File| app.is_listed || file.path == app.entry.path;
        let wanted = self.add(app, &references, &app.own, &is_listed)?;
        Ok(Component { app, dir: app.path.with_file_name(""), references, wanted })
    }

    /// A library with a manifest is a plug-in, and runs on the runtime of `app`.
    fn add_plugin<'a>(&mut self, path: &Path, app: &'a App) -> Result<Option<Component<'a>>> {
        let is_code = File::at(path).image().ok().flatten().is_some_and(|image| !image.is_data);
        let has_manifest = path.with_extension("deps.json").is_file();
        if !is_code || !has_manifest || self.is_set_aside(path) || self.foreign_rid(path).is_some()
        {
            return Ok(None);
        }
        log::info!("{} is a plug-in of {}", path.display(), app.path.display());
        // It has no runtime of its own, which is an error that does not matter here.
        let own = own_assemblies(&resolver::explain(&self.request_for(path)).plan);
        let references = one_of_each([&app.own, &app.frameworks, &own]);
        let wanted = self.add(app, &references, &own, &|_| true)?;
        Ok(Some(Component { app, dir: path.with_file_name(""), references, wanted }))
    }

    fn add_unlisted(&mut self, component: Component, candidates: &[File]) -> Result<()> {
        let known = component.references.iter().map(File::name).collect();
        let candidates = candidates.iter().filter(|file| {
            let inside = file.path.strip_prefix(&component.dir).unwrap_or(&file.path);
            !unlisted::is_set_aside(inside, &self.scope.request.machine)
        });
        let found = unlisted::find(component.wanted, known, candidates);
        let all = Vec::from_iter(found.values().flatten().cloned());
        for neighbours in found.values() {
            let references = one_of_each([&component.references, neighbours, &all]);
            self.add(component.app, &references, neighbours, &|_| false)?;
        }
        Ok(())
    }

    fn is_set_aside(&self, path: &Path) -> bool {
        unlisted::is_set_aside(&self.scope.relative(path), &self.scope.request.machine)
    }

    /// Sorts `files` into the survey, and gives the names that they refer to.
    fn add(
        &mut self,
        app: &App,
        references: &[File],
        files: &[File],
        is_listed: &dyn Fn(&File) -> bool,
    ) -> Result<Vec<String>> {
        let core = references.iter().find(|file| file.name() == "system.private.corelib");
        let format = core.and_then(|core| core.image().ok()??.ready_to_run);
        let (mut assemblies, mut wanted) = (Vec::new(), Vec::new());
        for given in files {
            for file in self.names_of(given) {
                let (path, image) = (self.scope.relative(&file.path), file.image()?);
                wanted.extend(image.iter().flat_map(|image| image.references.clone()));
                if !self.taken.insert(file.path.clone()) {
                    continue;
                }
                let is_composite = file.name().ends_with(".r2r");
                match image {
                    None if is_composite || !is_listed(given) => {}
                    Some(image) if image.is_data && !is_listed(given) => {
                        log::info!("{} is taken for data", path.display());
                    }
                    Some(image) if image.ready_to_run.is_some() => {
                        if format.is_some() && format != image.ready_to_run {
                            self.stale.push((path.clone(), app.runtime.major));
                        }
                        self.survey.already_compiled.push(path);
                    }
                    Some(image) if !image.has_methods => {}
                    _ if self.scope.excludes(&path) => self.survey.excluded.push(path),
                    None => self.survey.damaged.push(path),
                    Some(_) if self.leads_outside(&file) => {
                        self.survey.caveats.push(Caveat::Linked(path));
                    }
                    Some(image) => assemblies.push((file, image.size)),
                }
            }
        }
        if !assemblies.is_empty() {
            let (runtime, references) = (app.runtime.clone(), references.to_vec());
            self.survey.batches.push(Batch { runtime, references, assemblies });
        }
        Ok(wanted)
    }

    /// A file that a plan names, as it appears in the folder. Links may give it several names,
    /// each of which is a file of its own in a copy.
    fn names_of(&self, file: &File) -> Vec<File> {
        let Some(holders) = self.names.get(&real(file.holder())) else { return Vec::new() };
        let holders = holders.iter().take(if self.is_in_place { 1 } else { usize::MAX });
        let named = |holder: &PathBuf| match &file.bundled {
            Some((_, entry)) => File { path: holder.join(&entry.path), ..file.clone() },
            None => File::at(holder),
        };
        holders.map(named).collect()
    }

    fn leads_outside(&self, file: &File) -> bool {
        self.is_in_place && !real(file.holder()).starts_with(&self.scope.root)
    }
}

/// A plug-in may have a runtimeconfig.json too, but it has no `Main`.
fn is_program(assembly: &Path) -> bool {
    let has_main = || File::at(assembly).image().ok().flatten().is_some_and(|it| it.has_main);
    assembly.with_extension("runtimeconfig.json").is_file() && has_main()
}

/// The first file of each name.
fn one_of_each<const COUNT: usize>(lists: [&Vec<File>; COUNT]) -> Vec<File> {
    let mut names = HashSet::new();
    lists.into_iter().flatten().filter(|file| names.insert(file.name())).cloned().collect()
}

fn real(path: &Path) -> PathBuf {
    platform::internal::fs::canonicalize(path).unwrap_or_else(|_| path.into())
}
