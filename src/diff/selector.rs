//! Which functions to compare.

use std::fmt;
use std::str::FromStr;

use crate::term::Mfa;

/// `m:f/1`, `m:f`, `f/1`, or the bare name of a module or a function.
#[derive(Clone, Debug)]
pub struct Selector {
    text: String,
    module: Option<String>,
    name: String,
    arity: Option<usize>,
}

impl Selector {
    pub fn selects(&self, mfa: Mfa) -> bool {
        let is_bare = self.module.is_none() && self.arity.is_none();
        (mfa.function == self.name || (is_bare && mfa.module == self.name))
            && self.module.as_ref().is_none_or(|module| mfa.module == *module)
            && self.arity.is_none_or(|arity| mfa.arity == arity)
    }
}

/// The atom with which `text` starts, and the rest.
fn atom(text: &str) -> Option<(String, &str)> {
    let (name, rest) = match text.strip_prefix('\'') {
        Some(quoted) => quoted.split_once('\'')?,
        None => Some(text.split_at(text.find([':', '/']).unwrap_or(text.len())))
            .filter(|(name, _)| !name.is_empty())?,
    };
    Some((name.to_owned(), rest))
}

impl FromStr for Selector {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let parse = || {
            let (first, rest) = atom(text)?;
            let (module, (name, rest)) = match rest.strip_prefix(':') {
                Some(rest) => (Some(first), atom(rest)?),
                None => (None, (first, rest)),
            };
            let arity = if rest.is_empty() { None } else { Some(rest.strip_prefix('/')?.parse().ok()?) };
            Some(Self { text: text.to_owned(), module, name, arity })
        };
        parse().ok_or("write m:f/1, m:f, f/1, or the name of a module or function")
    }
}

impl fmt::Display for Selector {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.text)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_form_selects_what_it_names() {
        let selects = |text: &str| text.parse::<Selector>().unwrap().selects(Mfa::new("m", "f", 1));
        assert!(["m:f/1", "m:f", "f/1", "f", "m", "'m':'f'/1"].into_iter().all(selects));
        assert!(!["m:f/2", "n:f/1", "m/1", "m:m", "g"].into_iter().any(selects));
        assert!(["", "m:", "f/", "f/x", "a:b:c", "'f"].iter().all(|text| text.parse::<Selector>().is_err()));
    }
}
