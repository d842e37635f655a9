//! Which app an image starts, and as whom.

use std::fs;

use testapps::sdk::Shape;
use testapps::{App, json};

use super::{Dock, FRAMEWORK, is_sound, layer};

#[test]
fn the_app_is_found_behind_a_shell_and_options() {
    let dock = Dock::new();
    for command in [
        json!(["/bin/sh", "-c", "exec dotnet ./App.dll --urls $URLS"]),
        json!(["/usr/bin/dotnet", "exec", "--roll-forward", "Major", "/app/App.dll"]),
    ] {
        is_sound(dock.set("Entrypoint", command));
    }
    let split =
        dock.image.clone().set("Entrypoint", json!(["dotnet"])).set("Cmd", json!(["App.dll"]));
    is_sound(dock.check_image(split, ""));
}

#[test]
fn behind_a_script_the_apps_are_listed() {
    let dock = Dock::new();
    let image =
        dock.image.clone().with(layer().file("start", "#!/bin/sh").tree("srv/b", dock.path("app")));
    for command in [json!(["/start"]), json!(["sh", "-c", "cd /app && dotnet App.dll"])] {
        dock.check_image(image.clone().set("Entrypoint", command), "")
            .exits(2)
            .stderr_has("  the image has /app/App.dll\n  the image has /srv/b/App.dll\n");
    }
    let image = image.set("Entrypoint", json!(["/start"]));
    is_sound(dock.check_image(image.clone(), "/srv/b/App.dll"));
    is_sound(dock.check_image(image.clone(), "/srv/b"));
    dock.check_image(image, "/srv/c")
        .exits(2)
        .stderr_has("neither on this machine nor in the image");
}

#[test]
fn an_app_on_this_machine_is_checked_as_if_copied_in() {
    let dock = Dock::new();
    let mut base = dock.image.clone().set("Entrypoint", json!(["/bin/sh"]));
    base.layers.pop();
    is_sound(dock.check_image(base.clone(), "app"));
    App::portable("Later", "10.0.0").write(dock.path("later"));
    dock.check_image(base.clone(), "later/Later.dll").exits(1).stdout_has("dotnet/runtime:10.0\n");
    dock.check_image(base, "").exits(2).stderr_has("the image holds no .NET app");
}

#[test]
fn a_program_on_the_way_must_be_there_and_run() {
    let dock = Dock::new();
    dock.with(layer().file("usr/bin/.wh.dotnet", ""))
        .exits(1)
        .stdout_has("dotnet, which is not on its PATH");
    let shell_form =
        dock.image.clone().set("Entrypoint", json!(["/bin/sh", "-c", "dotnet App.dll"]));
    let outcome = dock.check_image(shell_form.with(layer().file("usr/bin/.wh.sh", "")), "");
    outcome.exits(1).stdout_has("the image has no shell");
    let dotnet = fs::read(dock.path("dotnet/dotnet")).unwrap();
    let outcome = dock.with(layer().file_with_mode("usr/share/dotnet/dotnet", 0o744, dotnet));
    outcome.exits(1).stdout_has("as USER root: RUN chmod a+x /usr/share/dotnet/dotnet\n");
    let outcome = dock.with(layer().file("usr/share/dotnet/.wh.host", ""));
    outcome.exits(1).stdout_has("dotnet needs libhostfxr.so");
}

#[test]
fn the_images_user_must_be_able_to_read() {
    let dock = Dock::new();
    let config = fs::read(dock.path("app/App.runtimeconfig.json")).unwrap();
    let spoilers = [
        (layer().folder("app", 0o700), "/app".to_owned()),
        (layer().file_with_mode("app/App.runtimeconfig.json", 0o600, config), "/app".to_owned()),
        (layer().folder(FRAMEWORK, 0o750), format!("/{FRAMEWORK}")),
    ];
    for (spoiler, folder) in spoilers {
        let image = dock.image.clone().with(spoiler);
        is_sound(dock.check_image(image.clone().set("User", json!("0:0")), ""));
        dock.check_image(image, "").exits(1).stdout_has(format!("RUN chmod -R a+rX {folder}\n"));
    }
    dock.set("User", json!("nobody"))
        .exits(1)
        .stdout_has("error[cannot-start]: the image runs as nobody");
}

#[test]
fn a_bundle_needs_a_place_to_be_extracted_to() {
    let dock = Dock::new();
    let bundle = Shape::SingleFileNative.published().executable().display().to_string();
    let check = |variable| {
        dock.check_image(
            dock.image.clone().set("Env", json!([variable])).with(layer().folder("tmp", 0o1777)),
            &bundle,
        )
    };
    check("A=1").stdout_has("cannot extract the bundle's files to /home/app/.net");
    let outcome = check("DOTNET_BUNDLE_EXTRACT_BASE_DIR=/tmp/.net").stdout_has("The bundle holds");
    assert!(!outcome.stdout.contains("extraction-failed"), "{outcome}");
}

#[test]
fn a_bundle_may_carry_its_runtime() {
    let dock = Dock::new();
    let bundle = Shape::SingleFileContained.published().executable().display().to_string();
    let outcome = dock.check_image(dock.image.clone(), &bundle).stdout_has("The bundle holds");
    assert!(!outcome.stdout.contains("not-found]"), "{outcome}");
}

#[test]
fn a_damaged_entry_point_or_loader_is_a_finding() {
    let dock = Dock::new();
    let image = dock.image.clone().set("Entrypoint", json!(["./App"]));
    let outcome = dock.check_image(image.with(layer().file("app/App", "")), "");
    outcome.exits(1).stdout_has("App cannot be loaded: it is empty");
    let outcome = dock.with(layer().file("lib64/ld-linux-x86-64.so.2", "text"));
    outcome.exits(1).stdout_has("ld-linux-x86-64.so.2 cannot be loaded");
}
