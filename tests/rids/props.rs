//! `hostkit rid generate`: reading the props file.

use crate::encodings;
use crate::generate::{generate, props};

#[track_caller]
fn refuses(groups: &str, cause: &str) {
    let generated = generate(props(groups));
    generated.outcome.exits(1).stderr_has(cause);
    assert!(!generated.sandbox.path("out").exists());
}

fn numbers(count: usize) -> String {
    (0..count).map(|number| format!("{number};")).collect()
}

#[test]
fn a_file_is_read_as_people_write_it() {
    let text = r#"<?xml version="1.0" encoding="utf-8"?>
    <Project xmlns="http://schemas.microsoft.com/developer/msbuild/2003">
      <PropertyGroup Condition="'$(A)' == ''"><A>a</A></PropertyGroup>
      <ItemGroup>
        <None Include="$(A)" />
        <runtimegroup Include=" os ">
          <versions>
            1; <!-- 2; -->
            &#51;;;
          </versions>
          <TreatVersionsAsCompatible> False </TreatVersionsAsCompatible>
          <Notes>Сборка, 2019</Notes>
        </runtimegroup>
      </ItemGroup>
      <Target Name="T"><ItemGroup><RuntimeGroup Include="os.9" /></ItemGroup></Target>
    </Project>"#;
    for file in encodings(text) {
        assert_eq!(generate(file).imports(""), "os:\nos.1: os\nos.3: os\n");
    }
}

#[test]
fn a_copy_of_the_groups_can_add_to_their_metadata() {
    for own in ["%(AdditionalQualifiers)", "%(RuntimeGroup.AdditionalQualifiers)"] {
        let generated = generate(format!(
            r#"<ItemGroup>
                 <RuntimeGroup Include="os" AdditionalQualifiers="aot" />
                 <RuntimeGroup Include="other" Parent="os" />
                 <RuntimeGroupWithQualifiers Include="@(RuntimeGroup)">
                   <AdditionalQualifiers>{own};rt</AdditionalQualifiers>
                 </RuntimeGroupWithQualifiers>
                 <RuntimeGroupWithQualifiers Include="aot;rt" />
               </ItemGroup>"#
        ));
        let expected = "os:\nos-aot: os aot\nos-rt: os rt\nother: os\nother-rt: other os-rt\n";
        assert_eq!(generated.imports("o"), expected);
    }
}

#[test]
fn a_group_below_the_copy_is_left_out_with_a_warning() {
    let late = r#"<RuntimeGroup Include="late" /></ItemGroup>"#;
    let generated = generate(props("").replace("</ItemGroup>", late));
    assert_eq!(generated.imports("late"), "");
    generated.outcome.stderr_has("warning: the RuntimeGroup `late`");
}

#[test]
fn an_undefined_import_is_traced_to_its_group() {
    let group = r#"<RuntimeGroup Include="os" Parent="linux" Architectures="mips" />"#;
    insta::assert_snapshot!(generate(props(group)).outcome, @r#"
    exit code: 1
    --- stderr
    error: cannot read groups.props: `os-mips` imports `linux-mips`, which no group defines
      --> groups.props:4:15
      |
    4 | <RuntimeGroup Include="os" Parent="linux" Architectures="mips"...
      |               ^
      hint: define `linux-mips`, or list it in this group's OmitRIDReferences
    "#);
}

#[test]
fn mistakes_are_named() {
    for (attributes, cause) in [
        (r#"Include="linux" Parent="any""#, "`linux` is defined twice, importing [unix] and then"),
        (r#"Include="os" Parent="linux;unix""#, "more than one Parent"),
        (r#"Include="os" OmitVersionDelimiter="yes""#, "write true or false"),
        (r#"Include="os" Versions="1, 2""#, "`1, 2` is not a single name"),
        (r#"Include="os" Versions="&#x9b;2J""#, r"`\u{9b}2J` is not a single name"),
        (r#"Parent="linux""#, "no `Include`"),
        (r#"Include="os"#, "invalid XML"),
    ] {
        refuses(&format!("<RuntimeGroup {attributes} />"), cause);
    }
    generate("<Project />").outcome.exits(1).stderr_has("it has no RuntimeGroup items");
    let stray = r#"<Project><RuntimeGroup Include="os" /></Project>"#;
    generate(stray).outcome.exits(1).stderr_has("`RuntimeGroup` is outside any ItemGroup");
}

#[test]
fn what_needs_msbuild_is_not_guessed_at() {
    for groups in [
        r#"<RuntimeGroup Include="os" Versions="$(Versions)" />"#,
        r#"<RuntimeGroup Include="os" Versions="%(Unknown)" />"#,
        r#"<RuntimeGroup Include="@(Other)" />"#,
        r#"<RuntimeGroup Include="os" Condition="'$(A)' == 'a'" />"#,
        r#"<RuntimeGroup Include="os"><Parent Condition="false">unix</Parent></RuntimeGroup>"#,
        r#"</ItemGroup><ItemGroup Condition="false">"#,
        r#"<RuntimeGroup Remove="linux" />"#,
        "</ItemGroup><ItemDefinitionGroup><RuntimeGroup /></ItemDefinitionGroup><ItemGroup>",
    ] {
        refuses(groups, "only MSBuild can evaluate");
    }
}

#[test]
fn a_small_file_cannot_ask_for_unbounded_work() {
    let group = |metadata: String| format!(r#"<RuntimeGroup Include="os" {metadata} />"#);
    let many = numbers(2_000);
    refuses(&group(format!(r#"Versions="{many}" Architectures="{many}""#)), "20000 RIDs");
    refuses(&format!(r#"<RuntimeGroup Include="{many}" OmitRIDs="{many}" />"#), "1000000 names");
    refuses(&group(format!(r#"Parent="{}""#, "p".repeat(101))), "100 bytes");
    let long = many.replace(';', &format!("{};", "x".repeat(90)));
    refuses(&group(format!(r#"Versions="{long}""#)), "8 MiB");
}
