//! The user that a container runs as, and what the modes of files allow them.

use super::tree::{Node, Tree};

pub const READ: u32 = 4;
pub const WRITE: u32 = 2;
pub const EXECUTE: u32 = 1;

#[derive(Debug)]
pub struct User {
    uid: u64,
    groups: Vec<u64>,
    /// What the engine sets `HOME` to, unless the image does.
    pub home: String,
}

impl User {
    pub fn root() -> User {
        User { uid: 0, groups: vec![0], home: "/root".into() }
    }

    /// The user for a `USER` line: a name or a number, and optionally `:GROUP`. `None` if it has a
    /// name that the image does not know.
    pub fn named(line: &str, tree: &Tree) -> Option<User> {
        let (user, group) = line.split_once(':').unwrap_or((line, ""));
        let user = if user.is_empty() { "0" } else { user };
        let (passwd, groups) = (text(tree, "etc/passwd"), text(tree, "etc/group"));
        let number = |record: &[&str], field: usize| record.get(field)?.parse::<u64>().ok();
        let is_named = |record: &[&str], name| record[0] == name || record.get(2) == Some(&name);

        let account = records(&passwd).find(|record| is_named(record, user)).unwrap_or_default();
        let uid = number(&account, 2).or(user.parse().ok())?;
        let groups = if group.is_empty() {
            let is_member = |record: &Vec<&str>| {
                let mut members = record.get(3).into_iter().flat_map(|list| list.split(','));
                members.any(|member| Some(&member) == account.first())
            };
            let others = records(&groups).filter(is_member).filter_map(|it| number(&it, 2));
            others.chain([number(&account, 3).unwrap_or(0)]).collect()
        } else {
            let record = records(&groups).find(|record| is_named(record, group));
            vec![record.and_then(|it| number(&it, 2)).or(group.parse().ok())?]
        };
        Some(User { uid, groups, home: account.get(5).unwrap_or(&"/").to_string() })
    }

    pub fn is_root(&self) -> bool {
        self.uid == 0
    }

    /// `access` is one of [`READ`], [`WRITE`] and [`EXECUTE`].
    pub fn may(&self, access: u32, node: &Node) -> bool {
        if self.is_root() {
            access != EXECUTE || node.is_folder() || node.mode & 0o111 != 0
        } else if node.uid == self.uid {
            node.mode >> 6 & access != 0
        } else if self.groups.contains(&node.gid) {
            node.mode >> 3 & access != 0
        } else {
            node.mode & access != 0
        }
    }
}

/// The start of the small text file at `path`, or nothing.
pub fn text(tree: &Tree, path: &str) -> String {
    const LONGEST: usize = 1 << 20;
    let bytes = tree.get(path).and_then(Node::content).and_then(|content| content.map().ok());
    let bytes = bytes.as_deref().unwrap_or_default();
    String::from_utf8_lossy(&bytes[..bytes.len().min(LONGEST)]).into()
}

fn records(text: &str) -> impl Iterator<Item = Vec<&str>> {
    text.lines().map(|line| line.trim().split(':').collect())
}
