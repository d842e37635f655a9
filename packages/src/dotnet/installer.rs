//! From what is wanted to a plan, and from each download in that to the root.

use std::collections::BTreeMap;
use std::fmt;

use platform::Machine;
use platform::internal::files;

use super::download::{Offer, Payload, Runtime};
use super::error::{Caution, DotnetError};
use super::mirror::Mirror;
use super::mirror::archive;
use super::packs::Packs;
use super::product::{Component, Kind, Product};
use super::request::{Rule, Wanted};
use super::root::Root;
use crate::error::Result;
use crate::observer::Observer;

/// Where .NET comes from.
#[non_exhaustive]
pub enum Origin<'a> {
    /// Release archives, checked against their SHA-512.
    Mirror(Box<Mirror<'a>>),
    /// Runtime packs, checked as any NuGet package is.
    Packs(Box<Packs<'a>>),
}

impl fmt::Display for Origin<'_> {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Mirror(mirror) => mirror.fmt(f),
            Self::Packs(packs) => packs.fmt(f),
        }
    }
}

/// Installs into one root, for one platform, from one origin.
pub struct Installer<'a> {
    root: &'a Root,
    machine: Machine,
    origin: Origin<'a>,
    observer: &'a dyn Observer,
}

/// What there is to do.
#[derive(Default)]
#[non_exhaustive]
pub struct Plan {
    /// What is wanted, and is installed already.
    pub present: Vec<Component>,
    /// What to [install](Installer::install), in order.
    pub downloads: Vec<Offer>,
    /// All that the downloads will add.
    coming: Vec<Component>,
}

impl<'a> Installer<'a> {
    /// Fails if `root` holds .NET for another platform than that of `machine`.
    pub fn new(
        root: &'a Root,
        machine: Machine,
        origin: Origin<'a>,
        observer: &'a dyn Observer,
    ) -> Result<Self> {
        let installer = Self { root, machine, origin, observer };
        installer.check_platform().map(|()| installer)
    }

    /// The fewest downloads that give the root all that is `wanted`.
    pub fn plan(&self, wanted: &[Wanted]) -> Result<Plan> {
        let mut wanted = Vec::from_iter(wanted);
        // The larger archives hold the smaller.
        wanted.sort_by_key(|wanted| std::cmp::Reverse(wanted.product));
        let mut plan = Plan::default();
        wanted.into_iter().try_for_each(|wanted| self.add(wanted, &mut plan))?;
        Ok(plan)
    }

    /// The downloads that bring each installed framework to the latest patch of its channel.
    pub fn plan_update(&self) -> Result<Plan> {
        plan_update(self, Kind::Runtimes)
    }

    /// Downloads, checks and installs an offer of the plan, and returns the components that are
    /// new. There are none if another process has installed it meanwhile.
    pub fn install(&self, offer: &Offer) -> Result<Vec<Component>> {
        let stage = self.root.lock(self.observer)?;
        self.check_platform()?;
        let (component, tree) = (&offer.component, stage.path("tree"));
        if self.root.has(component) {
            return Ok(Vec::new());
        }
        files::create_folder(&tree)?;
        match (&self.origin, &offer.payload) {
            (Origin::Mirror(mirror), Payload::Archive(archive)) => {
                let download = stage.path("download");
                mirror.fetch(offer, archive, &download)?;
                let unpack = if archive.is_zip { archive::unzip } else { archive::untar };
                unpack(&download, &offer.address, &tree)?;
            }
            (Origin::Packs(packs), Payload::Pack(pack)) => {
                packs.unpack(pack, component, &self.machine, &stage, &tree)?;
                packs.add_launcher(&self.machine, self.root.path(), &tree)?;
            }
            // Another installer's offer, of which this origin has nothing.
            _ => {}
        }
        if !Root::at(&tree).has(component) {
            let (address, component) = (offer.address.clone(), component.clone());
            return Err(DotnetError::NotInside { address, component }.into());
        }
        self.root.receive(&tree, &stage, self.observer)
    }

