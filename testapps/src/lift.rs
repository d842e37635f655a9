//! Turning the runtime of a self-contained app back into an install, for want of a real one.

use std::path::Path;

use serde_json::{Map, Value, json};

use crate::layout::{last_segments, members};
use crate::{NETCORE, files};

/// Makes a shared framework under `root` of the runtime pack that lies beside `assembly`.
///
/// It lacks the assemblies that the app gets from packages instead, so it suits only small apps.
pub(crate) fn runtime(assembly: &Path, root: &Path) {
    let app = files::read_json(assembly.with_extension("deps.json"));
    let target = app["runtimeTarget"]["name"].as_str().expect("a runtime target");
    let (library, pack) = members(&app["targets"][target])
        .filter_map(|(id, assets)| Some((id.strip_prefix("runtimepack.")?, assets)))
        .find(|(id, _)| id.starts_with(NETCORE))
        .expect("a self-contained app has a runtime pack");

    let folder = root.join("shared").join(NETCORE).join(last_segments(library, 1));
    let [runtime, native] = ["runtime", "native"].map(|kind| by_file_name(&pack[kind]));
    for file in runtime.keys().chain(native.keys()) {
        files::mirror(assembly.with_file_name(file), folder.join(file));
    }
    let deps = json!({
        "runtimeTarget": app["runtimeTarget"],
        "targets": { target: { library: { "runtime": runtime, "native": native } } },
        "libraries": { library: { "type": "package", "sha512": "" } },
        "runtimes": app["runtimes"],
    });
    files::write_json(folder.join(format!("{NETCORE}.deps.json")), &deps);
}

fn by_file_name(assets: &Value) -> Map<String, Value> {
    let entry =
        |(path, details): (&String, &Value)| (last_segments(path, 1).into(), details.clone());
    members(assets).map(entry).collect()
}
