use std::path::{Path, is_separator};

use foldhash::HashSet;

/// Folders to search, each once, with the serviced ones first.
#[derive(Default)]
pub(super) struct SearchDirs {
    dirs: Vec<String>,
    seen: HashSet<String>,
}

impl SearchDirs {
    pub fn add(&mut self, dir: &str) {
        if !self.seen.contains(dir) {
            self.seen.insert(dir.into());
            self.dirs.push(dir.into());
        }
    }

    pub fn into_paths(self, servicing: Option<&Path>) -> Vec<String> {
        let Some(servicing) = servicing else { return self.dirs };
        let is_serviced = |dir: &String| Path::new(dir).starts_with(servicing);
        let (serviced, others): (Vec<_>, Vec<_>) = self.dirs.into_iter().partition(is_serviced);
        [serviced, others].concat()
    }
}

/// `path` without its last part or the separator before that.
pub(super) fn parent(path: &str) -> &str {
    path.bytes().rposition(|byte| is_separator(byte.into())).map_or("", |end| &path[..end])
}
