use std::borrow::Cow;
use std::path::{MAIN_SEPARATOR, MAIN_SEPARATOR_STR, Path};

/// A file's path in two parts. Most are joined only once, straight into a path list.
#[derive(Clone)]
pub(crate) struct Location<'m> {
    /// Has no separator at its end. `None` if `rest` is the whole path.
    pub dir: Option<&'m str>,
    pub rest: Cow<'m, str>,
}

impl<'m> Location<'m> {
    /// A path from a manifest, within `dir`. As in Microsoft's host, an absolute one stands alone.
    pub fn new(dir: &'m str, path: &'m str) -> Self {
        let dir = dir.strip_suffix(MAIN_SEPARATOR).unwrap_or(dir);
        let rest = match MAIN_SEPARATOR {
            '/' => path.into(),
            _ => path.replace('/', MAIN_SEPARATOR_STR).into(),
        };
        Location { dir: Some(dir).filter(|_| !Path::new(path).has_root()), rest }
    }

    pub fn whole(path: impl Into<Cow<'m, str>>) -> Self {
        Location { dir: None, rest: path.into() }
    }

    pub fn parts(&self) -> [&str; 3] {
        match self.dir {
            Some(dir) => [dir, MAIN_SEPARATOR_STR, &self.rest],
            None => ["", "", &self.rest],
        }
    }

    pub fn joined(&self) -> String {
        self.parts().concat()
    }

    pub fn is(&self, path: &str) -> bool {
        self.parts().iter().rev().try_fold(path, |path, part| path.strip_suffix(part)) == Some("")
    }
}
