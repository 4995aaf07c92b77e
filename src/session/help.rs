//! The topics of `:help` that are not commands.

use super::{Failure, Manual, Topic, tactics};
use crate::machine::Rule;
use crate::syntax;

pub(super) fn topic(name: &str) -> Result<Topic, Failure> {
    let bare = name.trim_start_matches(':');
    let command = Manual::find(bare).map(Topic::Command);
    let tactic = tactics::help(bare).map(Topic::Tactic);
    match bare {
        "" => Ok(Topic::Overview),
        "syntax" | "def" => Ok(Topic::Syntax),
        "rules" => Ok(Topic::Rules),
        "tactics" => Ok(Topic::Tactics),
        _ if Rule::NAMES.iter().any(|(_, rule)| *rule == bare) => Ok(Topic::Rules),
        _ => command.or(tactic).ok_or_else(|| {
            let topics = Manual::all().map(|manual| manual.name).chain(["syntax", "rules", "tactics"]);
            let near =
                syntax::nearest(bare, topics.chain(crate::search::tactic::HELP.iter().map(|help| help.name)));
            let hint = near.map_or("`:help` lists the topics".to_owned(), |near| {
                format!("did you mean `:help {near}`?")
            });
            Failure::bad(format!("there is no help on {name}")).hint(hint)
        }),
    }
}

/// Each form, and what it is.
pub const SYNTAX: [(&str, &str); 14] = [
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
    ("def X = e", "defines a value"),
    ("% text", "a comment"),
];

pub fn rule_meaning(rule: Rule) -> &'static str {
    match rule {
        Rule::LetPush => "evaluate the bound expression first",
        Rule::ConsPush => "evaluate the tail first",
        Rule::ApplyPush => "evaluate the callee first",
        Rule::AddPush => "evaluate the left operand first",
        Rule::Rec => "put the function for its name",
        Rule::CasePush => "evaluate the subject first",
        Rule::FirstArgument => "the callee is a value; on to the first argument",
        Rule::CallNullary => "enter the function",
        Rule::NextArgument => "on to the next argument",
        Rule::Call => "enter the function, with its arguments put in",
        Rule::LetBind => "put the value for the variable",
        Rule::ConsHead => "the tail is a value; on to the head",
        Rule::ConsBuild => "make the list cell",
        Rule::CaseMatch => "the value matches the pattern",
        Rule::CaseElse => "the value does not match the pattern",
        Rule::AddRight => "the left operand is a value; on to the right",
        Rule::Add => "add the two numbers",
        Rule::TuplePush => "evaluate the first element",
        Rule::NextElement => "on to the next element",
        Rule::TupleBuild => "make the tuple",
        Rule::Clause => "take the first clause that matches",
        Rule::Guard => "a pattern matches; test its guard",
        Rule::CallRemote => "call a built-in, or a function of a module",
        Rule::TryPush => "evaluate under a handler",
        Rule::TryReturn => "nothing was raised; drop the handler",
        Rule::TryCatch => "the handler takes the exception",
        Rule::Unwind => "the exception drops a frame",
    }
}
