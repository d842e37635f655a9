//! The lines that both hosts are given. [`Layout::observe`](super::Layout::observe) has the syntax.

/// Every way to start an app. Options go in place of `{}`, where a way takes any.
const WAYS: [&str; 13] = [
    "dotnet/dotnet {} app/App.dll x",
    "dotnet/dotnet exec {} app/App.dll x",
    "dotnet/dotnet {} build x",
    "app/App {} x",
    "app/Own {} x",
    "single/App {} x",
    "single/Own {} x",
    "./script x",
    "call main @/dotnet/dotnet @/dotnet @/dotnet/dotnet.dll dotnet {} app/App.dll x",
    "call run NULL NULL {} app/App.dll x",
    "call native-dirs @/dotnet/dotnet {} app/App.dll",
    "call embed NULL NULL app/App.runtimeconfig.json",
    "call frameworks NULL NULL app/App.runtimeconfig.json",
];

const VARIABLES: &str = "
    UNUSED=1
    DOTNET_ROOT=dotnet
    DOTNET_ROOT=@/to-dotnet/
    DOTNET_ROOT_X64=@/dotnet DOTNET_ROOT=@/empty
    DOTNET_ROOT_X64=@/absent
    DOTNET_ROOT_X64=''
    DOTNET_MULTILEVEL_LOOKUP=1
    DOTNET_ROLL_FORWARD=latestMAJOR
    DOTNET_ROLL_FORWARD=Disable
    DOTNET_ROLL_FORWARD=sideways
    DOTNET_ROLL_FORWARD=''
    DOTNET_ROLL_FORWARD=LatestMinor DOTNET_ROLL_FORWARD_TO_PRERELEASE=1
    DOTNET_ROLL_FORWARD=LatestMinor DOTNET_ROLL_FORWARD_TO_PRERELEASE=true
    DOTNET_ROLL_FORWARD=LatestMinor DOTNET_ROLL_FORWARD_TO_PRERELEASE=01
    DOTNET_DISABLE_RUNTIME_VERSIONS=#.0.2
    DOTNET_DISABLE_RUNTIME_VERSIONS=;#.0.1;#.0.2; DOTNET_ROLL_FORWARD_ON_NO_CANDIDATE_FX=0
    DOTNET_DISABLE_RUNTIME_VERSIONS=#.0.1;#.0.2 DOTNET_ROLL_FORWARD_ON_NO_CANDIDATE_FX=two
    DOTNET_DISABLE_RUNTIME_VERSIONS=#.0.1;#.0.2 DOTNET_ROLL_FORWARD_ON_NO_CANDIDATE_FX=2
    DOTNET_RUNTIME_ID=custom
    DOTNET_RUNTIME_ID=win-x64
    DOTNET_STARTUP_HOOKS=/a.dll:relative.dll:
    DOTNET_SHARED_STORE=:absent:to-stores
    DOTNET_SHARED_STORE=stores DOTNET_ADDITIONAL_DEPS=extra/App.deps.json
    DOTNET_SHARED_STORE=@/stores DOTNET_ADDITIONAL_DEPS=absent.deps.json::extra/
    DOTNET_ADDITIONAL_DEPS=@/extra/App.deps.json
    CORE_SERVICING=servicing
    CORE_SERVICING=absent
    DOTNET_BUNDLE_EXTRACT_BASE_DIR=fresh/below
    DOTNET_BUNDLE_EXTRACT_BASE_DIR=@/to-home/
    DOTNET_BUNDLE_EXTRACT_BASE_DIR=@/to-home/fresh
    DOTNET_BUNDLE_EXTRACT_BASE_DIR=@/script
    HOME=home
    HOME=@/to-home/
    HOME=@/absent
    DOTNET_HOST_TRACE=1 DOTNET_HOST_TRACEFILE=@/empty
    COREHOST_TRACE=1 COREHOST_TRACEFILE=@/absent/log COREHOST_TRACE_VERBOSITY=x
    PLUGIN=''
    PLUGIN=plugin/Plugin.dll
    PLUGIN=@/to-plugin/Plugin.dll
    PLUGIN=@/plugin/Plugin
    PLUGIN=@/plugin
    PLUGIN=@/loose/Loose.dll
    PLUGIN=@/Link.dll
    PLUGIN=@/absent.dll";

