//! `unreadable-assembly`, and `wrong-cpu` or `wrong-format` for an assembly.

use platform::{Arch, Machine, Os};

use crate::binary::{self, Binary, Cpu, ReadError};
use crate::check::context::{Assembly, Code, simple_name};
use crate::check::{Finding, Kind, Problem, Severity};
use crate::folder::file_name;

#[derive(thiserror::Error, Debug)]
enum Refusal {
    #[error("{name} cannot be loaded: {cause}")]
    Unreadable { name: String, cause: ReadError },
    #[error("{name} is built for {found}, not for {wanted}")]
    WrongCpu { name: String, found: Cpu, wanted: Arch },
    #[error("{name} mixes native code with managed, which only Windows loads")]
    Mixed { name: String },
    #[error("{name} is precompiled for {system}-{cpu}, and so cannot be loaded on {rid}")]
    Precompiled { name: String, system: &'static str, cpu: Cpu, kind: Kind, rid: String },
    #[error("{name} is a reference assembly, which has no code")]
    ReferenceOnly { name: String },
    #[error("{name} holds another assembly, {found}")]
    Misnamed { name: String, found: String },
    #[error("{name} is a library: it has no Main")]
    NoMain { name: String },
}

pub fn check(machine: &Machine, code: &Code) -> Vec<Finding> {
    let findings = code.assemblies.iter().filter_map(|assembly| {
        let is_used = code.uses(assembly);
        let refusal = refusal(machine, assembly, is_used)?;
        // A listed file that is damaged says that the copy went wrong. Any other may be data.
        let is_damaged = assembly.binary.is_err();
        if is_damaged && !is_used && assembly.package.is_none() {
            return None;
        }
        let finding = Finding::new(&refusal, assembly.package_id(), &assembly.path);
        Some(if is_used || is_damaged { finding } else { finding.at_most(Severity::Warning) })
    });
    findings.collect()
}

fn refusal(machine: &Machine, assembly: &Assembly, is_used: bool) -> Option<Refusal> {
    let name = file_name(&assembly.path).into_owned();
    let binary = match &assembly.binary {
        Ok(binary) => binary,
        Err(cause) => return Some(Refusal::Unreadable { name, cause: cause.clone() }),
    };
    let managed = &binary.managed;
    if binary.kind != binary::Kind::Assembly {
        // Native libraries share the extension, and some packages list them among assemblies.
        let cause = ReadError::NotAnAssembly(binary.format);
        is_used.then_some(Refusal::Unreadable { name, cause })
    } else if let Some(system) = managed.compiled_for
        && let Some(kind) = mismatch(machine, system, binary)
    {
        let (cpu, rid) = (*binary.cpus.first()?, machine.portable_rid());
        Some(Refusal::Precompiled { name, system, cpu, kind, rid })
    } else if !binary.runs_on(machine.arch()) {
        Some(Refusal::WrongCpu { name, found: *binary.cpus.first()?, wanted: machine.arch() })
    } else if managed.is_mixed && machine.os() != Os::Windows {
        Some(Refusal::Mixed { name })
    } else if managed.is_reference_only {
        is_used.then_some(Refusal::ReferenceOnly { name })
    } else if assembly.is_entry {
        // It is loaded by its path, so it may have any name.
        (!managed.has_main).then_some(Refusal::NoMain { name })
    } else {
        let found = assembly.managed()?.identity.as_ref()?.name.clone();
        let is_misnamed = is_used && found.to_lowercase() != simple_name(&assembly.path);
        is_misnamed.then_some(Refusal::Misnamed { name, found })
    }
}

/// How code for `system` is not for `machine`. The rarer systems share numbers, and are not told.
fn mismatch(machine: &Machine, system: &str, binary: &Binary) -> Option<Kind> {
    let is_rare = matches!(machine.os(), Os::Other(_));
    match is_rare || machine.portable_chain().iter().any(|rid| rid == system) {
        true => (!binary.runs_on(machine.arch())).then_some(Kind::WrongCpu),
        false => Some(Kind::WrongFormat),
    }
}

impl Problem for Refusal {
    fn identity(&self) -> (Kind, Severity) {
        let kind = match self {
            Refusal::Unreadable { .. }
            | Refusal::ReferenceOnly { .. }
            | Refusal::Misnamed { .. } => Kind::UnreadableAssembly,
            // A plug-in or a hosted component has a runtimeconfig.json too.
            Refusal::NoMain { .. } => return (Kind::MissingEntryPoint, Severity::Warning),
            Refusal::WrongCpu { .. } => Kind::WrongCpu,
            Refusal::Precompiled { kind, .. } => *kind,
            Refusal::Mixed { .. } => Kind::WrongFormat,
        };
        (kind, Severity::Error)
    }

    fn cause(&self) -> Option<String> {
        Some(match self {
            Refusal::Unreadable { cause, .. } => cause.to_string(),
            Refusal::WrongCpu { found, .. } => format!("assemblies for {found}"),
            Refusal::Precompiled { system, cpu, .. } => format!("code for {system}-{cpu}"),
            Refusal::Mixed { .. } => "mixed assemblies".into(),
            Refusal::ReferenceOnly { .. } => "reference assemblies".into(),
            Refusal::Misnamed { .. } | Refusal::NoMain { .. } => return None,
        })
    }

    fn hint(&self) -> String {
        match self {
            Refusal::Unreadable { cause, .. } => cause.remedy().into(),
            Refusal::WrongCpu { wanted, .. } => {
                format!(
                    "build it with PlatformTarget set to AnyCPU, or publish the app for {wanted}"
                )
            }
            Refusal::Precompiled { rid, .. } => {
                format!("publish or precompile the app for {rid}, or ship it without ReadyToRun")
            }
            Refusal::Mixed { .. } => "run the app on Windows".into(),
            Refusal::ReferenceOnly { .. } => {
                "ship the one from `lib` or the build's output, not from a `ref` folder".into()
            }
            Refusal::Misnamed { .. } => "an assembly cannot be renamed; restore the file".into(),
            Refusal::NoMain { .. } => {
                "unless another program loads it, build it with OutputType set to Exe".into()
            }
        }
    }
}
