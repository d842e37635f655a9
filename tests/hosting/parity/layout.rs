//! The same install and apps twice: once with Microsoft's host, and once with ours.

use std::collections::BTreeSet;
use std::fs;
use std::path::{Path, PathBuf};

use platform::apphost;
use resolver::Install;
use testapps::{App, Framework, NETCORE, Run, Sandbox, cc, files, json, sdk};

use crate::rig::{HOST, built};

/// The files of one host.
struct Parts {
    dotnet: PathBuf,
    hostfxr: PathBuf,
    hostpolicy: Option<PathBuf>,
    apphost: PathBuf,
}

pub struct Layout {
    sandbox: Sandbox,
    /// That of Microsoft's host, such as 10.0.12.
    version: resolver::Version,
}

impl Layout {
    /// Microsoft's side, with the host of the install `real`, and then ours.
    pub fn both(real: &Path) -> [Layout; 2] {
        let install = Install::at(real);
        let version = install.host_version().expect("an install with Microsoft's host");
        let theirs = Parts {
            dotnet: real.join("dotnet"),
            hostfxr: install.hostfxr().unwrap(),
            hostpolicy: Some(real.join(format!("shared/{NETCORE}/{version}/libhostpolicy.so"))),
            apphost: microsofts_apphost(),
        };
        let ours = Parts {
            dotnet: HOST.into(),
            hostfxr: built().join("libhostfxr.so"),
            hostpolicy: None,
            apphost: HOST.into(),
        };
        [theirs, ours].map(|parts| {
            let layout = Layout { sandbox: Sandbox::new(), version: version.clone() };
            layout.write_install(&parts);
            layout.write_apps(&parts);
            layout.write_places();
            layout
        })
    }

    /// Runs a line, and gives what can be compared of its outcome.
    ///
    /// Variables come first, as in a shell. `@` is the layout's folder, `#` the major version, and
    /// `''` nothing. `call` makes a call to the hostfxr library, as caller.c describes.
    pub fn observe(&self, line: &str) -> BTreeSet<String> {
        let library = format!("@/dotnet/host/fxr/{}/libhostfxr.so", self.version);
        let line = line.replace("call ", &format!("@/caller {library} "));
        let words = Vec::from_iter(line.split_whitespace().map(|word| self.expand(word)));
        let program = words.iter().position(|word| !word.contains('=')).expect("a program");

        let mut command = self.sandbox.command(&words[program]);
        command.args(&words[program + 1..]).env("DOTNET_ROOT", self.sandbox.path("dotnet"));
        command.env("PLUGIN", self.sandbox.path("plugin/Plugin.dll"));
        command.envs(words[..program].iter().filter_map(|word| word.split_once('=')));
        let outcome = command.run();

        let stdout = self.sandbox.redact(&outcome.stdout);
        let records = stdout.lines().filter_map(|line| line.strip_prefix("= "));
        records.flat_map(facts_in).chain([format!("exit code={}", outcome.code)]).collect()
    }

    fn expand(&self, word: &str) -> String {
        let word = word.replace("''", "").replace('#', &self.version.major().to_string());
        word.replace('@', self.sandbox.root().to_str().unwrap())
    }

    fn write_install(&self, parts: &Parts) {
        let root = self.sandbox.path("dotnet");
        let coreclr = self.sandbox.path("built/libcoreclr.so");
        cc::shared_library(include_str!("runtime.c"), &["-ldl"], &coreclr);
        cc::program(include_str!("caller.c"), &["-ldl"], self.sandbox.path("caller"));
        for version in ["#.0.1", "#.0.2", "#.1.0", "#.2.0-rc.1"] {
            let runtime = Framework::netcore(&self.expand(version));
            let dir = runtime.file("libcoreclr.so", &coreclr).write(&root);
            parts.hostpolicy.iter().for_each(|it| files::copy(it, dir.join("libhostpolicy.so")));
        }
        for version in ["#.0.100", "#.0.200"] {
            let dir = root.join("sdk").join(self.expand(version));
            App::portable("dotnet", &self.expand("#.0.0")).write(dir);
        }
        files::copy_program(&parts.dotnet, root.join("dotnet"));
        files::copy(&parts.hostfxr, root.join(format!("host/fxr/{}/libhostfxr.so", self.version)));
    }

