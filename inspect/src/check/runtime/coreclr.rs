//! `runtime-not-found`, `cannot-start` and `overridden-assembly`.

use std::path::Path;

use platform::internal::{CORECLR_NAMES, bad_settings};
use platform::{Obstacle, Start};
use resolver::{Deployment, ErrorKind, Owner, Rival, Version};

use crate::check::context::App;
use crate::check::{Finding, Kind, Problem, Severity};
use crate::folder::file_name;

#[derive(thiserror::Error, Debug)]
enum Clash {
    #[error("the app names no framework, and carries no runtime")]
    NoRuntime,
    #[error("the app needs {name}, which does not exist for {rid}")]
    ForeignFramework { name: String, rid: String },
    #[error("the app's {name} ({ours}) is not used: {framework} has {theirs}")]
    Overridden { name: String, ours: String, framework: String, theirs: String },
    #[error(transparent)]
    Obstacle(Obstacle),
}

/// A runtime that another machine cannot have. The resolver looks for one only where it can see.
pub fn absent(app: &App) -> Option<Finding> {
    let (machine, explanation, listing) = (app.machine, app.explanation, app.listing);
    let is_unread =
        [ErrorKind::InvalidManifest, ErrorKind::InvalidConfig].map(|it| app.failed_with(it));
    let is_self_contained = explanation.plan.deployment() == Deployment::SelfContained;
    if app.is_inspected()
        || is_self_contained && is_unread.contains(&true)
        || explanation.plan.executable().is_some()
    {
        return None;
    }
    let clash = if is_self_contained {
        if CORECLR_NAMES.iter().any(|name| !listing.named(name).is_empty()) {
            return None;
        }
        Clash::NoRuntime
    } else {
        let mut names = explanation.plan.requested_frameworks().map(|(name, _)| name);
        let name =
            names.find(|name| !resolver::internal::framework_exists_for(name, machine.os()))?;
        Clash::ForeignFramework { name: name.into(), rid: machine.portable_rid() }
    };
    Some(Finding::new(&clash, None, &app.config()))
}

/// What would stop `runtime`, the file that holds CoreCLR, in a process like this one. Of an
/// image, only the settings are known.
pub fn obstacles(app: &App, runtime: &Path) -> Vec<Finding> {
    let plan = &app.explanation.plan;
    let start = Start {
        coreclr: runtime,
        runtime_major: plan.runtime_major(),
        properties: &Vec::from_iter(plan.properties()),
        environment: app.environment,
    };
    let obstacles = match app.container {
        Some(_) => bad_settings(start, &|path| app.files().exists(path)),
        None => Obstacle::find(start),
    };
    obstacles.into_iter().map(|it| Finding::new(&Clash::Obstacle(it), None, runtime)).collect()
}

/// The app's assemblies that are older than those of the framework that it was built for.
pub fn overridden(app: &App) -> Vec<Finding> {
    let plan = &app.explanation.plan;
    // It is as meant that a later framework overtakes the packages of an app that rolls forward.
    let mut requested =
        plan.requested_frameworks().filter_map(|(_, it)| it.parse::<Version>().ok());
    if requested.any(|version| version.major() < plan.runtime_major()) {
        return Vec::new();
    }
    let version = |rival: &Rival| match (&*rival.assembly_version, &*rival.file_version) {
        ("", _) => "no version listed".into(),
        (assembly, "") => assembly.into(),
        (assembly, file) => format!("{assembly}, file version {file}"),
    };
    // So it is that a patch of the framework does.
    let conflicts = app.explanation.conflicts.iter();
    let conflicts = conflicts.filter(|it| it.winner.assembly_version != it.loser.assembly_version);
    let findings = conflicts.filter_map(|conflict| {
        let (winner, loser) = (&conflict.winner, &conflict.loser);
        let (Owner::Framework(index), Owner::App) = (winner.owner, loser.owner) else {
            return None;
        };
        let clash = Clash::Overridden {
            name: file_name(&loser.path).into(),
            ours: version(loser),
            framework: plan.frameworks().get(index)?.name().into(),
            theirs: version(winner),
        };
        Some(Finding::new(&clash, Some(&loser.package), &loser.path))
    });
    findings.collect()
}

impl Problem for Clash {
    fn identity(&self) -> (Kind, Severity) {
        let error = |kind| (Kind::LaunchError(kind), Severity::Error);
        match self {
            Clash::NoRuntime => error(ErrorKind::RuntimeNotFound),
            Clash::ForeignFramework { .. } => error(ErrorKind::FrameworkNotFound),
            Clash::Overridden { .. } => (Kind::OverriddenAssembly, Severity::Warning),
            Clash::Obstacle(_) => (Kind::CannotStart, Severity::Error),
        }
    }

    fn cause(&self) -> Option<String> {
        let Clash::Overridden { framework, .. } = self else { return None };
        Some(framework.clone())
    }

    fn details(&self) -> Vec<String> {
        let Clash::Obstacle(obstacle) = self else { return Vec::new() };
        vec![format!("cause: {}", obstacle.name())]
    }

    fn hint(&self) -> String {
        match self {
            Clash::NoRuntime => {
                "copy its runtimeconfig.json from the build output, or publish it self-contained"
                    .into()
            }
            Clash::Obstacle(obstacle) => obstacle.hint(),
            Clash::ForeignFramework { .. } => "run the app on Windows".into(),
            Clash::Overridden { .. } => {
                "drop the package, or reference a version newer than the framework's".into()
            }
        }
    }
}
