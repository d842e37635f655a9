//! Reads items and properties from one MSBuild file, as written.
//!
//! Nothing is evaluated, so what only MSBuild could decide (a condition, a `$(Property)`) is
//! refused rather than guessed at. As in MSBuild, names ignore letter case.

use resolver::SourceError;
use resolver::internal::source::Source;
use roxmltree::{Document, Node};

/// The longest RID or part of one, in bytes.
const MAX_NAME: usize = 100;
/// The most items that are read from one file.
const MAX_ITEMS: usize = 100_000;

pub struct Project<'a> {
    source: &'a Source,
    document: Document<'a>,
}

impl<'a> Project<'a> {
    pub fn parse(source: &'a Source) -> Result<Project<'a>, SourceError> {
        Ok(Project { source, document: source.xml()? })
    }

    /// The items of the types in `names`, in document order.
    pub fn items(&self, names: &[&str]) -> Result<Vec<Item<'_>>, SourceError> {
        let elements = self.elements("ItemGroup", names)?;
        if let Some(&defaults) = self.elements("ItemDefinitionGroup", names)?.first() {
            return Err(unevaluated(self.source, defaults.range().start, "an item definition"));
        }
        if elements.len() > MAX_ITEMS {
            return Err(self
                .source
                .error(format!("it has more than the limit of {MAX_ITEMS} items")));
        }
        elements.into_iter().map(|node| Item::new(self.source, node)).collect()
    }

    /// The value of a property: the last that it is given.
    pub fn property(&self, name: &str) -> Result<Option<Value<'_>>, SourceError> {
        let elements = self.elements("PropertyGroup", &[name])?;
        elements.last().map(|&node| Value::of_element(self.source, node)).transpose()
    }

    /// The children of each `group` that have one of `names`. Those in a `Target` do not count.
    fn elements(&self, group: &str, names: &[&str]) -> Result<Vec<Node<'_, 'a>>, SourceError> {
        let mut elements = Vec::new();
        for node in self.document.descendants() {
            let named = names.iter().any(|name| is(node, name));
            if !named || node.ancestors().any(|outer| is(outer, "Target")) {
                continue;
            }
            let parent = node.parent_element();
            if parent.is_some_and(|parent| is(parent, group)) {
                node.ancestors().try_for_each(|outer| refuse_condition(self.source, outer))?;
                elements.push(node);
            } else if !parent.is_some_and(|parent| parent.tag_name().name().ends_with("Group")) {
                let message = format!("`{}` is outside any {group}", node.tag_name().name());
                return Err(self.source.error_at(node.range().start, message));
            }
        }
        Ok(elements)
    }
}

/// An element of an `ItemGroup`.
pub struct Item<'a> {
    node: Node<'a, 'a>,
    source: &'a Source,
    pub include: Value<'a>,
}

impl<'a> Item<'a> {
    fn new(source: &'a Source, node: Node<'a, 'a>) -> Result<Item<'a>, SourceError> {
        for operation in ["Exclude", "Remove", "Update"] {
            if let Some(value) = Value::of_attribute(source, node, operation) {
                return Err(unevaluated(source, value.offset, &format!("`{operation}`")));
            }
        }
        match Value::of_attribute(source, node, "Include") {
            Some(include) if include.list().next().is_some() => Ok(Item { node, source, include }),
            _ => Err(source.error_at(node.range().start, "an item has no `Include`")),
        }
    }

    pub fn is(&self, name: &str) -> bool {
        is(self.node, name)
    }

    /// The metadata `name`, which may be an attribute or a child element.
    pub fn metadata(&self, name: &str) -> Result<Option<Value<'a>>, SourceError> {
        match self.node.children().rfind(|&child| is(child, name)) {
            Some(child) => Value::of_element(self.source, child).map(Some),
            None => Ok(Value::of_attribute(self.source, self.node, name)),
        }
    }
}

/// The text of an attribute or element, which remembers where it stands.
pub struct Value<'a> {
    source: &'a Source,
    offset: usize,
    text: String,
}

impl<'a> Value<'a> {
    fn of_attribute(source: &'a Source, node: Node, name: &str) -> Option<Value<'a>> {
        let attribute = node.attributes().find(|found| found.name().eq_ignore_ascii_case(name))?;
        Some(Value { source, offset: attribute.range().start, text: attribute.value().into() })
    }

    fn of_element(source: &'a Source, node: Node) -> Result<Value<'a>, SourceError> {
        refuse_condition(source, node)?;
        let mut text = String::new();
        for child in node.children() {
            if child.is_element() {
                let message = format!("`{}` must hold only text", node.tag_name().name());
                return Err(source.error_at(child.range().start, message));
            } else if child.is_text() {
                text.extend(child.text());
            } else {
                // A comment leaves its line breaks, so that `embedded` can point at later lines.
                text.extend(source.text()[child.range()].matches('\n'));
            }
        }
        Ok(Value { source, offset: node.first_child().unwrap_or(node).range().start, text })
    }

    /// The parts between semicolons, trimmed, less the empty ones.
    pub fn list(&self) -> impl Iterator<Item = &str> {
        self.text.split(';').map(str::trim).filter(|part| !part.is_empty())
    }

    /// Checks that `part`, taken from this value, could be a RID or a piece of one.
    pub fn name<'p>(&self, part: &'p str) -> Result<&'p str, SourceError> {
        check_name(self.source, self.offset, part).map(|()| part)
    }

    /// The text as a document of its own, in which everything has its line and column in the file.
    pub fn embedded(&self) -> Result<Source, SourceError> {
        let before = self.source.text()[..self.offset].chars();
        let blank = String::from_iter(before.map(|c| if c == '\n' { c } else { ' ' }));
        if let Some(start) = self.text.find("$(") {
            return Err(unevaluated(self.source, self.offset + start, "a property"));
        }
        Source::from_reader(self.source.path(), (blank + &self.text).as_bytes())
    }

    pub fn error(&self, message: impl Into<String>) -> SourceError {
        self.source.error_at(self.offset, message)
    }
}

/// Checks that `name`, which stands at `offset`, could be a RID or a piece of one.
pub fn check_name(source: &Source, offset: usize, name: &str) -> Result<(), SourceError> {
    if name.len() > MAX_NAME {
        Err(source.error_at(offset, format!("a name is over the limit of {MAX_NAME} bytes")))
    } else if name.contains(['$', '@', '%', '*']) {
        Err(unevaluated(source, offset, &format!("`{name}`")))
    } else if name.is_empty()
        || name.contains(|c: char| c.is_whitespace() || c.is_control() || matches!(c, ',' | ';'))
    {
        let error = source.error_at(offset, format!("`{name}` is not a single name"));
        Err(error.with_hint("separate names with `;` in XML, and give each its own string in JSON"))
    } else {
        Ok(())
    }
}

fn is(node: Node, name: &str) -> bool {
    node.tag_name().name().eq_ignore_ascii_case(name)
}

fn refuse_condition(source: &Source, node: Node) -> Result<(), SourceError> {
    match Value::of_attribute(source, node, "Condition") {
        Some(condition) if !condition.text.trim().is_empty() => {
            Err(unevaluated(source, condition.offset, "a condition"))
        }
        _ if is(node, "Otherwise") => Err(unevaluated(source, node.range().start, "a condition")),
        _ => Ok(()),
    }
}

fn unevaluated(source: &Source, offset: usize, what: &str) -> SourceError {
    source
        .error_at(offset, format!("only MSBuild can evaluate {what}"))
        .with_hint("state the result in the file instead")
}
