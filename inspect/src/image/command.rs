//! Seeing through the shells and init programs that an image's command starts with.

use super::tree::split;

const SHELLS: [&str; 4] = ["sh", "bash", "ash", "dash"];
/// Programs that start the rest of their command line, after their own options.
const WRAPPERS: [&str; 6] = ["exec", "env", "tini", "tini-static", "dumb-init", "catatonit"];

/// A program with its arguments, and what it is started through.
#[derive(Debug, Default, PartialEq)]
pub struct Command {
    /// The programs that start it, which must be there too.
    pub through: Vec<String>,
    /// What `env` or the shell sets for it.
    pub variables: Vec<(String, String)>,
    pub words: Vec<String>,
}

impl Command {
    /// `variable` gives the image's variables. `None` if it takes a shell to tell what would run.
    pub fn parse(words: &[String], variable: &dyn Fn(&str) -> Option<String>) -> Option<Command> {
        const MOST_WRAPPERS: usize = 32;
        let mut command = Command { words: words.into(), ..Command::default() };
        for step in 0..MOST_WRAPPERS {
            let Some((first, rest)) = command.words.split_first() else { return Some(command) };
            let name = split(first).1;
            command.words = if let Some((name, value)) = first.split_once('=').filter(|_| step > 0)
            {
                command.variables.push((name.into(), value.into()));
                rest.into()
            } else if SHELLS.contains(&name) {
                command.through.push(first.clone());
                let [option, script, ..] = rest else { return None };
                let is_inline = option.starts_with('-') && option.ends_with('c');
                simple_words(script, variable).filter(|_| is_inline)?
            } else if WRAPPERS.contains(&name) {
                command.through.extend((first != "exec").then(|| first.clone()));
                rest.iter().skip_while(|word| word.starts_with('-')).cloned().collect()
            } else {
                return Some(command);
            };
        }
        None
    }
}

/// The words of a script that is one plain command. A word may be quoted whole.
fn simple_words(script: &str, variable: &dyn Fn(&str) -> Option<String>) -> Option<Vec<String>> {
    let mut rest = script.trim();
    if rest.contains([';', '&', '|', '`', '(', '\\', '\n']) {
        return None;
    }
    let mut words = Vec::new();
    while !rest.is_empty() {
        let (word, after) = match rest.strip_prefix(['"', '\'']) {
            Some(quoted) => quoted.split_once(&rest[..1])?,
            None => rest.split_once([' ', '\t']).unwrap_or((rest, "")),
        };
        words.push(if rest.starts_with('\'') { word.into() } else { expand(word, variable)? });
        rest = after.trim_start();
    }
    words.retain(|word: &String| !word.is_empty());
    Some(words)
}

/// `word` with `$NAME` and `${NAME}` replaced. One that is set only at run time is left empty.
fn expand(word: &str, variable: &dyn Fn(&str) -> Option<String>) -> Option<String> {
    const LONGEST: usize = 4096;
    let mut pieces = word.split('$');
    let mut text = pieces.next()?.to_owned();
    for piece in pieces {
        let end = piece.find(|c: char| !c.is_ascii_alphanumeric() && c != '_');
        let (name, rest) = match piece.strip_prefix('{') {
            Some(braced) => braced.split_once('}')?,
            None => piece.split_at(end.unwrap_or(piece.len())),
        };
        text.extend([&variable(name).unwrap_or_default(), rest]);
        if text.len() > LONGEST {
            return None;
        }
    }
    Some(text)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn parse(words: &[&str]) -> Option<Command> {
        let words = Vec::from_iter(words.iter().map(|word| word.to_string()));
        Command::parse(&words, &|name| (name == "APP").then(|| "My".into()))
    }

    #[test]
    fn wrappers_and_the_shell_form_are_seen_through() {
        let script = r#"A=1 exec dotnet "${APP} App.dll" '$APP' $APP.x $PORT"#;
        let command = parse(&["/sbin/tini", "-g", "--", "/bin/sh", "-c", script]).unwrap();
        assert_eq!(command.words, ["dotnet", "My App.dll", "$APP", "My.x"]);
        assert_eq!(command.through, ["/sbin/tini", "/bin/sh"]);
        assert_eq!(command.variables, [("A".into(), "1".into())]);
    }

    #[test]
    fn a_script_is_not_guessed_at() {
        for words in [&["bash"][..], &["sh", "start.sh", "x"], &["sh", "-c", "cd /a && ./b"]] {
            assert_eq!(parse(words), None, "{words:?}");
        }
    }
}