const OPTIONS: &str = "
    --roll-forward LATESTMINOR
    --roll-forward sideways
    --roll-forward ''
    --roll-forward Disable --ROLL-FORWARD Major
    --roll-forward Major --roll-forward-on-no-candidate-fx 2
    --roll-forward-on-no-candidate-fx x
    --fx-version #.0.1
    --fx-version #.0
    --fx-version ''
    --fx-version #.0.0 --roll-forward Major
    --additionalprobingpath to-cache --additionalprobingpath absent --additionalprobingpath cache/
    --additionalprobingpath cache/|arch|/|tfm| --additional-deps extra
    --additionalprobingpath ''
    --additional-deps ''
    --depsfile to-app/App.deps.json
    --depsfile plugin/Plugin.deps.json
    --depsfile absent.json
    --depsfile ''
    --runtimeconfig old/Old.runtimeconfig.json --roll-forward Major
    --runtimeconfig absent.json
    --runtimeconfig ''";

/// Lines with one odd argument in place of `{}`, each with the arguments that it is given.
const ARGUMENTS: [(&[&str], &str); 6] = [
    (
        &[
            "dotnet/dotnet {}",
            "dotnet/dotnet exec {}",
            "to-dotnet/dotnet exec --runtimeconfig app/App.runtimeconfig.json {}",
            "call run NULL NULL {}",
            "call native-dirs dotnet/dotnet {}",
        ],
        "Link.dll to-app/App.dll ./app/../app//App.dll app/App.exe app/App.dll/ app/app.dll app \
         loose/Loose.dll old/Old.dll absent.dll '' --roll-forward",
    ),
    (
        &[
            "call main @/dotnet/dotnet {} @/dotnet/dotnet.dll dotnet app/App.dll",
            "call main @/dotnet/dotnet {} @/dotnet/dotnet.dll dotnet build",
            "call run NULL {} app/App.dll",
            "call embed NULL {} app/App.runtimeconfig.json",
            "call frameworks NULL {} app/App.runtimeconfig.json",
            "call sdk {} @/pinned",
            "call sdks {}",
            "call info {}",
        ],
        "@/dotnet @/dotnet/ @/to-dotnet @/app/../dotnet dotnet @/empty @/absent '' NULL",
    ),
    (
        &["call embed NULL NULL {}", "call frameworks NULL NULL {}"],
        "to-app/App.runtimeconfig.json old/Old.runtimeconfig.json app/App.deps.json app/App.dll \
         app odd.config absent.json '' NULL",
    ),
    (
        &[
            "call main {} @/dotnet @/dotnet/dotnet.dll dotnet app/App.dll",
            "call run {} NULL app/App.dll",
            "call embed {} NULL app/App.runtimeconfig.json",
        ],
        "@/dotnet/dotnet @/to-dotnet/dotnet @/app/App @/absent '' NULL",
    ),
    (
        &["call main @/caller @/dotnet {} dotnet app/App.dll"],
        "@/app/App.dll @/Link.dll app/App.dll @/absent.dll '' NULL",
    ),
    (
        &["call sdk @/dotnet {}"],
        "@/pinned/ @/pinned/below pinned @/to-pinned @/to-below @/pinned/absent @/pinned/global.json \
         @/pinned/../empty @/local '' NULL",
    ),
];

const OTHERS: [&str; 4] =
    ["single/App2.dll x", "to-app/App x", "to-app/Own x", "dotnet/dotnet exec"];

pub fn variables() -> Vec<String> {
    let lines = items(VARIABLES).flat_map(|set| WAYS.map(|way| format!("{set} {way}")));
    lines.map(|line| line.replace(" {}", "")).collect()
}

pub fn options() -> Vec<String> {
    let ways = || WAYS.iter().filter(|way| way.contains("{}"));
    items(OPTIONS).flat_map(|options| ways().map(move |way| way.replace("{}", options))).collect()
}

pub fn arguments() -> Vec<String> {
    let mut lines = Vec::from(OTHERS.map(String::from));
    for (templates, arguments) in ARGUMENTS {
        for argument in arguments.split_whitespace() {
            lines.extend(templates.iter().map(|line| line.replace("{}", argument)));
        }
    }
    lines
}

fn items(list: &'static str) -> impl Iterator<Item = &'static str> {
    list.trim().lines().map(str::trim)
}
