//! Reading a tactic from its text.

use super::attempt::Variable;
use super::{Chain, HELP, Help, Link, Place, Reason, Tactic, foreign};
use crate::kernel::FactId;
use crate::syntax::{Diagnostic, Reader, Scope, first_word, is_theorem_name, named, span_of, words};
use crate::term::{Dialect, Name, Substitution, Term};

pub fn help(name: &str) -> Option<&'static Help> {
    let name = if name == "generalize" { "generalise" } else { name };
    HELP.iter().find(|help| help.name == name)
}

/// In a proof, expressions can still be evaluated: `step(1)` is a call. The tactics of other provers count,
/// so that they get a pointer.
pub fn is_tactic(text: &str) -> bool {
    let word = first_word(text);
    let rest = &text.trim_start()[word.len()..];
    (help(word).is_some() || foreign::pointer(word, rest).is_some()) && !rest.starts_with(['(', '/', ':'])
}

/// Whether the tactic leaves the proof as it is.
pub fn only_looks(text: &str) -> bool {
    matches!(first_word(text), "counterexample" | "hint" | "facts")
}

/// The variables of the goal at hand, and the session's names.
struct InGoal<'a> {
    variables: &'a [Variable],
    names: &'a dyn Scope,
}

impl Scope for InGoal<'_> {
    fn lookup(&self, name: &str) -> Option<Term> {
        let find = |spelling: fn(&Variable) -> Name| {
            let found = self.variables.iter().find(|variable| spelling(variable).to_string() == name);
            found.map(|variable| variable.value.clone())
        };
        find(|it| it.name).or_else(|| self.names.lookup(name)).or_else(|| find(|it| it.shown))
    }

    fn names(&self) -> Vec<String> {
        self.variables.iter().map(|variable| variable.shown.to_string()).chain(self.names.names()).collect()
    }
}

fn expected(what: &str, reader: &Reader) -> Diagnostic {
    let start = reader.offset();
    Diagnostic::new(format!("expected {what}")).at(start..start + first_word(reader.rest()).len(), "")
}

/// Passes over the tokens of `word`, which is next. A theorem's name may be several, as `append-nil` is.
fn pass(reader: &mut Reader, word: &str) -> bool {
    word.split('-')
        .enumerate()
        .all(|(position, part)| (position == 0 || reader.accept("-")) && reader.accept(part))
}

/// `X := EXPRESSION, …` after `with`, or nothing.
fn instance(reader: &mut Reader) -> Result<Substitution, Diagnostic> {
    let mut instance = Substitution::default();
    while reader.accept(if instance.is_empty() { "with" } else { "," }) {
        let start = reader.offset();
        let typed = reader.rest().split(":=").next().unwrap_or_default().trim();
        let is_name = if typed.starts_with('?') { reader.accept(typed) } else { reader.names()?.len() == 1 };
        if !is_name || !reader.accept(":=") {
            return Err(expected("`:=`", reader).hint("write `with X := VALUE, Y := VALUE`"));
        }
        if instance.get(Name::new(typed)).is_some() {
            let twice = Diagnostic::new(format!("{typed} is given two values"));
            return Err(twice.at(start..start + typed.len(), "the second"));
        }
        instance.insert(Name::new(typed), reader.expression()?);
    }
    Ok(instance)
}

/// What follows `by`: `None` for `hand`.
fn reasons(reader: &mut Reader) -> Result<Option<Vec<Reason>>, Diagnostic> {
    if reader.accept("hand") {
        return Ok(None);
    }
    let mut reasons = Vec::new();
    loop {
        let ends_name = |letter: char| !letter.is_alphanumeric() && !"_-".contains(letter);
        let name = reader.rest().split(ends_name).next().unwrap_or_default();
        if !is_theorem_name(name) || !pass(reader, name) {
            return Err(expected("the name of a theorem, `ih`, `auto` or `hand`", reader));
        }
        if name != "auto" {
            reasons.push(Reason { name: name.into(), instance: instance(reader)? });
        }
        if !reader.accept(",") {
            return Ok(Some(reasons));
        }
    }
}

