//! `hostkit runtime update` and `hostkit sdk update`.

use std::process::ExitCode;

use corehost::terminal::{self, Escaped};
use packages::dotnet::{Installer, Origin, Plan, Root};
use packages::internal::{Kind, Replaced, coming, plan_update, recover};
use platform::Machine;

use super::install::{Target, name};
use super::uninstall;
use crate::context::Context;
use crate::failure::Outcome;

#[derive(clap::Args)]
pub struct Options {
    /// Remove the patches that later ones replace, unless a running process, an SDK or the nearest
    /// global.json needs them
    #[arg(long)]
    prune: bool,
    #[command(flatten)]
    target: Target,
}

impl Options {
    pub fn run(self, kind: Kind, origin: Origin, context: &Context) -> Outcome {
        let target = &self.target;
        let root = match target.place.named(context)? {
            Some(root) => root,
            None => kind.root_to_update(context.environment)?,
        };
        if !target.dry_run {
            recover(&root, &context.progress);
        }
        let machine =
            target.rid.clone().or_else(|| root.machine()).unwrap_or_else(Machine::current);
        let installer = Installer::new(&root, machine, origin, &context.progress)?;
        let plan = plan_update(&installer, kind)?;
        if !root.list().iter().any(|installed| super::is_of_kind(installed, kind)) {
            terminal::print(&format!(
                "No {} is installed in {}\n",
                super::noun(kind),
                name(&root)
            ))?;
        }
        target.carry_out(&plan, &installer, &root, "Up to date:")?;
        if self.prune {
            self.prune(&root, kind, &plan, context)?;
        }
        Ok(ExitCode::SUCCESS)
    }

    fn prune(&self, root: &Root, kind: Kind, plan: &Plan, context: &Context) -> Outcome<()> {
        let coming = if self.target.dry_run { coming(plan) } else { &[] };
        let mut leaving = Vec::new();
        for replaced in Replaced::find(root, kind, coming, context.environment)? {
            let component = &replaced.component;
            match (&replaced.keeper, self.target.dry_run) {
                (Some(keeper), false) => {
                    terminal::print(&format!("Kept {component}: {}\n", Escaped(keeper)))?;
                }
                (Some(keeper), true) => {
                    terminal::print(&format!("Would keep {component}: {}\n", Escaped(keeper)))?;
                }
                (None, true) => {
                    terminal::print(&format!("Would remove {component} from {}\n", name(root)))?;
                }
                (None, false) => leaving.push(replaced.wanted()),
            }
        }
        if leaving.is_empty() { Ok(()) } else { uninstall::remove(root, &leaving, context) }
    }
}
