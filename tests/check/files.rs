//! Manifests against the folder.

use testapps::{App, Run, files, fixtures, json, samples};

use crate::binaries::{self, PE_X64};
use crate::rig::{LIBRARY, NATIVE, Rig, app};

#[test]
fn an_absent_assembly_is_an_error() {
    let rig = Rig::new(&app(&[]).package("Foo/1.0.0", json!({ "runtime": { "lib/Foo.dll": {} } })));
    rig.is_sound("");
    rig.remove("app/Foo.dll");
    rig.finds("", "error[missing-file]: Foo.dll is listed in App.deps.json, but is not there")
        .stdout_has("package: Foo/1.0.0\n  file: Foo.dll\n  hint: publish the app again");
}

#[test]
fn an_absent_file_is_reported_once_where_the_launch_would_stop_for_it() {
    let rig = Rig::new(
        &app(&[("Foo/1.0.0", &["linux/native/libfoo.so"])]).option("additionalProbingPaths", "."),
    );
    rig.remove("app/runtimes/linux/native/libfoo.so");
    rig.finds("", "error[missing-file]: libfoo.so is listed");
}

#[test]
fn absent_symbols_and_translations_are_warnings() {
    let assets =
        json!({ "native": { "foo.pdb": {} }, "resources": { "lib/fr/Foo.resources.dll": {} } });
    for file in ["foo.pdb", "fr/Foo.resources.dll"] {
        let rig = Rig::new(&app(&[]).package("Foo/1.0.0", assets.clone()));
        rig.remove(&format!("app/{file}"));
        rig.finds("", "warning[missing-file]").stdout_has(format!("file: {file}"));
    }
}

#[test]
fn a_framework_that_lacks_a_file_is_to_be_installed_again() {
    let rig = Rig::new(&app(&[]));
    rig.remove("dotnet/shared/Microsoft.NETCore.App/9.0.1/System.Runtime.dll");
    rig.finds("", "error[missing-file]: System.Runtime.dll")
        .stdout_has("install the framework again");
}

#[test]
fn letter_case_counts_in_files_and_folders() {
    for found in ["runtimes/linux-x64/native/libFoo.so", "runtimes/Linux-x64/native/libfoo.so"] {
        let rig = Rig::with_library();
        rig.rename(LIBRARY, &format!("app/{found}"));
        rig.finds("", "error[miscased-file]")
            .stdout_has(format!("but the file is spelled {found}"))
            .stdout_has("rename it to runtimes/linux-x64/native/libfoo.so");
    }
}

#[test]
fn letter_case_does_not_count_on_windows() {
    let rig = Rig::new(&app(&[("Foo/1.0.0", &["win-x64/native/foo.dll"])]));
    rig.remove("app/runtimes/win-x64/native/foo.dll");
    rig.write("app/runtimes/win-x64/native/FOO.dll", binaries::pe(PE_X64, &["USER32.dll"]));
    rig.is_sound("--rid win-x64").stdout_has("USER32.dll");
}

#[test]
fn a_file_in_another_folder_is_pointed_out() {
    for found in ["libfoo.so", "runtimes/linux-x64/libfoo.so"] {
        let rig = Rig::with_library();
        rig.rename(LIBRARY, &format!("app/{found}"));
        rig.finds("", "error[misplaced-file]").stdout_has(format!("but the file is at {found}\n"));
    }
}

#[test]
fn another_rids_build_is_not_taken_for_a_misplaced_one() {
    let assets = ["linux-x64/native/libfoo.so", "linux-arm64/native/libfoo.so"];
    let rig = Rig::new(&app(&[("Foo/1.0.0", &assets)]));
    rig.remove(LIBRARY);
    rig.finds("", "error[missing-file]");
}

#[test]
fn a_link_that_leads_nowhere_is_an_absent_file() {
    let rig = Rig::with_library();
    rig.remove(LIBRARY);
    files::symlink("libfoo.so", rig.path(LIBRARY));
    rig.finds("", "error[missing-file]");
}

#[test]
fn a_library_that_no_manifest_lists_is_a_warning() {
    let rig = Rig::new(&app(&[]));
    rig.library(LIBRARY, "");
    rig.write(format!("{NATIVE}/libfoo.so.dbg"), "");
    rig.finds("", "warning[unlisted-file]: no manifest lists libfoo.so");

    let assets = json!({ &LIBRARY[4..]: { "rid": "linux-x64", "assetType": "native" } });
    App::new("Plugin")
        .package("Foo/1.0.0", json!({ "runtimeTargets": assets }))
        .write(rig.path("app"));
    rig.is_sound("");
}

