//! The MSBuild files that declare RIDs.

use std::path::Path;

use packages::rid::{Mode, declare_compatibility, generate};
use resolver::internal::source::Source;
use resolver::internal::source::json::{Members, Skip};
use serde_json::Value;

use crate::scratch::{Scratch, parts, shown};

/// runtimeGroups.props gives a graph with no loose ends.
pub fn props(input: &[u8]) -> bool {
    let scratch = Scratch::new();
    let generated = generate(&scratch.write("props", input), &scratch.path(""), Mode::Write, &());
    let Some(graph) = shown(generated).map(|generated| generated.graph) else { return false };
    assert!(graph.rids().flat_map(|rid| graph.imports(rid)).all(|import| graph.contains(import)));
    true
}

/// A project and a deps.json. Declaring changes one member and no other, and only once.
pub fn compat(input: &[u8]) -> bool {
    const KEY: &str = "runtimeCompatibility";
    let (scratch, [project, manifest]) = (Scratch::new(), parts(input));
    let (project, original) = (scratch.write("csproj", project), scratch.write("old", manifest));
    let edited = scratch.write("App.deps.json", manifest);
    if shown(declare_compatibility(&edited, &project)).is_none() {
        return false;
    }
    assert!(!declare_compatibility(&edited, &project).unwrap().was_written);

    let others = |path: &Path| {
        let source = Source::read(path).unwrap();
        let members = source.json::<Members<Skip>>().unwrap().0.into_iter();
        let keys = Vec::from_iter(members.map(|(key, _)| key.to_string()).filter(|it| it != KEY));
        (keys, source.json::<Value>().ok())
    };
    let ((old_keys, old), (new_keys, new)) = (others(&original), others(&edited));
    assert_eq!(old_keys, new_keys);
    if let Some(old) = old {
        assert!(old_keys.iter().all(|key| Some(&old[key]) == new.as_ref().map(|new| &new[key])));
    }
    true
}