    fn add(&self, wanted: &Wanted, plan: &mut Plan) -> Result<()> {
        let installed = self.root.components();
        let mut is_settled_by = |component: &Component| {
            let is_present = installed.contains(component);
            if is_present && !plan.present.contains(component) {
                plan.present.push(component.clone());
            }
            is_present || plan.coming.contains(component)
        };
        // This much takes no network.
        let at_hand = wanted.choose(installed.iter().chain(&plan.coming));
        if !wanted.rule.floats() && at_hand.is_some_and(&mut is_settled_by) {
            log::info!("{wanted} needs no download for {}", self.root.path().display());
            return Ok(());
        }
        let offer = self.find(wanted)?;
        if is_settled_by(&offer.component) {
            return Ok(());
        }
        let product = Product::Runtime;
        match &offer.runtime {
            Runtime::Unstated => {}
            Runtime::Inside(version) => {
                let inside = [product, Product::AspNetCore].into_iter();
                let inside = inside.filter(|product| *product < offer.component.product);
                plan.coming
                    .extend(inside.map(|product| Component { product, version: version.clone() }));
            }
            Runtime::Apart(version) => {
                self.add(&Wanted { product, rule: Rule::Patched(version.clone()) }, plan)?;
            }
        }
        plan.coming.push(offer.component.clone());
        plan.downloads.push(offer);
        Ok(())
    }

    fn find(&self, wanted: &Wanted) -> Result<Offer> {
        if !resolver::internal::framework_exists_for(wanted.product.name(), self.machine.os()) {
            return Err(DotnetError::WindowsOnly(wanted.product).into());
        }
        let mut offers = self.offers(wanted)?;
        let chosen = wanted.choose(offers.iter().map(Offer::component));
        if let Some(index) = offers.iter().position(|offer| Some(&offer.component) == chosen) {
            let offer = offers.swap_remove(index);
            log::info!("{wanted} is {}, from {}", offer.component.version, offer.address);
            let earlier =
                offers.iter().map(Offer::component).filter(|it| offer.component.replaces(it));
            return Ok(Offer { earlier: earlier.max().map(|it| it.version.clone()), ..offer });
        }
        let mut offered = Vec::from_iter(offers.into_iter().map(|it| it.component.version));
        offered.sort_by(|a, b| b.cmp(a));
        offered.dedup();
        let origin = self.origin.to_string();
        let (wanted, rid) = (wanted.to_string(), self.machine.portable_rid());
        Err(DotnetError::NotOffered { wanted, rid, origin, offered }.into())
    }

    fn offers(&self, wanted: &Wanted) -> Result<Vec<Offer>> {
        match &self.origin {
            Origin::Mirror(mirror) => mirror.offers(wanted, &self.machine),
            Origin::Packs(packs) => packs.offers(wanted, &self.machine),
        }
    }

    fn check_platform(&self) -> Result<()> {
        let asked = self.machine.portable_rid();
        match self.root.machine().map(|machine| machine.portable_rid()) {
            Some(has) if has != asked => {
                Err(DotnetError::OtherPlatform { root: self.root.path().into(), has, asked }.into())
            }
            _ => Ok(()),
        }
    }
}

/// The downloads that bring each installed version of this `kind` to its latest patch: that of its
/// channel, or for an SDK that of its feature band.
pub fn plan_update(installer: &Installer, kind: Kind) -> Result<Plan> {
    let installed = installer.root.components().into_iter().filter(|it| it.product.kind() == kind);
    let mut wanted = Vec::new();
    // Versions ascend, so the newest of each line is kept.
    for (line, component) in BTreeMap::from_iter(installed.map(|it| (it.line(), it))) {
        let (product, (major, minor), band) = line;
        let rule = Rule::Line { major, minor: Some(minor), band };
        let offers = installer.offers(&Wanted { product, rule })?;
        let in_line = || offers.iter().map(Offer::component).filter(|it| it.line() == line);
        if in_line().next().is_none() {
            let origin = installer.origin.to_string();
            installer.observer.warn(&Caution::NoUpdate { component, origin });
            continue;
        }
        let patches = in_line().filter(|it| it.replaces(&component));
        let latest = patches.max_by_key(|it| (!it.version.is_prerelease(), *it));
        let version = latest.unwrap_or(&component).version.clone();
        wanted.push(Wanted { product, rule: Rule::Exact(version) });
    }
    installer.plan(&wanted)
}

/// All that the downloads of `plan` will add.
pub fn coming(plan: &Plan) -> &[Component] {
    &plan.coming
}
