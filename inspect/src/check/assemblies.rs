//! Assemblies that the runtime would refuse.

use platform::{Arch, Machine, Os};
use resolver::{Diagnostic, Owner};

use super::code::{Assembly, Code};
use super::finding::{Finding, Problem, Severity};
use super::kind::Kind;
use super::subject::Subject;
use crate::binary::{self, Cpu, ReadError};
use crate::folder::file_name;

#[derive(thiserror::Error, Debug)]
enum Refusal {
    #[error("{name} cannot be loaded: {cause}")]
    Unreadable { name: String, cause: ReadError },
    #[error("{name} is built for {found}, not for {wanted}")]
    WrongCpu { name: String, found: Cpu, wanted: Arch },
    #[error("{name} mixes native code with managed, which only Windows loads")]
    Mixed { name: String },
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
        let finding = Finding::new(&refusal, assembly.package.map(|it| &*it.id), &assembly.path);
        Some(if is_used || is_damaged { finding } else { finding.at_most(Severity::Warning) })
    });
    findings.collect()
}

/// The frameworks' assemblies that are empty, or that this user may not read. They are not parsed.
pub fn of_frameworks(subject: &Subject) -> Vec<Finding> {
    let assemblies = subject.chosen().filter(|(package, _, path)| {
        matches!(package.owner, Owner::Framework(_))
            && path.extension().is_some_and(|it| it == "dll")
    });
    let findings = assemblies.filter_map(|(package, _, path)| {
        let cause = match platform::fs::open_regular(&subject.open(&path)?) {
            Ok((_, size)) => (size == 0).then_some(ReadError::Empty)?,
            Err(cause) => cause.into(),
        };
        let hint = matches!(cause, ReadError::Empty).then(|| "install the framework again".into());
        let refusal = Refusal::Unreadable { name: file_name(&path).into(), cause };
        let finding = Finding::new(&refusal, Some(&package.id), &path);
        Some(Finding { hint: hint.or(finding.hint), ..finding })
    });
    findings.collect()
}

fn refusal(machine: &Machine, assembly: &Assembly, is_used: bool) -> Option<Refusal> {
    let name = file_name(&assembly.path).into_owned();
    let binary = match &assembly.binary {
        Ok(binary) => binary,
        Err(cause) => return Some(Refusal::Unreadable { name, cause: cause.clone() }),
    };
    if binary.kind != binary::Kind::Assembly {
        // Native libraries share the extension, and some packages list them among assemblies.
        let cause = ReadError::NotAnAssembly(binary.format);
        is_used.then_some(Refusal::Unreadable { name, cause })
    } else if !binary.runs_on(machine.arch()) {
        Some(Refusal::WrongCpu { name, found: *binary.cpus.first()?, wanted: machine.arch() })
    } else {
        (binary.managed.is_mixed && machine.os() != Os::Windows).then_some(Refusal::Mixed { name })
    }
}

impl Problem for Refusal {
    fn identity(&self) -> (Kind, Severity) {
        let kind = match self {
            Refusal::Unreadable { .. } => Kind::UnreadableAssembly,
            Refusal::WrongCpu { .. } => Kind::WrongCpu,
            Refusal::Mixed { .. } => Kind::WrongFormat,
        };
        (kind, Severity::Error)
    }

    fn cause(&self) -> Option<String> {
        Some(match self {
            Refusal::Unreadable { cause, .. } => cause.to_string(),
            Refusal::WrongCpu { found, .. } => format!("assemblies for {found}"),
            Refusal::Mixed { .. } => "mixed assemblies".into(),
        })
    }
}

impl Diagnostic for Refusal {
    fn hint(&self) -> Option<String> {
        Some(match self {
            Refusal::Unreadable { cause, .. } => cause.remedy().into(),
            Refusal::WrongCpu { wanted, .. } => {
                format!(
                    "build it with PlatformTarget set to AnyCPU, or publish the app for {wanted}"
                )
            }
            Refusal::Mixed { .. } => "run the app on Windows".into(),
        })
    }
}
