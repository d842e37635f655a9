//! Every relative link in the README and the docs leads to a file, and to a heading in it.

use std::path::Path;

use pulldown_cmark::{Event, Options, Parser, Tag, TagEnd};
use testapps::files;
use walkdir::WalkDir;

#[test]
fn every_link_leads_somewhere() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    let is_source = |name: &str| name != "target" && !name.starts_with('.');
    let walk = WalkDir::new(root).min_depth(1).sort_by_file_name().into_iter();
    let files = walk.filter_entry(|entry| entry.file_name().to_str().is_some_and(is_source));
    let (mut count, mut broken) = (0, Vec::new());
    for page in files.map(|entry| entry.unwrap().into_path()).filter(|file| is_page(file)) {
        for link in links(&files::read(&page)) {
            count += 1;
            if !leads_somewhere(&page, &link) {
                broken.push(format!("{}: {link}", page.strip_prefix(root).unwrap().display()));
            }
        }
    }
    assert!(count > 50, "only {count} links were found");
    assert!(broken.is_empty(), "these links lead nowhere:\n{}", broken.join("\n"));
}

#[test]
fn anchors_are_made_as_github_makes_them() {
    let page = "# `host`, and .NET 10\n\n    # code\n\n## A_b\n## A_b\n";
    assert_eq!(anchors(page), ["host-and-net-10", "a_b", "a_b-1"]);
}

fn is_page(file: &Path) -> bool {
    file.extension().is_some_and(|extension| extension == "md")
}

fn leads_somewhere(page: &Path, link: &str) -> bool {
    let (path, anchor) = link.split_once('#').unwrap_or((link, ""));
    let file = if path.is_empty() { page.into() } else { page.with_file_name(path) };
    file.exists()
        && (anchor.is_empty() || anchors(&files::read(file)).iter().any(|known| known == anchor))
}

/// The targets of the links and images that name no other site.
fn links(page: &str) -> Vec<String> {
    let targets = Parser::new_ext(page, Options::ENABLE_TABLES).filter_map(|event| match event {
        Event::Start(Tag::Link { dest_url, .. } | Tag::Image { dest_url, .. }) => Some(dest_url),
        _ => None,
    });
    targets.filter(|target| !target.contains("://")).map(String::from).collect()
}

fn anchors(page: &str) -> Vec<String> {
    let (mut names, mut anchors, mut text) = (Vec::new(), Vec::new(), String::new());
    for event in Parser::new(page) {
        match event {
            Event::Start(Tag::Heading { .. }) => text.clear(),
            Event::Text(part) | Event::Code(part) => text += &part,
            Event::End(TagEnd::Heading(_)) => {
                let mut name = text.to_lowercase().replace(' ', "-");
                name.retain(|letter| letter.is_alphanumeric() || "-_".contains(letter));
                anchors.push(match names.iter().filter(|earlier| **earlier == name).count() {
                    0 => name.clone(),
                    repeats => format!("{name}-{repeats}"),
                });
                names.push(name);
            }
            _ => {}
        }
    }
    anchors
}
