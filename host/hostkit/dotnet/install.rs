//! `hostkit runtime install` and `update`, and `hostkit sdk install`.

use std::path::PathBuf;
use std::process::ExitCode;

use corehost::terminal::{self, Escaped};
use packages::dotnet::{Installer, Needs, Origin, Plan, Root, Wanted};
use packages::tool::path_or_command;
use platform::Machine;
use platform::internal::Shell;
use resolver::{Install, InstallOrigin};

use super::options::{AnyFeed, Place, ReleaseFeed};
use crate::context::Context;
use crate::failure::Outcome;

#[derive(clap::Args)]
pub struct Runtimes {
    /// Such as 10.0, 10.0.12, lts or aspnetcore@10.0
    #[arg(
        value_name = "[FRAMEWORK@]VERSION",
        required_unless_present = "app",
        value_parser = Wanted::runtime
    )]
    versions: Vec<Wanted>,
    /// Install what this app lacks: its .dll, executable, bundle or folder, or a tool's command
    #[arg(long = "for", value_name = "APP", conflicts_with = "versions")]
    app: Option<PathBuf>,
    #[command(flatten)]
    target: Target,
    #[command(flatten)]
    feed: AnyFeed,
}

#[derive(clap::Args)]
pub struct Sdks {
    /// Such as 10.0, 10.0.4xx, 10.0.401 or lts [default: what global.json asks for, or lts]
    #[arg(value_name = "VERSION", value_parser = Wanted::sdk)]
    versions: Vec<Wanted>,
    #[command(flatten)]
    target: Target,
    #[command(flatten)]
    feed: ReleaseFeed,
}

#[derive(clap::Args)]
pub struct Update {
    #[command(flatten)]
    target: Target,
    #[command(flatten)]
    feed: AnyFeed,
}

#[derive(clap::Args)]
struct Target {
    #[command(flatten)]
    place: Place,
    /// Prepare the root for another platform, such as linux-musl-arm64
    #[arg(long, requires = "install_dir")]
    rid: Option<Machine>,
    /// Name the versions and their addresses, and write nothing
    #[arg(long)]
    dry_run: bool,
}

impl Runtimes {
    pub fn run(self, context: &Context) -> Outcome {
        let Self { versions, app, target, feed } = self;
        let needs = match &app {
            Some(app) => {
                match inspect::internal::entry_point(&path_or_command(app, context.environment)?)? {
                    Some(app) => {
                        Needs::of_app(&app, target.place.named(context)?, context.environment)?
                    }
                    None => Needs::Met(None),
                }
            }
            None => Needs::Lacking { root: target.place.root(context)?, wanted: versions },
        };
        target.meet(needs, feed.origin(context)?, context)
    }
}

impl Sdks {
    pub fn run(self, context: &Context) -> Outcome {
        let Self { versions, target, feed } = self;
        let needs = match versions.is_empty() {
            true => Needs::of_sdk_command(
                target.place.named(context)?,
                context.environment,
                &context.progress,
            )?,
            false => Needs::Lacking { root: target.place.root(context)?, wanted: versions },
        };
        target.meet(needs, feed.origin(context)?, context)
    }
}

impl Update {
    pub fn run(self, context: &Context) -> Outcome {
        let Self { target, feed } = self;
        let root = target.place.root(context)?;
        let machine =
            target.rid.clone().or_else(|| root.machine()).unwrap_or_else(Machine::current);
        let installer = Installer::new(&root, machine, feed.origin(context)?, &context.progress)?;
        let plan = installer.plan_update()?;
        if root.list().is_empty() {
            terminal::print(&format!("No runtime is installed in {}\n", name(&root)))?;
        }
        target.carry_out(&plan, &installer, &root, "Up to date:")
    }
}

impl Target {
    fn meet(&self, needs: Needs, origin: Origin, context: &Context) -> Outcome {
        let (root, wanted) = match needs {
            Needs::Lacking { root, wanted } => (root, wanted),
            Needs::Met(root) => {
                let by = root.map_or("the app lacks no framework".into(), |root| {
                    format!("{} has all that is needed", name(&root))
                });
                terminal::print(&format!("Nothing to install: {by}\n"))?;
                return Ok(ExitCode::SUCCESS);
            }
        };
        let machine = self.rid.clone().unwrap_or_else(Machine::current);
        let installer = Installer::new(&root, machine, origin, &context.progress)?;
        let is_new = root.list().is_empty();
        let code =
            self.carry_out(&installer.plan(&wanted)?, &installer, &root, "Already there:")?;
        if is_new && !self.dry_run && self.rid.is_none() {
            advise(&root, context);
        }
        Ok(code)
    }

    fn carry_out(&self, plan: &Plan, installer: &Installer, root: &Root, verdict: &str) -> Outcome {
        let root = name(root);
        let present = |component| terminal::print(&format!("{verdict} {component} in {root}\n"));
        plan.present.iter().try_for_each(present)?;
        for offer in &plan.downloads {
            if self.dry_run {
                let (component, address) = (offer.component(), Escaped(offer.address()));
                terminal::print(&format!(
                    "Would install {component} in {root}\n  from {address}\n"
                ))?;
                continue;
            }
            let added = installer.install(offer)?;
            if added.is_empty() {
                present(offer.component())?;
            }
            for component in added {
                terminal::print(&format!("Installed {component} in {root}\n"))?;
            }
        }
        Ok(ExitCode::SUCCESS)
    }
}

/// Says who will not find a new root. Microsoft's executables do not look in ~/.dotnet.
fn advise(root: &Root, context: &Context) {
    let Ok(path) = context.environment.canonicalize(root.path()) else { return };
    let found = Install::find_all(context.environment);
    let who = match found.iter().find(|install| install.root() == path).map(|it| it.origin()) {
        Some(InstallOrigin::Variable(_) | InstallOrigin::Registered) => return,
        Some(_) => "`host` finds it there. For an app's own executable to find it",
        None => "For apps to find it",
    };
    terminal::eprint(&format!(
        "{who}, run: {}\n",
        Shell::current().set("DOTNET_ROOT", root.path())
    ));
}

fn name(root: &Root) -> String {
    Escaped(root.path().display()).to_string()
}