    /// In `app` and `single`, `App` is Microsoft's executable on the layout's library, and `Own`
    /// is made from the layout's own template.
    fn write_apps(&self, parts: &Parts) {
        let native = |rid: &str| json!({ "rid": rid, "assetType": "native" });
        let assets = json!({
            "runtime": { "lib/Pkg.dll": {} },
            "resources": { "lib/de/Pkg.resources.dll": { "locale": "de" } },
            "runtimeTargets": {
                "runtimes/linux-x64/native/libpkg.so": native("linux-x64"),
                "runtimes/custom/native/libpkg.so": native("custom"),
            },
        });
        let app = App::portable("App", &self.expand("#.0.0")).option("tfm", "net");
        let app = app.package("Pkg/1.0.0", assets.clone());
        let dll = app.write(self.sandbox.path("app"));
        App::new("Plugin").package("Pkg/1.0.0", assets).write(self.sandbox.path("plugin"));
        App::portable("Old", "8.0.0").write(self.sandbox.path("old"));
        files::copy(&dll, self.sandbox.path("loose/Loose.dll"));

        for (name, template) in [("App", &microsofts_apphost()), ("Own", &parts.apphost)] {
            let mut image = fs::read(template).unwrap();
            apphost::bind(&mut image, "App.dll").unwrap();
            self.write_program(&format!("app/{name}"), &image);
            self.write_program(
                &format!("single/{name}"),
                &bundle(image, &self.sandbox.path("app")),
            );
        }
        self.write_program("script", self.expand("!@/app/Own\n").replace('!', "#!").as_bytes());
        files::copy_program(self.sandbox.path("single/App"), self.sandbox.path("single/App2.dll"));
    }

    /// What the variables and options of the cases name.
    fn write_places(&self) {
        let sandbox = &self.sandbox;
        for cache in ["stores/x64/net", "servicing/pkgs", "cache", "cache/x64/net"] {
            sandbox.write(format!("{cache}/pkg/1.0.0/lib/Pkg.dll"), "");
            sandbox.write(format!("{cache}/extra/1.0.0/lib/Extra.dll"), "");
        }
        let extra =
            App::new("App").package("Extra/1.0.0", json!({ "runtime": { "lib/Extra.dll": {} } }));
        extra.write(sandbox.path("extra"));
        extra.write(sandbox.path(self.expand(&format!("extra/shared/{NETCORE}/#.0.0"))));
        let pin = json!({ "sdk": { "version": self.expand("#.0.100") } });
        sandbox.write_json("pinned/global.json", &pin);
        sandbox.write_json("local/global.json", &json!({ "sdk": { "paths": ["../to-dotnet"] } }));
        for folder in ["empty", "pinned/below"] {
            files::create_dir(sandbox.path(folder));
        }
        for target in ["dotnet", "home", "app", "plugin", "cache", "stores", "pinned"] {
            files::symlink(sandbox.path(target), sandbox.path(format!("to-{target}")));
        }
        files::symlink(sandbox.path("app/App.dll"), sandbox.path("Link.dll"));
        files::symlink(sandbox.path("pinned/below"), sandbox.path("to-below"));
        sandbox.write("plugin/Plugin", "");
        files::copy(sandbox.path("app/App.runtimeconfig.json"), sandbox.path("odd.config"));
        files::copy(sandbox.path("app/App.dll"), sandbox.path("app/App.exe"));
    }

    fn write_program(&self, path: &str, image: &[u8]) {
        // A file that this process has written may still be open in a child of another thread.
        files::copy_program(self.sandbox.write("image", image), self.sandbox.path(path));
    }
}

fn microsofts_apphost() -> PathBuf {
    sdk::root().join("sdk").join(sdk::VERSION).join("AppHostTemplate/apphost")
}

/// The order of assemblies has no meaning, and nor has an empty item of a list.
fn facts_in(record: &str) -> Vec<String> {
    let (name, value) = record.split_once('=').unwrap();
    match name.ends_with("ASSEMBLIES") {
        true => value.split_terminator(':').map(|path| format!("{name} has {path}")).collect(),
        false => vec![format!("{name}={}", value.trim_end_matches(':'))],
    }
}

/// The executable `image` with the app in `dir` inside it, in version 6 of the format.
fn bundle(mut image: Vec<u8>, dir: &Path) -> Vec<u8> {
    let signature = apphost::bundle_signature();
    let marker = image.windows(signature.len()).position(|it| it == signature).unwrap() - 8;
    let (mut places, mut entries) = (Vec::new(), Vec::new());
    let contents = [
        (3, "App.deps.json"),
        (4, "App.runtimeconfig.json"),
        (1, "App.dll"),
        (1, "Pkg.dll"),
        (1, "de/Pkg.resources.dll"),
        (2, "runtimes/linux-x64/native/libpkg.so"),
    ];
    for (kind, path) in contents {
        let data = fs::read(dir.join(path)).unwrap();
        let data = if data.is_empty() { b"native".into() } else { data };
        let place = [image.len() as u64, data.len() as u64].map(u64::to_le_bytes).concat();
        entries.extend([&place, &[0; 8][..], &[kind, path.len() as u8], path.as_bytes()].concat());
        places.push(place);
        image.extend(data);
    }
    let header = image.len() as u64;
    image[marker..][..8].copy_from_slice(&header.to_le_bytes());
    image.extend([6, 0, contents.len() as u32].map(u32::to_le_bytes).concat());
    [&image, &b"\x02id"[..], &places[0], &places[1], &[0; 8], &entries].concat()
}
