//! Files as people save them, and broken ones.

use serde_json::json;
use testapps::{Run, files};

use crate::rig::{CONFIG, DLL, MANIFEST, Rig, app, rid_assets};

fn rig() -> Rig {
    let assets = json!({ "runtimeTargets": rid_assets(&["runtimes/unix/lib/Größe名.dll"]) });
    Rig::new(app().package("P/1", assets).property("Greeting", "grüß dich 😀"))
}

fn utf16(text: &str, bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    format!("\u{feff}{text}").encode_utf16().flat_map(bytes).collect()
}

#[test]
fn an_ordinary_file_gives_what_a_clean_one_gives() {
    type Save = fn(&str) -> Vec<u8>;
    let variants: [(&str, Save, bool); 9] = [
        ("BOM", |text| format!("\u{feff}{text}").into(), false),
        ("CRLF", |text| text.replace('\n', "\r\n").into(), false),
        ("comments", |text| text.replace("{\n", "{ // \"a\"\n /* } */").into(), false),
        (
            "escapes",
            |text| text.replace('ü', "\\u00fc").replace("/lib/", "\\/lib\\/").into(),
            false,
        ),
        ("unknown keys", |text| text.replacen('{', r#"{"$schema": [{}],"#, 1).into(), false),
        ("text after the end", |text| format!("{text}\n\u{1a}").into(), false),
        ("UTF-16 LE", |text| utf16(text, u16::to_le_bytes), true),
        ("UTF-16 BE", |text| utf16(text, u16::to_be_bytes), true),
        (
            "trailing commas",
            |text| text.replace("}\n", "},\n").trim_end_matches([',', '\n']).into(),
            true,
        ),
    ];
    let rig = rig();
    let clean = rig.probes();
    let texts = [CONFIG, MANIFEST].map(|path| (path, files::read(rig.path(path))));
    for (name, save, only_we_accept) in variants {
        texts.iter().for_each(|(path, text)| drop(rig.write(path, save(text))));
        let mut report = rig.probes();
        let warnings = std::mem::replace(&mut report["warnings"], json!([])).to_string();
        assert_eq!(report, clean, "{name}");
        assert_eq!(
            warnings.matches("Microsoft's host would not").count(),
            2 * usize::from(only_we_accept),
            "{name}"
        );
        rig.run().succeeds().stderr_is("");
    }
}

#[test]
fn null_stands_for_an_empty_object() {
    let rig = Rig::new(
        app().package("A/1", json!(null)).package("B/1", json!({ "runtime": { "B.dll": null } })),
    );
    assert_eq!(rig.own(rig.run().launch().tpa()), [DLL, "app/B.dll"]);
}

#[test]
fn a_legacy_code_page_is_named_even_at_launch() {
    let rig = Rig::new(app().property("City", "K#ln"));
    let bytes = files::read(rig.path(CONFIG))
        .bytes()
        .map(|it| if it == b'#' { 0xf6 } else { it })
        .collect::<Vec<_>>();
    rig.write(CONFIG, bytes);
    rig.run().succeeds().stderr_has("legacy code page");
    // In Shift JIS this character ends in the byte of a backslash.
    rig.write(CONFIG, b"{ \"runtimeOptions\": { \"tfm\": \"\x95\x5c\" } }");
    rig.run().exits(147).stderr_has("legacy code page");
}

#[test]
fn a_key_in_the_wrong_case_is_named() {
    let rig = Rig::new(app().option("RollForward", "Major"));
    rig.run().succeeds().stderr_has("write `rollForward`");
    rig.host(&["--no-warn", "miscased-key", DLL]).run().succeeds().stderr_is("");
    rig.write(CONFIG, r#"{ "RuntimeOptions": {} }"#);
    rig.run().exits(147).stderr_has("write `runtimeOptions`");
}

#[test]
fn a_key_in_the_wrong_case_is_named_when_the_launch_fails_for_it() {
    let rig = Rig::with_runtimes(app().option("RollForward", "Major"), &["10.0.0"]);
    rig.run().exits(150).stderr_has("write `rollForward`");
}

#[test]
fn a_broken_file_is_shown_at_its_fault() {
    let rig = rig();
    rig.write(CONFIG, "{\n  \"runtimeOptions\": {\n    \"tfm\": \"net9.0\" \u{1b}[2J\n  }\n}");
    insta::assert_snapshot!(rig.redact(rig.run()));
}

#[test]
fn a_value_of_the_wrong_type_is_named() {
    Rig::new(app().option("applyPatches", "false"))
        .run()
        .exits(147)
        .stderr_has("at \"applyPatches\"");
    Rig::new(app().section("libraries", json!([]))).run().exits(139).stderr_has("at \"libraries\"");
}

#[test]
fn what_is_no_json_file_has_microsofts_exit_code() {
    for (path, code) in [(CONFIG, 147), (MANIFEST, 139)] {
        let rig = rig();
        for (text, message) in
            [("", "it is empty"), ("[]", "expected an object"), ("{\"a\":", "ends before")]
        {
            rig.write(path, text);
            rig.run().exits(code).stderr_has(path).stderr_has(message);
        }
        rig.remove(path);
        rig.command("mkfifo").arg(path).run().succeeds();
        rig.run().exits(code).stderr_has("not a regular file");
        rig.remove(path);
        files::symlink(rig.path(path), rig.path(path));
        rig.run().exits(code).stderr_has("symbolic links");
        rig.remove(path);
        files::create_dir(rig.path(path));
        rig.run().exits(code).stderr_has("it is a folder");
    }
}

#[test]
fn a_runtime_that_will_not_load_gives_the_loaders_message() {
    let rig = rig();
    let coreclr = rig.run().launch().coreclr;
    std::fs::remove_file(&coreclr).unwrap();
    rig.run().exits(131).stderr_has("the runtime is incomplete");
    files::write(&coreclr, "x".repeat(100));
    rig.run().exits(137).stderr_has("invalid ELF header").stderr_has("hint:");
}

#[test]
fn a_wrong_array_or_object_is_placed_at_its_bracket_whatever_ends_the_lines() {
    let rig = rig();
    for end in ["\n", "\r\n", "\r"] {
        for (member, key, place) in [
            (r#""configProperties":[]"#, "configProperties", "json:3:20"),
            (r#""frameworks": {}"#, "frameworks", "json:3:15"),
            ("\"configProperties\":\n[]", "configProperties", "json:4:1"),
        ] {
            let text = format!("{{\"runtimeOptions\": {{\n\"tfm\": \"net9.0\",\n{member}}}}}");
            rig.write(CONFIG, text.replace('\n', end));
            rig.run().exits(147).stderr_has(format!("at \"{key}\"")).stderr_has(place);
        }
    }
}
