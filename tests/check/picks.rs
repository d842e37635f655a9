//! Whatever the app and the RIDs, pruning keeps their picks and nothing else.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use proptest::collection::vec;
use proptest::sample::{select, subsequence};
use proptest::test_runner::{Config, RngSeed, TestRunner};
use resolver::{Environment, Outcome, Request, RidPolicy};
use testapps::{Run, json};

use crate::rig::{Rig, app, files_in};

const OFFERED: &[&str] = &[
    "any",
    "unix",
    "linux",
    "linux-x64",
    "linux-arm64",
    "linux-musl",
    "linux-musl-x64",
    "alpine-x64",
    "debian.12-x64",
    "ubuntu.22.04",
    "win",
    "win-x64",
    "win10-x64",
    "osx",
    "osx-arm64",
];
const MACHINES: &[&str] =
    &["linux-x64", "linux-arm64", "debian.12-x64", "alpine.3.22-x64", "win10-x64", "osx-arm64"];
const FILES: &[&str] = &["native/liba.so", "native/libb.so", "native/_._", "lib/A.dll", "lib/_._"];

/// Each package's chosen assets, under our host and under Microsoft's rules.
fn picks(dir: &Path, rid: &str) -> Vec<(String, String, bool)> {
    let mut request = Request::new(dir.join("App.dll"), Environment::default());
    request.machine = rid.parse().unwrap();
    let mut picks = Vec::new();
    for policy in [None, Some(RidPolicy::Portable)] {
        request.rid_policy = policy;
        let explanation = resolver::explain(&request);
        assert!(explanation.error.is_none(), "{:?}", explanation.error);
        for package in explanation.packages {
            let chosen = package.assets.into_iter().filter(|it| it.outcome != Outcome::PassedOver);
            picks.extend(
                chosen.map(|it| (package.id.clone(), it.path, dir.join(it.local_path).is_file())),
            );
        }
    }
    picks
}

#[test]
fn prune_keeps_the_picks() {
    let config = Config {
        cases: 100,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..Config::default()
    };
    let packages = vec(vec((select(OFFERED), select(FILES)), 0..8), 1..5);
    let cases = (packages, subsequence(MACHINES, 1..4), proptest::bool::ANY);
    let outcome = TestRunner::new(config).run(&cases, |(packages, rids, declares)| {
        let rig = Rig::new(&packages.iter().enumerate().fold(app(&[]), |app, (index, assets)| {
            let assets = assets.iter().map(|(rid, file)| {
                let kind = if file.starts_with("lib/") { "runtime" } else { "native" };
                (format!("runtimes/{rid}/{file}"), json!({ "rid": rid, "assetType": kind }))
            });
            let assets = serde_json::Map::from_iter(assets);
            let assets =
                json!({ "runtime": { format!("P{index}.dll"): {} }, "runtimeTargets": assets });
            app.package(&format!("P{index}/1.0.0"), assets)
        }));
        if declares {
            rig.edit_manifest(|deps| {
                deps["runtimeCompatibility"] = json!({ "debian.12": ["ubuntu.22.04"] })
            });
        }
        rig.hostkit(&format!("prune app --out out --rid {}", rids.join(" --rid ")))
            .run()
            .succeeds();

        let mut needed =
            BTreeSet::from(["App.deps.json", "App.runtimeconfig.json"].map(PathBuf::from));
        needed.extend((0..packages.len()).map(|index| format!("P{index}.dll").into()));
        for rid in rids {
            let before = picks(&rig.path("app"), rid);
            assert_eq!(picks(&rig.path("out"), rid), before, "{rid}");
            needed.extend(before.into_iter().filter(|pick| pick.2).map(|(_, path, _)| path.into()));
        }
        assert_eq!(BTreeSet::from_iter(files_in(rig.path("out"))), needed);
        Ok(())
    });
    outcome.unwrap();
}
