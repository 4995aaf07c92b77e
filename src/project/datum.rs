//! Erlang terms as data: what a build file holds, and what is said to the worker and back.

use std::fmt::{self, Write};
use std::path::Path;

#[derive(Clone, Debug, PartialEq, Eq, Hash, serde::Deserialize)]
pub enum Datum {
    Atom(String),
    /// A list of characters. The empty one is read as a `List`.
    Text(String),
    List(Vec<Datum>),
    Tuple(Vec<Datum>),
    /// Any other term, as Erlang writes it.
    Other(String),
}

impl Datum {
    pub fn atom(name: &str) -> Self {
        Self::Atom(name.to_owned())
    }

    pub fn text(text: &str) -> Self {
        Self::Text(text.to_owned())
    }

    pub fn path(path: &Path) -> Self {
        Self::text(&path.to_string_lossy())
    }

    pub fn list(items: impl IntoIterator<Item = Self>) -> Self {
        Self::List(items.into_iter().collect())
    }

    /// `{tag, Field, …}`.
    pub fn tagged(tag: &str, fields: impl IntoIterator<Item = Self>) -> Self {
        Self::Tuple(std::iter::once(Self::atom(tag)).chain(fields).collect())
    }

    /// The inverse of [`Self::tagged`].
    pub fn untagged(&self) -> Option<(&str, &[Self])> {
        match self {
            Self::Tuple(parts) => match parts.split_first()? {
                (Self::Atom(tag), fields) => Some((tag, fields)),
                _ => None,
            },
            _ => None,
        }
    }

    /// The elements of a list, and none of anything else.
    pub fn items(&self) -> &[Self] {
        if let Self::List(items) = self { items } else { &[] }
    }

    /// The characters of an atom or a string.
    pub fn name(&self) -> Option<&str> {
        if let Self::Atom(name) | Self::Text(name) = self { Some(name) } else { None }
    }
}

/// The value of each `{key, Value}`.
pub fn values<'a>(entries: &'a [Datum], key: &'a str) -> impl Iterator<Item = &'a Datum> {
    entries.iter().filter_map(move |entry| match entry.untagged()? {
        (tag, [value]) if tag == key => Some(value),
        _ => None,
    })
}

impl fmt::Display for Datum {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Atom(name) => quoted(f, '\'', name),
            Self::Text(text) => quoted(f, '"', text),
            Self::List(items) => sequence(f, ['[', ']'], items),
            Self::Tuple(items) => sequence(f, ['{', '}'], items),
            Self::Other(text) => f.write_str(text),
        }
    }
}

fn quoted(f: &mut fmt::Formatter<'_>, quote: char, text: &str) -> fmt::Result {
    f.write_char(quote)?;
    for letter in text.chars() {
        // With `%` escaped, no text can pass for a comment that names an encoding.
        if [quote, '\\', '%'].contains(&letter) || !(' '..='~').contains(&letter) {
            write!(f, "\\x{{{:x}}}", u32::from(letter))?;
        } else {
            f.write_char(letter)?;
        }
    }
    f.write_char(quote)
}

fn sequence(f: &mut fmt::Formatter<'_>, [open, close]: [char; 2], items: &[Datum]) -> fmt::Result {
    f.write_char(open)?;
    for (position, item) in items.iter().enumerate() {
        write!(f, "{}{item}", if position == 0 { "" } else { "," })?;
    }
    f.write_char(close)
}
