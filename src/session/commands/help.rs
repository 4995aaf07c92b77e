//! The topics of `:help` that are not commands.

use crate::failure::Failure;
use crate::machine::Rule;
use crate::session::{Manual, Topic};
use crate::syntax;
use crate::tactic;

pub(super) fn topic(name: &str) -> Result<Topic, Failure> {
    let bare = name.trim_start_matches(':');
    let command = Manual::find(bare).map(Topic::Command);
    let tactic = tactic::help(bare).map(Topic::Tactic);
    match bare {
        "" => Ok(Topic::Overview),
        "syntax" | "def" => Ok(Topic::Syntax),
        "rules" => Ok(Topic::Rules),
        "tactics" => Ok(Topic::Tactics),
        _ if Rule::NAMES.iter().any(|(_, rule)| *rule == bare) => Ok(Topic::Rules),
        _ => command.or(tactic).ok_or_else(|| {
            let topics = Manual::all().map(|manual| manual.name).chain(["syntax", "rules", "tactics"]);
            let near = syntax::nearest(bare, topics.chain(tactic::HELP.iter().map(|help| help.name)));
            let hint = near.map_or("`:help` lists the topics".to_owned(), |near| {
                format!("did you mean `:help {near}`?")
            });
            Failure::bad(format!("there is no help on {name}")).hint(hint)
        }),
    }
}

/// Each form, and what it is.
pub const SYNTAX: [(&str, &str); 15] = [
    ("42, -7", "integers, of any size"),
    ("X, Acc, _", "variables; `_` binds nothing"),
    ("[], [1, 2], [H | T]", "lists"),
    ("A + B, A - 1", "the only arithmetic"),
    ("fun (X, Y) -> e", "a function"),
    ("fun f(X) -> e", "one that can call itself, as `f/1`"),
    ("f(1), F(1), apply f/1(1)", "calls"),
    ("let X = a in b", "evaluates a, then b"),
    ("rec f(X) -> a in b", "a local recursive function"),
    ("case e of p then a else b", "matches; p is made of integers, variables and lists"),
    ("omega", "never ends"),
    ("def f(X) -> e", "defines a function"),
    ("def f(X) -> e and g(Y) -> e", "defines functions that call each other"),
    ("def X = e", "defines a value"),
    ("% text", "a comment"),
];
