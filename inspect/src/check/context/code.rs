//! The app's own assemblies, and what they ask for.

use std::cell::OnceCell;
use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};
use std::rc::Rc;

use resolver::{AssetKind, BundleEntryKind, Owner, Package};

use super::{App, is_runtime};
use crate::binary::{Binary, Managed, ReadError};
use crate::folder::{RUNTIMES, file_name, stem};

pub struct Assembly<'a> {
    pub package: Option<&'a Package>,
    pub path: PathBuf,
    pub binary: Result<Rc<Binary>, ReadError>,
    pub is_entry: bool,
    /// Whether it is the entry, or of a project that was built with it.
    pub is_own: bool,
}

impl Assembly<'_> {
    pub fn package_id(&self) -> Option<&str> {
        self.package.map(|package| &*package.id)
    }

    /// What it refers to, unless it is part of .NET, which uses all that it has only on request.
    pub fn managed(&self) -> Option<&Managed> {
        let binary = self.binary.as_ref().ok()?;
        (!self.package.is_some_and(is_runtime)).then_some(&binary.managed)
    }

    /// Whether it uses a type or a member that has one of `names`.
    pub fn uses_any(&self, names: &[&str]) -> bool {
        self.managed().is_some_and(|managed| {
            names.iter().any(|name| managed.members.contains(*name))
                || managed.types.iter().any(|(_, name)| names.contains(&name.as_str()))
        })
    }

    /// Whether one of its P/Invokes names the library at `path`.
    pub fn imports(&self, path: &Path) -> bool {
        self.managed().is_some_and(|it| it.modules.iter().any(|module| stem(module) == stem(path)))
    }

    /// Whether its code, and not just an attribute, uses the assembly `other`.
    pub fn calls(&self, other: &Assembly) -> bool {
        let (name, references) =
            (simple_name(&other.path), self.managed().map(|it| &it.references));
        let mut references = references.into_iter().flatten();
        references.any(|it| !it.is_for_attributes && it.assembly.name.eq_ignore_ascii_case(&name))
    }

    /// Whether it asks which OS it runs on, and so may keep some of its calls for one.
    pub fn tests_os(&self) -> bool {
        const WAYS: [&str; 7] = [
            "IsOSPlatform",
            "IsWindows",
            "IsWindowsVersionAtLeast",
            "IsLinux",
            "IsMacOS",
            "get_Platform",
            "get_OSDescription",
        ];
        self.uses_any(&WAYS)
    }

    /// Whether it may find assemblies by itself, where the host does not look.
    pub fn resolves_assemblies(&self) -> bool {
        self.uses_any(&["ResolveEventArgs", "AssemblyLoadContext"])
    }
}

#[derive(Default)]
pub struct Code<'a> {
    pub assemblies: Vec<Assembly<'a>>,
    /// The names in P/Invokes, by their stems.
    modules: HashMap<String, Vec<String>>,
    literals: HashSet<String>,
    references: HashSet<String>,
    types: HashSet<String>,
    /// The file that the runtime would load for each name, in lower case.
    providers: HashMap<String, PathBuf>,
    /// Whether some code knows of the `runtimes` folder, and so may find files there by itself.
    pub loads_by_path: bool,
    /// The stems of the files of .NET that the code can reach, if that can be told.
    reachable: OnceCell<Option<HashSet<String>>>,
}

impl<'a> Code<'a> {
    pub fn of(app: &App<'a>) -> Code<'a> {
        let mut code = Code { assemblies: assemblies(app), ..Code::default() };
        for managed in code.assemblies.iter().filter_map(Assembly::managed) {
            for module in &managed.modules {
                code.modules.entry(stem(module)).or_default().push(module.clone());
            }
            code.literals.extend(managed.literals.iter().map(stem));
            let references = managed.references.iter().map(|it| it.assembly.name.to_lowercase());
            code.references.extend(references);
            code.types.extend(managed.types.iter().map(|(_, name)| name.clone()));
            let mut parts = managed.literals.iter().flat_map(|it| it.split(['/', '\\']));
            code.loads_by_path |= parts.any(|part| part == RUNTIMES);
        }
        let own = code.assemblies.iter().map(|assembly| &*assembly.path);
        let files = app.explanation.plan.tpa().chain(own);
        code.providers = files.map(|path| (simple_name(path), path.into())).collect();
        code
    }

    /// The file that the runtime would load for the assembly `name`.
    pub fn provider(&self, name: &str) -> Option<&Path> {
        self.providers.get(&name.to_lowercase()).map(PathBuf::as_path)
    }

    /// Whether some code uses a type called `name`.
    pub fn uses_type(&self, name: &str) -> bool {
        self.types.contains(name)
    }

    /// The names under which P/Invokes ask for the library at `path`, on whichever OS.
    pub fn imports_of(&self, path: &(impl AsRef<Path> + ?Sized)) -> &[String] {
        self.modules.get(&stem(path)).map_or(&[], Vec::as_slice)
    }

    pub fn imports(&self, path: &(impl AsRef<Path> + ?Sized)) -> bool {
        !self.imports_of(path).is_empty()
    }

    /// Whether a P/Invoke or a string names the library at `path`.
    pub fn mentions(&self, path: &(impl AsRef<Path> + ?Sized)) -> bool {
        self.imports(path) || self.literals.contains(&stem(path))
    }

    /// Whether `assembly` is the entry, or another refers to it. Reflection may reach the rest.
    pub fn uses(&self, assembly: &Assembly) -> bool {
        assembly.is_entry || self.references.contains(&simple_name(&assembly.path))
    }

    /// The app's own assemblies that call `assembly`, the entry first.
    pub fn own_callers(&self, assembly: &Assembly) -> Vec<&Assembly<'a>> {
        let mut callers = Vec::from_iter(self.own().filter(|own| own.calls(assembly)));
        callers.sort_by_key(|caller| !caller.is_entry);
        callers
    }

