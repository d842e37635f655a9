//! Refusals at the documented limits, in 512 MiB of address space.

use testapps::{App, Framework, NETCORE, Outcome, Run};

use crate::rig::{CONFIG, DLL, HOST, MANIFEST, Rig, app};

fn run_capped(rig: &Rig) -> Outcome {
    rig.program("sh").args(["-c", "ulimit -v 524288 && exec \"$0\" \"$1\"", HOST, DLL]).run()
}

#[test]
fn a_file_may_have_64_mib() {
    for (path, code) in [(CONFIG, 147), (MANIFEST, 139)] {
        let rig = Rig::new(app());
        let file = std::fs::File::options().append(true).open(rig.path(path)).unwrap();
        file.set_len(64 << 20).unwrap();
        run_capped(&rig).succeeds();
        file.set_len(8 << 30).unwrap();
        run_capped(&rig).exits(code).stderr_has("larger than the limit of 64 MiB");
    }
}

#[test]
fn json_may_have_128_levels() {
    for (path, code) in [(CONFIG, 147), (MANIFEST, 139)] {
        let rig = Rig::new(app());
        let text = testapps::files::read(rig.path(path));
        let nested = |depth: usize| {
            let member = format!("{{\"x\":{}{},", "[".repeat(depth - 1), "]".repeat(depth - 1));
            rig.write(path, text.replacen('{', &member, 1));
            run_capped(&rig)
        };
        nested(128).succeeds();
        nested(129).exits(code).stderr_has("limit of 128 levels");
        nested(1_000_000).exits(code).stderr_has("limit of 128 levels");
    }
}

#[test]
fn an_app_may_have_64_frameworks() {
    let rig = Rig::new(App::new("App").reference("F63", "1.0.0"));
    for level in 1..=64 {
        let framework = Framework::new(&format!("F{level}"), "1.0.0");
        rig.install(match level {
            1 => framework.reference(NETCORE, "9.0.0"),
            _ => framework.reference(&format!("F{}", level - 1), "1.0.0"),
        });
    }
    run_capped(&rig).succeeds();
    App::new("App").reference("F64", "1.0.0").write(rig.path("app"));
    run_capped(&rig).exits(147).stderr_has("limit of 64 frameworks");
}
