//! Reading a tactic from its text.

use super::{HELP, Help, Tactic};
use crate::kernel::{FactId, Target};
use crate::syntax::{Diagnostic, Reader, Scope, first_word, named, span_of, words};
use crate::term::{Dialect, Name, Substitution, Term};

pub fn help(name: &str) -> Option<&'static Help> {
    let name = if name == "generalize" { "generalise" } else { name };
    HELP.iter().find(|help| help.name == name)
}

/// In a proof, expressions can still be evaluated: `step(1)` is a call.
pub fn is_tactic(text: &str) -> bool {
    let word = first_word(text);
    let rest = &text.trim_start()[word.len()..];
    help(word).is_some() && !rest.starts_with(['(', '/', ':'])
}

/// The unknowns of the goal at hand, and beneath them the session's names.
struct InGoal<'a> {
    unknowns: &'a [Name],
    names: &'a dyn Scope,
}

impl Scope for InGoal<'_> {
    fn lookup(&self, name: &str) -> Option<Term> {
        let unknown = self.unknowns.iter().find(|unknown| unknown.to_string() == name);
        unknown.map(|&unknown| Term::name(unknown)).or_else(|| self.names.lookup(name))
    }

    fn names(&self) -> Vec<String> {
        self.unknowns.iter().map(Name::to_string).chain(self.names.names()).collect()
    }
}

pub fn read(
    text: &str,
    dialect: Dialect,
    names: &dyn Scope,
    unknowns: &[Name],
) -> Result<Tactic, Diagnostic> {
    let word = first_word(text);
    let rest = &text.trim_start()[word.len()..];
    let help = help(word).ok_or_else(|| Diagnostic::new(format!("unknown tactic {word}")))?;
    let misused = || {
        let place = if words(rest).is_empty() { word } else { words(rest) };
        let hint = format!("write `{}`, as in `{}`", help.usage, help.example);
        Diagnostic::new(format!("this is not how {word} is used")).at(span_of(place, text), "").hint(hint)
    };
    let scope = InGoal { unknowns, names };
    // The reader of a part of the text, and the way to place its errors in the whole.
    let reader = |part| Reader::new(part, dialect, &scope).open();
    let placed = |part: &str| {
        let offset = span_of(part, text).start;
        move |diagnostic: Diagnostic| diagnostic.shifted(offset)
    };
    let expression = || reader(rest).whole(Reader::expression).map_err(placed(rest));
    let fact = |number: &str| number.trim().parse().map(FactId).map_err(|_| misused());
    let target = || match words(rest) {
        "left" => Ok(None),
        "right" | "goal" => Ok(Some(Target::Claim)),
        number => fact(number).map(|fact| Some(Target::Fact(fact))),
    };
    Ok(match (help.name, words(rest)) {
        ("simplify", "") => Tactic::Simplify,
        ("coinduct", "") => Tactic::Coinduct,
        ("call", "") => Tactic::Apply,
        ("least", "") => Tactic::Least,
        ("auto", "") => Tactic::Auto,
        ("counterexample", "") => Tactic::Counterexample,
        ("congruence", "") => Tactic::Congruence(None),
        (_, "") => return Err(misused()),
        ("congruence", number) => Tactic::Congruence(Some(fact(number)?)),
        ("step", _) => Tactic::Step(target()?),
        ("unfold", _) => Tactic::Unfold(target()?),
        ("induct", number) if number.starts_with(|letter: char| letter.is_ascii_digit()) => {
            Tactic::InductOnFact(fact(number)?)
        }
        ("induct", _) => Tactic::InductOnValue(expression()?),
        ("via", _) => Tactic::Via(expression()?),
        ("have", _) => Tactic::Have(expression()?),
        ("generalise", _) => Tactic::Generalise(expression()?),
        ("forget", numbers) => Tactic::Forget(numbers.split(',').map(fact).collect::<Result<_, _>>()?),
        ("split", _) => {
            let split = |reader: &mut Reader| {
                let value = reader.expression()?;
                Ok(Tactic::Split {
                    value,
                    pattern: reader.accept("=").then(|| reader.pattern()).transpose()?,
                })
            };
            reader(rest).whole(split).map_err(placed(rest))?
        }
        ("rewrite", arguments) => {
            let (name, after) =
                arguments.split_at(arguments.find(char::is_whitespace).unwrap_or(arguments.len()));
            let after = &text[span_of(after, text).start..];
            let instance = |reader: &mut Reader| {
                if reader.accept("with") { reader.substitution() } else { Ok(Substitution::default()) }
            };
            Tactic::Rewrite {
                name: name.into(),
                instance: reader(after).whole(instance).map_err(placed(after))?,
            }
        }
        ("lemma", _) => {
            let (name, goal) = named(rest, false).ok_or_else(misused)?;
            let read = Reader::new(goal, dialect, names).whole(Reader::goal).map_err(placed(goal))?;
            Tactic::Lemma { name: name.into(), goal: Box::new(read) }
        }
        _ => return Err(misused()),
    })
}
