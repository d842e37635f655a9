//! NuGet.Config: which files are read, and what they can say.

use testapps::{Nupkg, Run};

use crate::rig::Rig;

fn sources(items: &str) -> String {
    format!("<configuration><packageSources>{items}</packageSources></configuration>")
}

#[test]
fn files_merge_from_the_machine_down_to_the_working_directory() {
    let rig = Rig::new(&[]);
    let files = [
        "work/app/NuGet.Config",
        "nuget.config",
        "home/.nuget/NuGet/NuGet.Config",
        "home/.nuget/NuGet/config/a.config",
        "home/.nuget/NuGet/config/b.Config",
        "machine/NuGet/Config/a.config",
    ];
    for (index, file) in files.iter().enumerate() {
        let path = rig.write(file, sources(&format!(r#"<add key="{index}" value=".\{index}"/>"#)));
        testapps::files::create_dir(path.with_file_name(index.to_string()));
    }
    let exec = |args| rig.hostkit(args).current_dir(rig.path("work/app")).run();
    insta::assert_snapshot!(rig.redact(exec("exec say").stderr), @"
    error: cannot find the package say
      looked in [ROOT]/work/app/0
      looked in [ROOT]/1
      looked in [ROOT]/home/.nuget/NuGet/2
      looked in [ROOT]/home/.nuget/NuGet/config/3
      looked in [ROOT]/home/.nuget/NuGet/config/4
      looked in [ROOT]/machine/NuGet/Config/5
      hint: check the id, or name another source with --add-source
    ");

    let alone = exec("exec say --configfile ../../machine/NuGet/Config/a.config");
    assert_eq!(alone.stderr_has("Config/5").stderr.matches("looked in").count(), 1);
    exec("exec say --configfile absent").exits(1).stderr_has("work/app/absent");
}

#[test]
fn a_disabled_source_is_not_used() {
    let rig = Rig::new(&[Nupkg::say("1.0.0")]);
    let disabled =
        r#"<disabledPackageSources><add key="feed" value="true"/></disabledPackageSources>"#;
    rig.configure(r#"<add key="feed" value="feed"/>"#, disabled);
    rig.install("say").exits(1).stderr_has("no package source is enabled");
}

#[test]
fn mapping_applies_to_each_package_but_not_to_sources_on_the_command_line() {
    let rig =
        Rig::new(&[Nupkg::pointer("1.0.0", &["any"]), Nupkg::script("Say.any", "1.0.0", "say")]);
    Nupkg::say("9.0.0").write(rig.path("public"));
    let map = |pattern: &str| {
        let mapping = format!(
            r#"<packageSourceMapping><packageSource key="feed"><package pattern="{pattern}"/>
            </packageSource></packageSourceMapping>"#
        );
        rig.configure(
            r#"<add key="public" value="public"/><add key="feed" value="feed"/>"#,
            &mapping,
        );
    };
    map("Say");
    rig.install("say").exits(1).stderr_has("maps Say.any to no enabled source");
    rig.tool("exec say --add-source public").stdout_is("Say 9.0.0\n");
    map("Say*");
    rig.install("say").succeeds();
    rig.says("Say.any 1.0.0");
}

#[test]
fn a_file_is_read_as_windows_saves_it() {
    let rig = Rig::new(&[]);
    Nupkg::say("1.0.0").write(rig.path("пакеты"));
    let body = sources("\r\n<!-- ours --><add key=\"a\" value=\"пакеты\\\" future=\"1\"/>\r\n");
    let text = format!("\u{feff}<?xml version=\"1.0\" encoding=\"utf-8\"?>\r\n{body}");
    rig.write("nuget.config", Vec::from_iter(text.encode_utf16().flat_map(u16::to_le_bytes)));
    rig.tool("exec say").stdout_is("Say 1.0.0\n");
}

#[test]
fn a_broken_file_is_quoted_unless_it_may_hold_a_secret() {
    let rig = Rig::new(&[]);
    let transcript = [
        r#"<add key="a" Value="feed"/>"#,
        r#"<add key="a" value="feed" allowInsecureConnections="yes"/>"#,
        r#"<add key="ClearTextPassword" value="s3<cret"/>"#,
    ]
    .map(|source| {
        rig.write("nuget.config", sources(&format!("\n{source}\n")));
        rig.install("say").exits(1).stderr
    });
    insta::assert_snapshot!(rig.redact(transcript.concat()), @r#"
    error: cannot read [ROOT]/nuget.config: `Value` is in the wrong letter case
      --> [ROOT]/nuget.config:2:1
      |
    2 | <add key="a" Value="feed"/>
      | ^
      hint: write `value`
    error: cannot read [ROOT]/nuget.config: `allowInsecureConnections` must be true or false
      --> [ROOT]/nuget.config:2:1
      |
    2 | <add key="a" value="feed" allowInsecureConnectio...
      | ^
      hint: correct the file, or restore it from its source
    error: cannot read [ROOT]/nuget.config: invalid XML: expected '"' not '<' (line 2, column 39)
      hint: correct the file, or restore it from its source
    "#);
}

#[test]
fn a_broken_link_is_not_passed_over() {
    for (file, target) in
        [("nuget.config", "nuget.config"), ("NuGet.Config", "gone"), ("dotnet-tools.json", "gone")]
    {
        let rig = Rig::new(&[Nupkg::say("1.0.0")]);
        testapps::files::create_dir(rig.path("work"));
        testapps::files::symlink(target, rig.path("work").join(file));
        let outcome = rig.hostkit("exec say").current_dir(rig.path("work")).run();
        outcome.exits(1).stderr_has("cannot read").stderr_has(format!("work/{file}"));
    }
}

#[test]
fn letter_case_is_ignored_where_nuget_ignores_it() {
    let rig = Rig::new(&[Nupkg::say("1.0.0")]);
    let text = r#"<Configuration><packageSources>
        <add key="a" value="ftp://a"/><Clear/><Add key="b" value="feed"/><add key="c" value="ftp://c"/>
        </packageSources><disabledPackageSources><add key="C" value="true"/></disabledPackageSources>
        </Configuration>"#;
    rig.write("nuget.config", text);
    rig.tool("exec say").stdout_is("Say 1.0.0\n");
}