fn chain(reader: &mut Reader) -> Result<Chain, Diagnostic> {
    let mut chain = Chain { first: reader.expression()?, links: Vec::new() };
    while let Some(relation) = ["=", "===", "<="].into_iter().find(|relation| reader.accept(relation)) {
        let term = reader.expression()?;
        let reasons = if reader.accept("by") { reasons(reader)? } else { Some(Vec::new()) };
        chain.links.push(Link { is_one_way: relation == "<=", term, reasons });
    }
    if chain.links.is_empty() {
        return Err(expected("`=` or `<=`", reader)
            .hint("write `calc A = B by NAME = C`, and indent any further lines"));
    }
    Ok(chain)
}

fn place(reader: &mut Reader) -> Result<Place, Diagnostic> {
    let word = words(reader.rest().split(',').next().unwrap_or_default());
    let place = match (word, word.parse()) {
        (_, Ok(number)) => Place::Number(FactId(number)),
        ("left", _) => Place::Left,
        ("right" | "goal", _) => Place::Right,
        _ if word.starts_with(char::is_lowercase) && word == first_word(word) => Place::Word(word.into()),
        _ => return reader.expression().map(Place::Term),
    };
    reader.accept(word);
    Ok(place)
}

pub fn read(
    text: &str,
    dialect: Dialect,
    names: &dyn Scope,
    variables: &[Variable],
) -> Result<Tactic, Diagnostic> {
    let word = first_word(text);
    let rest = &text.trim_start()[word.len()..];
    let help = help(word).ok_or_else(|| {
        let unknown = Diagnostic::new(format!("unknown tactic {word}")).at(span_of(word, text), "");
        unknown.hint(foreign::pointer(word, rest).unwrap_or("`:help tactics` lists them"))
    })?;
    let misused = || {
        let place = if words(rest).is_empty() { word } else { words(rest) };
        let hint = format!("write `{}`, as in `{}`", help.usage, help.example);
        Diagnostic::new(format!("this is not how {word} is used")).at(span_of(place, text), "").hint(hint)
    };
    let scope = InGoal { variables, names };
    // The reader of a part of the text, and the way to place its errors in the whole.
    let reader = |part| Reader::new(part, dialect, &scope).open();
    let placed = |part: &str| {
        let offset = span_of(part, text).start;
        move |diagnostic: Diagnostic| diagnostic.shifted(offset)
    };
    let expression = || reader(rest).whole(Reader::expression).map_err(placed(rest));
    let place = || reader(rest).whole(place).map_err(placed(rest));
    Ok(match (help.name, words(rest)) {
        ("simplify", "") => Tactic::Simplify,
        ("coinduct", "") => Tactic::Coinduct,
        ("call", "") => Tactic::Apply,
        ("least", "") => Tactic::Least,
        ("auto", "") => Tactic::Auto,
        ("counterexample", "") => Tactic::Counterexample,
        ("hint", "") => Tactic::Hint,
        ("facts", "") => Tactic::Facts,
        ("congruence", "") => Tactic::Congruence(None),
        (_, "") => return Err(misused()),
        ("congruence", name) if is_theorem_name(name) => Tactic::Congruence(Some(Place::Word(name.into()))),
        ("congruence", _) => Tactic::Congruence(Some(place()?)),
        ("step", _) => Tactic::Step(place()?),
        ("unfold", _) => Tactic::Unfold(place()?),
        ("induct", _) => Tactic::Induct(place()?),
        ("calc", _) => Tactic::Calc(reader(rest).whole(chain).map_err(placed(rest))?),
        ("via", _) => Tactic::Via(expression()?),
        ("have", _) => Tactic::Have(expression()?),
        ("generalise", _) => Tactic::Generalise(expression()?),
        ("forget", _) => {
            let places = |reader: &mut Reader| {
                let mut places = vec![self::place(reader)?];
                while reader.accept(",") {
                    places.push(self::place(reader)?);
                }
                Ok(Tactic::Forget(places))
            };
            reader(rest).whole(places).map_err(placed(rest))?
        }
        ("rewrite", arguments) if arguments.starts_with(['<', '-', '[', '←']) => {
            return Err(misused().hint(foreign::USE));
        }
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
            let instance = reader(after).whole(instance).map_err(placed(after))?;
            Tactic::Rewrite(Reason { name: name.into(), instance })
        }
        ("lemma", _) => {
            let (name, goal) = named(rest, false).ok_or_else(misused)?;
            let read = Reader::new(goal, dialect, names).whole(Reader::goal).map_err(placed(goal))?;
            Tactic::Lemma { name: name.into(), goal: Box::new(read) }
        }
        _ => return Err(misused()),
    })
}
