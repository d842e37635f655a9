//! Properties of asset selection, on generated manifests.

use std::collections::BTreeSet;
use std::path::PathBuf;

use proptest::prelude::*;
use proptest::sample::{select, subsequence};
use proptest::test_runner::RngSeed;
use resolver::{AssetKind, Environment, Explanation, Outcome, Request, explain, resolve};
use serde_json::json;
use testapps::Sandbox;

use crate::rig::{app, rid_assets};

const RIDS: [&str; 10] = [
    "debian.12-x64",
    "debian.12",
    "linux-musl-x64",
    "linux-x64",
    "linux-arm64",
    "linux",
    "unix",
    "win-x64",
    "win",
    "any",
];

/// A package's number, and the RIDs that it has assemblies and native libraries for.
type Package = (usize, [Vec<&'static str>; 2]);

fn packages() -> impl Strategy<Value = Vec<Package>> {
    let rids = || subsequence(&RIDS[..], 0..5).prop_shuffle();
    prop::collection::vec([rids(), rids()], 1..6)
        .prop_map(|all| all.into_iter().enumerate().collect())
}

fn machine() -> impl Strategy<Value = &'static str> {
    select(&["debian.12-x64", "alpine.3.22-x64", "linux-arm64", "win10-x64", "osx-arm64"][..])
}

fn request(sandbox: &Sandbox, packages: &[Package], machine: &str) -> Request {
    let app = packages.iter().fold(app(), |app, (n, [managed, native])| {
        let managed = managed
            .iter()
            .flat_map(|rid| ["A", "B"].map(|it| format!("runtimes/{rid}/lib/{it}{n}.dll")));
        let native = native.iter().map(|rid| format!("runtimes/{rid}/native/{n}/lib.so"));
        let paths: Vec<_> = managed.chain(native).collect();
        let targets = rid_assets(&paths.iter().map(String::as_str).collect::<Vec<_>>());
        app.package(
            &format!("P{n}/1"),
            json!({ "runtime": { format!("A{n}.dll"): {} }, "runtimeTargets": targets }),
        )
    });
    let mut request = Request::new(app.write(sandbox.path("app")), Environment::default());
    request.machine = machine.parse().unwrap();
    request
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 100,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn exactly_the_best_rid_on_offer_wins(packages in packages(), machine in machine()) {
        let sandbox = Sandbox::new();
        let Explanation { chain, packages: explained, .. } = explain(&request(&sandbox, &packages, machine));
        for ((_, offers), package) in packages.iter().zip(&explained[1..]) {
            for (offered, kind) in offers.iter().zip([AssetKind::Runtime, AssetKind::Native]) {
                let best = chain.rids().iter().find(|rid| offered.contains(&rid.as_str()));
                for asset in package.assets.iter().filter(|asset| asset.kind == kind) {
                    prop_assert_eq!(asset.outcome != Outcome::PassedOver, asset.rid.as_ref() == best);
                }
            }
        }
    }

    #[test]
    fn the_order_of_packages_changes_no_choice(
        (packages, shuffled) in packages().prop_flat_map(|all| (Just(all.clone()), Just(all).prop_shuffle())),
        machine in machine(),
    ) {
        let sandbox = Sandbox::new();
        let choices = |packages| {
            let plan = resolve(&request(&sandbox, packages, machine)).unwrap();
            plan.tpa().chain(plan.native_dirs()).map(PathBuf::from).collect::<BTreeSet<_>>()
        };
        prop_assert_eq!(choices(&packages), choices(&shuffled));
    }

    #[test]
    fn what_is_explained_is_what_is_launched(packages in packages(), machine in machine()) {
        let sandbox = Sandbox::new();
        let request = request(&sandbox, &packages, machine);
        prop_assert!(resolve(&request).unwrap().properties().eq(explain(&request).plan.properties()));
    }
}