    pub fn own(&self) -> impl Iterator<Item = &Assembly<'a>> {
        self.assemblies.iter().filter(|assembly| assembly.is_own)
    }

    /// Whether the file of .NET at `path` is one that every start loads, or that references lead to.
    pub fn reaches(&self, app: &App, path: &Path) -> bool {
        let reachable = self.reachable.get_or_init(|| self.follow_references(app));
        reachable.as_ref().is_none_or(|stems| stems.contains(&stem(path)))
    }

    fn follow_references(&self, app: &App) -> Option<HashSet<String>> {
        let entry = self.assemblies.iter().find(|assembly| assembly.is_entry)?;
        // Code whose tables could not be followed may use anything.
        entry.managed().filter(|managed| !managed.references.is_empty())?;
        let mut stems = HashSet::from(
            ["coreclr", "clrjit", "hostfxr", "hostpolicy", "system.native"].map(String::from),
        );
        let mut left = Vec::from_iter(self.references.iter().cloned());
        left.extend(["System.Private.CoreLib", "System.Runtime"].map(String::from));
        while let Some(name) = left.pop() {
            if stems.insert(stem(&name))
                && let Some(binary) = self.provider(&name).and_then(|it| app.binaries.read(it).ok())
            {
                left.extend(binary.managed.references.iter().map(|it| it.assembly.name.clone()));
                stems.extend(binary.managed.modules.iter().map(stem));
            }
        }
        // The runtime has this one linked in.
        if app.explanation.plan.runtime_major() >= 6 {
            stems.remove("system.globalization.native");
        }
        Some(stems)
    }
}

/// The name by which the runtime looks for the assembly at `path`, in lower case.
pub fn simple_name(path: &Path) -> String {
    let name = path.file_stem().unwrap_or_default().to_string_lossy().to_lowercase();
    name.strip_suffix(".ni").unwrap_or(&name).into()
}

/// Those that the runtime would load from the app, each once.
fn assemblies<'a>(app: &App<'a>) -> Vec<Assembly<'a>> {
    let (plan, entry) = (&app.explanation.plan, app.entry());
    let listed = app.chosen().filter(|(package, asset, _)| {
        asset.kind == AssetKind::Runtime && !matches!(package.owner, Owner::Framework(_))
    });
    let listed = listed.map(|(package, _, path)| (Some(package), path));
    let on_disk = plan.tpa().filter(|path| path.parent() == Some(app.dir)).map(Path::to_owned);
    let bundled = app.bundle().into_iter().flat_map(|bundle| {
        let entries = bundle.entries().iter().filter(|it| it.kind == BundleEntryKind::Assembly);
        entries.map(|it| bundle.path().join(&it.path)).filter(|path| app.is_beside(path))
    });
    let unlisted = on_disk.chain(bundled).chain([entry.clone()]).map(|path| (None, path));

    let losers = app.explanation.conflicts.iter().map(|it| it.loser.path.clone());
    let mut seen: HashSet<_> = losers.collect();
    let files = listed.chain(unlisted).filter(|(_, path)| seen.insert(path.clone()));
    let assemblies = files.filter_map(|(package, path)| {
        let is_entry = path == entry;
        let name = file_name(&path).to_lowercase();
        let is_named_so = is_entry || name.ends_with(".dll") || name.ends_with(".exe");
        let path = app.open(&path).filter(|_| is_named_so)?;
        let is_own = is_entry || package.is_some_and(|it| app.deps_json.is_project(&it.id));
        Some(Assembly { is_own, package, binary: app.binaries.read(&path), path, is_entry })
    });
    assemblies.collect()
}
