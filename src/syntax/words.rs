//! The parts of an entry that are not terms.

use std::ops::Range;

/// Arguments that are not terms, without a comment or a closing full stop.
pub fn words(text: &str) -> &str {
    let comment =
        text.match_indices('%').find(|(at, _)| *at == 0 || text[..*at].ends_with(char::is_whitespace));
    let text = text[..comment.map_or(text.len(), |(at, _)| at)].trim();
    text.strip_suffix('.').filter(|rest| !rest.ends_with(['.', '/'])).unwrap_or(text).trim_end()
}

pub fn first_word(text: &str) -> &str {
    text.trim_start()
        .split(|letter: char| !letter.is_alphanumeric() && letter != '_')
        .next()
        .unwrap_or_default()
}

/// Where `part`, which is a slice of `whole`, lies in it.
pub fn span_of(part: &str, whole: &str) -> Range<usize> {
    let start = part.as_ptr().addr().saturating_sub(whole.as_ptr().addr());
    start..start + part.len()
}

/// Splits `NAME: rest`. Where the name may be absent, a space after the colon tells it from Erlang's `m:f`.
pub fn named(text: &str, needs_space: bool) -> Option<(&str, &str)> {
    let (name, rest) = text.split_once(':')?;
    (is_theorem_name(name.trim()) && (!needs_space || rest.starts_with(char::is_whitespace)))
        .then(|| (name.trim(), rest))
}

pub fn is_theorem_name(name: &str) -> bool {
    name.starts_with(char::is_alphabetic)
        && name.chars().all(|letter| letter.is_alphanumeric() || "_-".contains(letter))
}