#[test]
fn a_package_that_is_not_in_libraries_is_an_error() {
    let rig = Rig::with_library();
    rig.edit_manifest(|deps| drop(deps["libraries"].as_object_mut().unwrap().remove("Foo/1.0.0")));
    rig.finds("", "error[not-in-libraries]: Foo/1.0.0 is in the `targets`")
        .stdout_has("package: Foo/1.0.0\n  file: App.deps.json");
}

#[test]
fn a_file_that_only_we_accept_is_a_warning() {
    for file in ["App.deps.json", "App.runtimeconfig.json"] {
        let rig = Rig::new(&app(&[]));
        let path = rig.path("app").join(file);
        let text = files::read(&path);

        files::write(&path, format!("\u{feff}// Microsoft's host takes this too\r\n{text}"));
        rig.is_sound("");
        files::write(&path, Vec::from_iter(text.encode_utf16().flat_map(u16::to_le_bytes)));
        rig.finds("", "warning[lenient-read]").stdout_has(format!(
            "is in UTF-16, which Microsoft's host would not accept\n  file: {file}"
        ));
        files::write(&path, text.trim_end().strip_suffix('}').unwrap().to_owned() + ",}");
        rig.finds("", "warning[lenient-read]").stdout_has("has a trailing comma");
    }
}

#[test]
fn a_key_that_microsofts_host_cannot_do_without_is_a_warning() {
    let asset = "runtimes/win-x64/native/whichrid.dll";
    for key in ["rid", "assetType", "type", "sha512"] {
        let rig = Rig::new(&samples::my_app_for("9.0.0", &["linux-x64", "win-x64"]));
        rig.remove(&format!("app/{asset}"));
        let dotnet = || rig.command(fixtures::dotnet()).arg("app/MyApp.dll").run();
        dotnet().succeeds();
        files::edit_json(rig.path("app/MyApp.deps.json"), |deps| {
            let target = deps["targets"].as_object_mut().unwrap().values_mut().next().unwrap();
            target["WhichRid/1.0.0"]["runtimeTargets"][asset].as_object_mut().unwrap().remove(key);
            deps["libraries"]["WhichRid/1.0.0"].as_object_mut().unwrap().remove(key);
        });
        assert_ne!(dotnet().code, 0, "{key}");
        rig.finds("", "warning[missing-key]")
            .stdout_has(format!("has no `{key}`, which Microsoft's host would not accept"));
    }
}

#[test]
fn an_asset_of_no_known_type_is_a_warning() {
    let assets = json!({ "runtimes/linux/data": { "rid": "linux", "assetType": "native " } });
    Rig::new(&app(&[]).package("Foo/1.0.0", json!({ "runtimeTargets": assets }))).finds(
        "",
        "warning[unknown-asset-type]: runtimes/linux/data has the `assetType` \"native \"",
    );
}

#[test]
fn a_broken_manifest_is_the_only_finding() {
    let rig = Rig::with_library();
    rig.write("app/App.deps.json", "{\n  \"targets\": oops\n}");
    rig.finds("", "error[invalid-manifest]").stdout_has("App.deps.json:2:14");
}

#[test]
fn what_stands_in_a_files_place_is_named() {
    let rig = Rig::with_library();
    let heading = "error[missing-file]: libfoo.so is listed in App.deps.json, but is";
    rig.remove(LIBRARY);
    files::symlink("libfoo.so.1", rig.path(LIBRARY));
    rig.finds("", &format!("{heading} a link to libfoo.so.1, which leads to no file"));
    rig.remove(LIBRARY);
    files::create_dir(rig.path(LIBRARY));
    rig.finds("", &format!("{heading} a folder"));
}

#[test]
fn unlisted_libraries_are_one_warning_and_those_of_other_platforms_none() {
    let rig = Rig::new(&app(&[]));
    for file in ["linux-arm64/liba.so", "win-x64/a.dll", "macos-x64/liba.dylib"] {
        rig.write(format!("app/runtimes/{file}"), "");
    }
    rig.is_sound("");
    rig.write("app/runtimes/linux-x64/liba.so", "");
    rig.write("app/runtimes/linux-x64/libb.so", "");
    rig.finds("", "warning[unlisted-file]").stdout_has("affects: runtimes/linux-x64/libb.so");
}
