//! The plain assignments of a Makefile. Nothing is run, and the other lines are only kept as text.

use std::collections::BTreeMap;

/// Bounds the references that one value may go through, since variables can refer to each other in a circle.
const MAX_REFERENCES: usize = 1000;

#[derive(Default)]
pub struct Makefile {
    variables: BTreeMap<String, String>,
    /// Each line but for comments, with the variable if it is a plain assignment to one.
    pub lines: Vec<(Option<String>, String)>,
}

impl Makefile {
    pub fn read(text: &str) -> Self {
        let mut makefile = Self::default();
        let joined = text.replace("\r\n", "\n").replace("\\\n", " ");
        let (mut conditions, mut definition) = (0_usize, None);
        for whole in joined.lines() {
            let line = without_comment(whole).trim();
            let mut words = line.split([' ', '\t', '(']);
            let mut variable = definition.clone();
            match words.next() {
                Some("endef") => definition = None,
                _ if definition.is_some() => {}
                Some("define") => {
                    definition = words.next().map(str::to_owned);
                    variable = definition.clone();
                }
                Some("ifeq" | "ifneq" | "ifdef" | "ifndef") => conditions += 1,
                Some("endif") => conditions = conditions.saturating_sub(1),
                _ if conditions == 0 && !whole.starts_with('\t') => variable = makefile.assign(line),
                _ => {}
            }
            if !line.is_empty() {
                makefile.lines.push((variable, line.to_owned()));
            }
        }
        makefile
    }

    /// Gives the variable, if the line is an assignment.
    fn assign(&mut self, line: &str) -> Option<String> {
        let (left, value) = line.split_once('=')?;
        let name = left.trim_end_matches([':', '?', '+']);
        let operator = &left[name.len()..];
        let (name, value) = (name.trim().trim_start_matches("override ").to_owned(), value.trim());
        name.chars().all(|letter| letter.is_alphanumeric() || "_-.".contains(letter)).then_some(())?;
        let value = match (operator, self.variables.get(&name)) {
            ("?", Some(old)) => old.clone(),
            ("+", Some(old)) => format!("{old} {value}"),
            (":" | "::", _) => self.expand(value),
            _ => value.to_owned(),
        };
        self.variables.insert(name.clone(), value);
        Some(name)
    }

    /// The variable's value, split as a shell would. A word still has a `$` if it needs more than assignments.
    pub fn words(&self, variable: &str) -> Vec<String> {
        shell_words(&self.expand(self.variables.get(variable).map_or("", String::as_str)))
    }

    fn expand(&self, text: &str) -> String {
        let (mut text, mut done) = (text.to_owned(), 0);
        for _ in 0..MAX_REFERENCES {
            let Some(start) = text[done..].find('$').map(|offset| done + offset) else { break };
            let name =
                text[start + 1..].strip_prefix(['(', '{']).and_then(|rest| rest.split_once([')', '}']));
            let value = name.and_then(|(name, _)| match name {
                "CURDIR" => Some((name.len(), ".")),
                _ => Some((
                    name.len(),
                    self.variables.get(name).filter(|value| value.len() < 1 << 12)?.as_str(),
                )),
            });
            match value {
                Some((length, value)) => text.replace_range(start..start + length + 3, value),
                None => done = start + 1,
            }
        }
        text
    }
}

fn without_comment(line: &str) -> &str {
    let start = line.match_indices('#').map(|(at, _)| at).find(|&at| !line[..at].ends_with('\\'));
    &line[..start.unwrap_or(line.len())]
}

/// A call such as `$(shell a b)` stays within one word.
fn shell_words(text: &str) -> Vec<String> {
    let (mut words, mut word) = (Vec::new(), String::new());
    let (mut quote, mut depth, mut letters) = (None, 0_usize, text.chars());
    while let Some(letter) = letters.next() {
        match letter {
            '(' if depth > 0 || word.ends_with('$') => depth += 1,
            ')' if depth > 0 => depth -= 1,
            _ if depth > 0 => word.push(letter),
            '\\' if quote != Some('\'') => word.extend(letters.next()),
            _ if quote == Some(letter) => quote = None,
            '\'' | '"' if quote.is_none() => quote = Some(letter),
            ' ' | '\t' if quote.is_none() => words.push(std::mem::take(&mut word)),
            _ => word.push(letter),
        }
    }
    words.push(word);
    words.retain(|word| !word.is_empty());
    words
}

#[cfg(test)]
mod tests {
    use super::*;

    fn words(text: &str) -> Vec<String> {
        Makefile::read(text).words("X")
    }

    #[test]
    fn assignments_mean_what_they_do_to_make() {
        assert_eq!(words("X = a\nX += b \\\r\n\tc # d\nX ?= e"), ["a", "b", "c"]);
        assert_eq!(words("Y = 1\nX = $(Y) ${Y}\nY = 2"), ["2", "2"]);
        assert_eq!(words("Y = 1\nX := $(Y)\nY = 2\nX := $(X) $(CURDIR)/i"), ["1", "./i"]);
        assert_eq!(words(r#"X = +'{d, a}' -DV=\"1\" "b c""#), ["+{d, a}", "-DV=\"1\"", "b c"]);
    }

    #[test]
    fn what_needs_make_itself_is_not_guessed() {
        assert_eq!(words("X = a\nifdef B\nX += b\nendif\nt: X += c\n\tX=d\ndefine D\nX = e\nendef"), ["a"]);
        for text in ["X = $(shell echo -DA)", "X = $(UNSET)", "X = $(X)", "X = $(Y)$(Y)\nY = $(X)$(X)"] {
            assert!(matches!(&words(text)[..], [word] if word.contains('$')), "{text}");
        }
    }
}
