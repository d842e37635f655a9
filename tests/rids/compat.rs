//! `hostkit rid compat`.

use std::fs;
use std::os::unix::fs::{MetadataExt, PermissionsExt};

use serde_json::Value;
use testapps::{App, Outcome, Run, Sandbox, files, fixtures, json, samples};

use crate::{encodings, rid};

const ORACLE: &str = r#"<RuntimeCompatibility Include="ol.8" Fallbacks="rhel.8" />"#;

fn items(items: &str) -> String {
    format!("<Project Sdk=\"Microsoft.NET.Sdk\">\n<ItemGroup>{items}</ItemGroup>\n</Project>")
}

fn property(json: &str) -> String {
    let property = format!("<RuntimeCompatibility>{json}</RuntimeCompatibility>");
    format!("<Project>\n<PropertyGroup>{property}</PropertyGroup>\n</Project>")
}

fn compat(sandbox: &Sandbox, project: impl AsRef<[u8]>) -> Outcome {
    sandbox.write("MyApp.csproj", project);
    rid(sandbox, "compat MyApp.dll --from MyApp.csproj").run()
}

/// The section that `project` gives a fresh app.
fn section(project: impl AsRef<[u8]>) -> Value {
    let sandbox = Sandbox::new();
    App::portable("MyApp", "9.0.0").write(sandbox.root());
    compat(&sandbox, project).succeeds();
    files::read_json(sandbox.path("MyApp.deps.json"))["runtimeCompatibility"].take()
}

/// `manifest` after Oracle Linux is declared in it.
fn edited(manifest: impl AsRef<[u8]>) -> Vec<u8> {
    let sandbox = Sandbox::new();
    let path = sandbox.write("MyApp.deps.json", manifest);
    compat(&sandbox, items(ORACLE)).succeeds().stdout_has("ol.8 -> rhel.8");
    compat(&sandbox, items(ORACLE)).succeeds().stdout_has("Up to date");
    fs::read(path).unwrap()
}

#[test]
fn from_a_property_that_holds_json() {
    let project = property(
        r#"
        { <!-- Mint is built on Ubuntu. -->
          "linuxmint.19": [ "linuxmint.19", "ubuntu.18.04", ],
          "ol.8": [ "ol.8", "rhel.8", ], // Oracle's
        }
        "#,
    );
    let expected =
        json!({ "linuxmint.19": ["linuxmint.19", "ubuntu.18.04"], "ol.8": ["ol.8", "rhel.8"] });
    for file in encodings(&project) {
        assert_eq!(section(file), expected);
    }
}

