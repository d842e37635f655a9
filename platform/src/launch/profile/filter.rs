//! Leaving out of a recording whatever the app could notice being replayed.
//!
//! Preparing a method runs none of its code, but it loads and activates the assemblies that the
//! method uses. That can run the app's code on the replaying thread:
//!
//! - Activating an assembly runs its module initializer.
//! - A name that the default context cannot find goes to the app's resolve handlers. The runtime
//!   then gives up the replay.
//! - An assembly in a context of the app's own has its references loaded by that context.
//! - Each load goes to the app's `AssemblyLoad` handlers, and shows in its list of assemblies.
//!
//! A recording is in order, so a method that came before such an assembly was loaded does not use
//! it. Each module therefore gets a limit: the position from which its steps are left out. This is
//! worked out for every launch from the files as they are now, so an old recording is safe too.

use super::assembly::{Assembly, Location, Trusted};
use super::recording::{Kind, Recording};

const CORELIB: &str = "System.Private.CoreLib";
const NO_LIMIT: usize = usize::MAX;

/// What may be replayed of a recording.
pub struct Harmless {
    pub bytes: Vec<u8>,
    /// Whether the app looks at which assemblies are loaded.
    pub watches_loads: bool,
    /// Whether an assembly has been rebuilt since the recording.
    pub is_outdated: bool,
}

/// `watches_loads` is whether the app is already known to, and `entry` is its entry assembly.
pub fn harmless(
    recording: &Recording,
    trusted: &Trusted,
    entry: Location,
    watches_loads: bool,
) -> Option<Harmless> {
    let calls = trusted.find(CORELIB)?.read(|corelib| Calls::of(recording, corelib))?;
    let modules = examine(recording, trusted);
    // Common libraries can list the assemblies and hardly ever do, so they are judged by the calls.
    let watches_loads = watches_loads
        || calls.watches_loads
        || modules.iter().any(|module| module.traits.handles_loads)
        || entry.read(can_watch_loads) != Some(false);

    let mut limits = hazards(&modules, trusted, &calls);
    spread_to_users(&mut limits, &modules);
    let mut is_outdated = false;
    for (index, module) in modules.iter().enumerate() {
        let is_repeated = modules[..index].iter().any(|earlier| earlier.is_named(module.name));
        // Nothing tells which context an assembly is in once the app loads some by itself.
        let may_be_elsewhere = is_repeated
            || (module.origin != Origin::Framework && module.loaded_at > calls.loads_at);
        is_outdated |= module.origin == Origin::Rebuilt && !may_be_elsewhere;
        if may_be_elsewhere || (watches_loads && module.name != CORELIB) {
            limits[index] = 0;
        }
    }
    let bytes = recording.retaining(|position, step| {
        step.modules().all(|module| limits.get(module).is_none_or(|&limit| position < limit))
    });
    if watches_loads {
        log::info!("only {CORELIB} is prepared ahead, since the app may look at what is loaded");
    }
    for (module, _) in modules.iter().zip(limits).filter(|&(_, limit)| limit != NO_LIMIT) {
        log::debug!("not all of {} is prepared ahead", module.name);
    }
    Some(Harmless { bytes, watches_loads, is_outdated })
}

/// What the recorded launch asked of CoreLib.
struct Calls {
    watches_loads: bool,
    /// The position at which it first loaded an assembly from a path or a stream.
    loads_at: usize,
}

impl Calls {
    fn of(recording: &Recording, corelib: &Assembly) -> Option<Calls> {
        let index = recording.modules.iter().position(|module| module.name == CORELIB)?;
        if corelib.mvid()? != recording.modules[index].mvid {
            return None;
        }
        let mut calls = Calls { watches_loads: false, loads_at: NO_LIMIT };
        for (position, step) in recording.steps.iter().enumerate() {
            let (Kind::Method { row }, true) = (step.kind, step.module == index) else { continue };
            match corelib.method_name(row)? {
                b"add_AssemblyLoad"
                | b"GetAssemblies"
                | b"GetLoadedAssemblies"
                | b"get_Assemblies" => calls.watches_loads = true,
                b"LoadFromAssemblyPath" | b"LoadFromNativeImagePath" | b"LoadFromStream" => {
                    calls.loads_at = calls.loads_at.min(position);
                }
                _ => {}
            }
        }
        Some(calls)
    }
}

