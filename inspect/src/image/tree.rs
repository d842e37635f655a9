//! A file system in memory: names, owners, modes and links. Every path resolves inside it.

use std::collections::BTreeMap;

use super::content::Content;
use super::error::ImageError;

const MOST_FILES: usize = 2_000_000;
const MOST_NAME_BYTES: usize = 256 << 20;
/// Both are Linux's own limits.
const MOST_LINKS: usize = 40;
const PATH_MAX: usize = 4096;

#[derive(Clone, Debug)]
pub struct Node {
    pub kind: NodeKind,
    pub mode: u32,
    pub uid: u64,
    pub gid: u64,
}

#[derive(Clone, Debug)]
pub enum NodeKind {
    Folder(BTreeMap<String, usize>),
    File(Content),
    Link(String),
    /// A device, a pipe or a sparse file.
    Special,
}

impl Node {
    /// A folder as it is when no layer says more of it.
    pub fn folder() -> Node {
        Node { kind: NodeKind::Folder(BTreeMap::new()), mode: 0o755, uid: 0, gid: 0 }
    }

    pub fn is_folder(&self) -> bool {
        matches!(self.kind, NodeKind::Folder(_))
    }

    pub fn content(&self) -> Option<&Content> {
        let NodeKind::File(content) = &self.kind else { return None };
        Some(content)
    }

    fn child(&self, name: &str) -> Option<usize> {
        let NodeKind::Folder(children) = &self.kind else { return None };
        children.get(name).copied()
    }
}

/// Where a path leads.
pub struct Lookup<'t> {
    /// The path with no link, `.` or `..` in it, as far as it exists.
    pub path: String,
    /// What is there, or else the last thing on the way that is.
    pub node: &'t Node,
    pub exists: bool,
    /// The first folder on the way that may not be entered.
    pub closed: Option<String>,
    id: usize,
}

#[derive(Clone, Debug)]
pub struct Tree {
    /// The root comes first. What is removed stays here, and so still counts against the limit.
    nodes: Vec<Node>,
    name_bytes: usize,
}

impl Tree {
    pub fn new() -> Tree {
        Tree { nodes: vec![Node::folder()], name_bytes: 0 }
    }

    /// What `path` leads to, for a user who may go anywhere.
    pub fn get(&self, path: &str) -> Option<&Node> {
        let lookup = self.lookup(path, &|_| true);
        lookup.exists.then_some(lookup.node)
    }

    /// Like [`Tree::get`], but a link at the end of `path` is not followed.
    pub fn get_link(&self, path: &str) -> Option<&Node> {
        let (parent, name) = split(path);
        Some(&self.nodes[self.get(parent)?.child(name)?])
    }

    /// Follows `path` from the root as Linux would, with the root as its own parent.
    pub fn lookup<'t>(&'t self, path: &str, may_enter: &dyn Fn(&Node) -> bool) -> Lookup<'t> {
        let mut trail: Vec<(&str, usize)> = Vec::new();
        let text = |trail: &[(&str, usize)]| -> String {
            format!("/{}", Vec::from_iter(trail.iter().map(|(name, _)| *name)).join("/"))
        };
        let last = |trail: &[(&str, usize)]| trail.last().map_or(0, |&(_, id)| id);
        let (mut links, mut closed, mut exists) = (0, None, path.len() <= PATH_MAX);
        let mut left = if exists { Vec::from_iter(parts(path).rev()) } else { Vec::new() };
        while exists && let Some(name) = left.pop() {
            let folder = &self.nodes[last(&trail)];
            if folder.is_folder() && closed.is_none() && !may_enter(folder) {
                closed = Some(text(&trail));
            }
            match folder.child(name).map(|id| (id, &self.nodes[id].kind)) {
                None if name == ".." && folder.is_folder() => drop(trail.pop()),
                None => exists = false,
                Some((_, NodeKind::Link(target))) => {
                    links += 1;
                    exists = links <= MOST_LINKS && !target.is_empty();
                    if target.starts_with('/') {
                        trail.clear();
                    }
                    left.extend(parts(target).rev());
                }
                Some((id, _)) => trail.push((name, id)),
            }
        }
        let id = last(&trail);
        Lookup { path: text(&trail), node: &self.nodes[id], exists, closed, id }
    }

    /// The names and nodes in `folder`.
    pub fn children<'t>(&'t self, folder: &'t Node) -> impl Iterator<Item = (&'t str, &'t Node)> {
        let children = match &folder.kind {
            NodeKind::Folder(children) => Some(children),
            _ => None,
        };
        children.into_iter().flatten().map(|(name, &id)| (name.as_str(), &self.nodes[id]))
    }

    /// Puts `node` at `path`. A folder keeps what it holds, and anything else is replaced.
    pub fn insert(&mut self, path: &str, node: Node) -> Result<(), ImageError> {
        let target = if let NodeKind::Link(target) = &node.kind { target.len() } else { 0 };
        if path.len().max(target) > PATH_MAX {
            return Err(ImageError::Limit("4,096 bytes in a path"));
        }
        self.name_bytes += target;
        let path = normalize(path);
        let (parent, name) = split(&path);
        let parent = self.make_folder(parent)?;
        let existing = if name.is_empty() { Some(0) } else { self.nodes[parent].child(name) };
        match existing.map(|id| &mut self.nodes[id]) {
            Some(old) if old.is_folder() && node.is_folder() => {
                (old.mode, old.uid, old.gid) = (node.mode, node.uid, node.gid);
            }
            _ if name.is_empty() => {}
            _ => drop(self.attach(parent, name, node)?),
        }
        Ok(())
    }

    /// Removes `name` from `folder`, or all that it holds. A link on the way is not followed, as
    /// it belongs to a lower layer than the whiteout does.
    pub fn remove(&mut self, folder: &str, name: Option<&str>) {
        let found = parts(&normalize(folder)).try_fold(0, |id, part| self.nodes[id].child(part));
        if let Some(NodeKind::Folder(children)) = found.map(|id| &mut self.nodes[id].kind) {
            match name {
                Some(name) => drop(children.remove(name)),
                None => children.clear(),
            }
        }
    }

    /// The folder at `path`, which is made in place of whatever else is in the way.
    fn make_folder(&mut self, path: &str) -> Result<usize, ImageError> {
        let folder_at = |tree: &Tree, path: &str| {
            let lookup = tree.lookup(path, &|_| true);
            (lookup.exists && lookup.node.is_folder()).then_some(lookup.id)
        };
        if let Some(id) = folder_at(self, path) {
            return Ok(id);
        }
        let (mut id, mut so_far, mut links) = (0, String::new(), 0);
        for name in parts(path) {
            so_far.extend(["/", name]);
            let existing = match self.nodes[id].child(name).map(|id| (id, &self.nodes[id].kind)) {
                Some((id, NodeKind::Folder(_))) => Some(id),
                Some((_, NodeKind::Link(_))) if links < MOST_LINKS => {
                    links += 1;
                    folder_at(self, &so_far)
                }
                _ => None,
            };
            id = match existing {
                Some(id) => id,
                None => self.attach(id, name, Node::folder())?,
            };
        }
        Ok(id)
    }

    fn attach(&mut self, parent: usize, name: &str, node: Node) -> Result<usize, ImageError> {
        let id = self.nodes.len();
        self.name_bytes += name.len();
        if id > MOST_FILES {
            return Err(ImageError::Limit("2,000,000 files"));
        } else if self.name_bytes > MOST_NAME_BYTES {
            return Err(ImageError::Limit("256 MiB of file names"));
        }
        self.nodes.push(node);
        if let NodeKind::Folder(children) = &mut self.nodes[parent].kind {
            children.insert(name.into(), id);
        }
        Ok(id)
    }
}