#[test]
fn from_items_with_fallbacks() {
    let chain =
        ["linuxmint.19.2", "linuxmint.19.1", "linuxmint.19", "ubuntu.18.04", "ubuntu", "debian"];
    let fallbacks = chain[1..].join(";");
    let mint =
        format!(r#"<RuntimeCompatibility Include="{}" Fallbacks="{fallbacks}" />"#, chain[0]);
    let expected = json!({ "linuxmint.19.2": chain, "ol.8": ["ol.8", "rhel.8"] });
    assert_eq!(section(items(&(mint + ORACLE))), expected);
}

#[test]
fn the_forms_combine_and_each_list_starts_with_its_own_rid() {
    let project = r#"<Project>
      <PropertyGroup>
        <RuntimeCompatibility>{ "overridden": [] }</RuntimeCompatibility>
        <RuntimeCompatibility><![CDATA[{ "linuxmint.21.1": ["linuxmint.21"] }]]></RuntimeCompatibility>
      </PropertyGroup>
      <ItemGroup>
        <RuntimeCompatibility Include="ol.8;rhel.8"><Fallbacks>rhel.8</Fallbacks></RuntimeCompatibility>
      </ItemGroup>
    </Project>"#;
    let expected = json!({
        "linuxmint.21.1": ["linuxmint.21.1", "linuxmint.21"],
        "ol.8": ["ol.8", "rhel.8"],
        "rhel.8": ["rhel.8"],
    });
    assert_eq!(section(project), expected);
}

#[test]
fn only_the_section_changes_and_it_takes_the_files_layout() {
    let line = r#""runtimeCompatibility":{"ol.8":["ol.8","rhel.8"]}"#;
    let block = "\"runtimeCompatibility\": {\n\t\t\"ol.8\": [\n\t\t\t\"ol.8\",\n\t\t\t\"rhel.8\"\n\t\t]\n\t}";
    for (before, after) in [
        ("{}", format!("{{{line}}}")),
        ("{\"a\":1.50}\n", format!("{{\"a\":1.50,{line}}}\n")),
        (r#"{"a":"runtimeCompatibility",}"#, format!(r#"{{"a":"runtimeCompatibility",{line}}}"#)),
        (r#"{"runtimeCompatibility":[{/*}*/}],"z":[]}"#, format!(r#"{{{line},"z":[]}}"#)),
        (
            r#"{"a":{"runtimeCompatibility":0},"runtimeCompatibility":null}"#,
            format!(r#"{{"a":{{"runtimeCompatibility":0}},{line}}}"#),
        ),
        (
            "// {\n{\n\t\"é\\u00e9\": { } // }\n}\n",
            format!("// {{\n{{\n\t\"é\\u00e9\": {{ }}, // }}\n\t{block}\n}}\n"),
        ),
    ] {
        assert_eq!(String::from_utf8(edited(before)).unwrap(), after);
    }
    let before = encodings("{\n\t\"a\": 1\n}\n");
    assert_eq!(before.map(edited), encodings(&format!("{{\n\t\"a\": 1,\n\t{block}\n}}\n")));
}

#[test]
fn the_file_is_replaced_whole_through_a_link_and_keeps_its_mode() {
    let sandbox = Sandbox::new();
    let real = sandbox.write("store/deps.json", "{}");
    fs::set_permissions(&real, fs::Permissions::from_mode(0o440)).unwrap();
    files::symlink(&real, sandbox.path("MyApp.deps.json"));
    let inode = real.metadata().unwrap().ino();

    compat(&sandbox, items(ORACLE)).succeeds();
    assert!(sandbox.path("MyApp.deps.json").is_symlink());
    assert!(files::read(&real).contains("rhel.8"));
    assert_eq!(real.metadata().unwrap().mode() & 0o7777, 0o440);
    assert_ne!(real.metadata().unwrap().ino(), inode);
    assert_eq!(fs::read_dir(sandbox.path("store")).unwrap().count(), 1);
}

#[test]
fn the_app_can_be_named_by_any_of_its_files() {
    let sandbox = Sandbox::new();
    sandbox.write("p.csproj", items(ORACLE));
    sandbox.write("My.App.deps.json", "{}");
    for app in ["My.App.dll", "My.App.exe", "My.App", "My.App.deps.json"] {
        let outcome = rid(&sandbox, &format!("compat {app} --from p.csproj")).run();
        outcome.succeeds().stdout_has(" My.App.deps.json");
    }
    rid(&sandbox, "compat Other.dll --from p.csproj").run().exits(1).stderr_has("Other.deps.json");
}

#[test]
#[cfg_attr(
    not(all(target_os = "linux", target_arch = "x86_64", target_env = "gnu")),
    ignore = "needs x64 Linux with glibc"
)]
fn microsofts_host_still_runs_the_app_on_a_real_runtime() {
    for version in [fixtures::NET_3_1, fixtures::NET_9] {
        let sandbox = Sandbox::new();
        let app = samples::my_app(version).write(sandbox.root());
        let run = || sandbox.command(fixtures::dotnet()).arg(&app).run().succeeds();
        let before = run().stdout_has("linux-x64").stdout;
        compat(&sandbox, items(ORACLE)).succeeds().stdout_has("Wrote");
        run().stdout_is(before).stderr_is("");
    }
}

#[test]
fn a_bad_project_is_named_and_changes_nothing() {
    let sandbox = Sandbox::new();
    let manifest = sandbox.write("MyApp.deps.json", "{}");
    let many = String::from_iter((0..400).map(|number| format!("os.{number};")));
    for (project, cause) in [
        (items(""), "it declares no RuntimeCompatibility"),
        (items(&ORACLE.replace("Fallbacks", "Fallback")), "has no `Fallbacks`"),
        (items(&ORACLE.replace("rhel.8", "rhel.8-x64")), "write `rhel.8`"),
        (items(&ORACLE.replace("rhel.8", "rhel.8,centos.8")), "is not a single name"),
        (items(&ORACLE.replace("rhel.8", "$(Base)")), "only MSBuild can evaluate"),
        (items(&(ORACLE.replace("rhel", "centos") + ORACLE)), "`ol.8` is declared twice"),
        (items(&ORACLE.replace("ol.8", &many).replace("rhel.8", &many)), "limit of 100000"),
        (property("$(Shared)"), "only MSBuild can evaluate"),
        (property(r#"{ "ol.8": "rhel.8" }"#), "expected a"),
        (property(r#"{ "ol.8": ["\u001b[2J"] }"#), r"`\u{1b}[2J` is not a single name"),
        (property(r#"{ "a": [] } { "b": [] }"#), "goes on after its JSON object"),
        (property("<!--\n-->{\n  \"a\": [] \"b\": [] }"), "MyApp.csproj:4:11"),
    ] {
        compat(&sandbox, project).exits(1).stderr_has(cause);
        assert_eq!(files::read(&manifest), "{}");
    }
}

#[test]
fn a_bad_manifest_is_left_alone() {
    let sandbox = Sandbox::new();
    for bytes in [&b""[..], b"[]", b"{\"a\": {", b"{\"caf\xe9\": 1}"] {
        let manifest = sandbox.write("MyApp.deps.json", bytes);
        compat(&sandbox, items(ORACLE)).exits(1).stderr_has("cannot read MyApp.deps.json");
        assert_eq!(fs::read(manifest).unwrap(), bytes);
    }
}