/// A module of the recording, beside the file that the default context has for its name.
struct Module<'a> {
    name: &'a str,
    loaded_at: usize,
    origin: Origin,
    traits: Traits,
}

#[derive(Clone, Copy, PartialEq)]
enum Origin {
    /// It has none of the app's code and uses none, so it is not read.
    Framework,
    App,
    /// The file is of another build than was recorded.
    Rebuilt,
    /// There is no such file, or it cannot be read.
    Unknown,
}

#[derive(Default)]
struct Traits {
    references: Vec<String>,
    runs_code_when_prepared: bool,
    handles_loads: bool,
    handles_missing: bool,
}

impl Module<'_> {
    fn is_named(&self, name: &str) -> bool {
        self.name.eq_ignore_ascii_case(name)
    }
}

impl Traits {
    fn of(name: &str, assembly: &Assembly) -> Option<Traits> {
        // The JIT may load the native library of an import that has this attribute. The imports of
        // a self-contained app's framework lead only to the runtime's own libraries.
        let binds_early =
            !name.starts_with("System.") && assembly.uses_type("SuppressGCTransitionAttribute")?;
        Some(Traits {
            references: assembly.references()?,
            runs_code_when_prepared: binds_early || assembly.has_initializer()?,
            handles_loads: assembly.uses_member("AppDomain", "add_AssemblyLoad")?,
            handles_missing: assembly.uses_member("AppDomain", "add_AssemblyResolve")?
                || assembly.uses_member("AssemblyLoadContext", "add_Resolving")?,
        })
    }
}

fn can_watch_loads(assembly: &Assembly) -> Option<bool> {
    Some(
        assembly.uses_member("AppDomain", "GetAssemblies")?
            || assembly.uses_member("AppDomain", "add_AssemblyLoad")?
            || assembly.uses_member("AssemblyLoadContext", "get_Assemblies")?,
    )
}

fn examine<'a>(recording: &Recording<'a>, trusted: &Trusted) -> Vec<Module<'a>> {
    let modules = recording.modules.iter().enumerate().map(|(index, module)| {
        let read = |assembly: &Assembly| {
            let is_same = assembly.mvid()? == module.mvid;
            Some((
                if is_same { Origin::App } else { Origin::Rebuilt },
                Traits::of(module.name, assembly)?,
            ))
        };
        let found = match trusted.find(module.name) {
            Some(location) if module.name == CORELIB || trusted.is_in_framework(&location) => {
                Some((Origin::Framework, Traits::default()))
            }
            location => location.and_then(|location| location.read(read)),
        };
        let (origin, traits) = found.unwrap_or((Origin::Unknown, Traits::default()));
        let loaded_at = recording.steps.iter().position(|step| step.module == index).unwrap_or(0);
        Module { name: module.name, loaded_at, origin, traits }
    });
    modules.collect()
}

/// For each module, the position from which using it may run the app's code.
fn hazards(modules: &[Module], trusted: &Trusted, calls: &Calls) -> Vec<usize> {
    // A reference with no file is usually to something optional, unless the app supplies it.
    let has_handler = modules.iter().any(|module| module.traits.handles_missing);
    let supplied_at = if has_handler { 0 } else { calls.loads_at };
    let limit = |module: &Module| {
        let mut limit = NO_LIMIT;
        if module.traits.runs_code_when_prepared
            || matches!(module.origin, Origin::Rebuilt | Origin::Unknown)
        {
            limit = module.loaded_at;
        }
        if module.traits.references.iter().any(|name| trusted.find(name).is_none()) {
            limit = limit.min(supplied_at);
        }
        limit
    };
    modules.iter().map(limit).collect()
}

/// Lowers each module's limit to that of any which it refers to, directly or not.
fn spread_to_users(limits: &mut [usize], modules: &[Module]) {
    let mut pending = Vec::from_iter((0..limits.len()).filter(|&index| limits[index] != NO_LIMIT));
    while let Some(used) = pending.pop() {
        for (user, module) in modules.iter().enumerate() {
            if limits[used] < limits[user]
                && module.traits.references.iter().any(|name| modules[used].is_named(name))
            {
                limits[user] = limits[used];
                pending.push(user);
            }
        }
    }
}