pub fn parts(path: &str) -> impl DoubleEndedIterator<Item = &str> {
    path.split('/').filter(|part| !matches!(*part, "" | "."))
}

/// The folder and the last name of `path`.
pub fn split(path: &str) -> (&str, &str) {
    path.rsplit_once('/').unwrap_or(("", path))
}

/// `path` as seen from the folder `base`.
pub fn join(base: &str, path: &str) -> String {
    if path.starts_with('/') {
        path.into()
    } else {
        format!("{}/{path}", base.trim_end_matches('/'))
    }
}

/// `path` from the root, with each `..` taken to undo the name before it.
pub fn normalize(path: &str) -> String {
    let mut names = Vec::new();
    for part in parts(path) {
        match part {
            ".." => drop(names.pop()),
            name => names.push(name),
        }
    }
    format!("/{}", names.join("/"))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn with_links(links: &[(&str, &str)]) -> Tree {
        let mut tree = Tree::new();
        tree.insert("usr/lib/z", Node { kind: NodeKind::Special, ..Node::folder() }).unwrap();
        for (path, target) in links {
            let kind = NodeKind::Link(target.to_string());
            tree.insert(path, Node { kind, ..Node::folder() }).unwrap();
        }
        tree
    }

    fn real(tree: &Tree, path: &str) -> Option<String> {
        Some(tree.lookup(path, &|_| true)).filter(|it| it.exists).map(|it| it.path)
    }

    #[test]
    fn paths_resolve_as_in_a_chroot() {
        let tree = with_links(&[("lib", "usr/lib"), ("up", "../../.."), ("a/b", "/lib/z")]);
        for path in ["/lib/z", "up/lib/./z", "a/b", "/../lib/../lib/z"] {
            assert_eq!(real(&tree, path).as_deref(), Some("/usr/lib/z"), "{path}");
        }
        for path in ["/lib/z/..", "/absent/../lib", "/up/etc/passwd"] {
            assert_eq!(real(&tree, path), None, "{path}");
        }
    }

    #[test]
    fn forty_links_are_followed_and_no_more() {
        let mut tree = with_links(&[("0", "usr")]);
        for index in 1..=40 {
            let kind = NodeKind::Link((index - 1).to_string());
            tree.insert(&index.to_string(), Node { kind, ..Node::folder() }).unwrap();
        }
        assert_eq!((real(&tree, "39").as_deref(), real(&tree, "40")), (Some("/usr"), None));
    }

    #[test]
    fn files_go_through_links_and_whiteouts_do_not() {
        let mut tree = with_links(&[("lib", "/usr/lib"), ("lib/new/y", "../z")]);
        tree.remove("lib", None);
        assert_eq!(real(&tree, "usr/lib/new/y").as_deref(), Some("/usr/lib/z"));
        tree.remove("usr/lib", Some("z"));
        assert_eq!(real(&tree, "usr/lib/new/y"), None);
    }
}
