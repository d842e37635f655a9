//! `hostkit runtime install` and `hostkit sdk install`.

use std::path::PathBuf;
use std::process::ExitCode;

use corehost::terminal::{self, Escaped};
use packages::dotnet::{Installer, Needs, Origin, Plan, Root, Wanted};
use packages::internal::path_or_command;
use packages::internal::{Kind, recover};
use platform::Machine;
use resolver::{Request, SdkSearch};

use super::advice;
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
    /// Such as 10.0, 10.0.4xx, 10.0.401 or lts [default: what global.json asks for, or lts if
    /// there is no SDK yet]
    #[arg(value_name = "VERSION", value_parser = Wanted::sdk)]
    versions: Vec<Wanted>,
    #[command(flatten)]
    target: Target,
    #[command(flatten)]
    feed: ReleaseFeed,
}

#[derive(clap::Args)]
pub struct Target {
    #[command(flatten)]
    pub place: Place,
    /// Prepare the root for another platform, such as linux-musl-arm64
    #[arg(long, requires = "install_dir")]
    pub rid: Option<Machine>,
    /// Say what would be done, and change nothing
    #[arg(long)]
    pub dry_run: bool,
}

impl Runtimes {
    pub fn run(self, context: &Context) -> Outcome {
        let Self { versions, app, target, feed } = self;
        let (kind, environment) = (Kind::Runtimes, context.environment);
        target.recover(kind, context)?;
        let needs = match &app {
            Some(app) => match inspect::internal::entry_point(&path_or_command(app, environment)?)?
            {
                Some(app) => Needs::of_app(&app, target.place.named(context)?, environment)?,
                None => Needs::Met(None),
            },
            None => Needs::Lacking { root: target.place.root(kind, context)?, wanted: versions },
        };
        target.meet(needs, kind, feed.origin(context)?, context)
    }
}

impl Sdks {
    pub fn run(self, context: &Context) -> Outcome {
        let Self { versions, target, feed } = self;
        let (kind, environment) = (Kind::Sdks, context.environment);
        target.recover(kind, context)?;
        let needs = match versions.is_empty() {
            true => {
                Needs::of_sdk_command(target.place.named(context)?, environment, &context.progress)?
            }
            false => Needs::Lacking { root: target.place.root(kind, context)?, wanted: versions },
        };
        let is_met = matches!(needs, Needs::Met(_));
        let code = target.meet(needs, kind, feed.origin(context)?, context)?;
        let search = SdkSearch::of(&Request::new("", environment.clone()));
        if let (true, None, Ok(sdk)) = (is_met, search.policy().version, search.choose()) {
            terminal::print(&format!(
                "No global.json names a version, so SDK {} will do. For the newest with long-term \
                 support, add `lts` to the command.\n",
                sdk.version
            ))?;
        }
        Ok(code)
    }
}

impl Target {
    /// Finishes what a killed command left, since that may change what is needed.
    fn recover(&self, kind: Kind, context: &Context) -> Outcome<()> {
        let root = self.place.named(context)?;
        let root = root.or_else(|| kind.default_root(context.environment).ok());
        if let Some(root) = root.filter(|_| !self.dry_run) {
            recover(&root, &context.progress);
        }
        Ok(())
    }

    fn meet(&self, needs: Needs, kind: Kind, origin: Origin, context: &Context) -> Outcome {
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
        let plan = installer.plan(&wanted)?;
        self.carry_out(&plan, &installer, &root, "Already there:")?;
        if !plan.downloads.is_empty() && !self.dry_run && self.rid.is_none() {
            advice::give(&root, kind, context.environment);
        }
        Ok(ExitCode::SUCCESS)
    }

    pub fn carry_out(
        &self,
        plan: &Plan,
        installer: &Installer,
        root: &Root,
        verdict: &str,
    ) -> Outcome<()> {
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
        Ok(())
    }
}

pub fn name(root: &Root) -> String {
    Escaped(root.path().display()).to_string()
}
