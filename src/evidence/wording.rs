//! The kernel's judgements in words and the paper's symbols.

use super::Piece;
use super::outline::pieces;
use crate::kernel::{Claim, Constraint, Evaluation, Kinds, Sort, Statement, Test, Wanted};
use crate::term::{Dialect, Errors, Head, Term};

const ENDS_WITH: Piece = Piece::Symbol(" ⇓ ", " ==> ");
pub(super) const BELOW: Piece = Piece::Symbol(" ≤ ", " <= ");
const AT_LEAST: Piece = Piece::Symbol(" ≥ ", " >= ");
const DIFFERS: Piece = Piece::Symbol(" ≠ ", " /= ");

/// `a`, `a and b`, `a, b and c`.
pub fn listed(items: Vec<Vec<Piece>>) -> Vec<Piece> {
    let last = items.len().saturating_sub(1);
    let separator = |position| {
        if position == 0 {
            ""
        } else if position == last {
            " and "
        } else {
            ", "
        }
    };
    items
        .into_iter()
        .enumerate()
        .flat_map(|(position, item)| [pieces![separator(position)], item].concat())
        .collect()
}

pub fn evaluation(run: &Evaluation) -> Vec<Piece> {
    [pieces![&run.expression, ENDS_WITH], outcome(run)].concat()
}

fn outcome(run: &Evaluation) -> Vec<Piece> {
    let mut pieces = match run.status.as_name() {
        Some(_) => pieces![&run.status, ":", &run.value],
        None => pieces![run.result()],
    };
    if run.before != run.after {
        pieces.extend(pieces![" (effects take ", &run.before, " to ", &run.after, ")"]);
    }
    pieces
}

pub fn claim(claim: &Claim) -> Vec<Piece> {
    let run = &claim.run;
    let is_plain =
        run.expression.is_value() && run.status == Evaluation::returns() && run.before == run.after;
    let mut pieces = match claim.wanted {
        _ if *claim == Claim::falsehood() => pieces!["a contradiction"],
        Wanted::Ends => pieces![&run.expression, " ends"],
        Wanted::Same if is_plain => pieces![&run.value, " = ", &run.expression],
        Wanted::Similar if is_plain => pieces![&run.value, BELOW, &run.expression],
        Wanted::Same => evaluation(run),
        Wanted::Similar => [evaluation(run), pieces![" or above"]].concat(),
    };
    if claim.errors == Errors::Any && run.status != Evaluation::returns() {
        pieces.push(", up to which exception".into());
    }
    pieces
}

pub fn constraint(constraint: &Constraint) -> Vec<Piece> {
    match constraint {
        Constraint::Apart(value, pattern) => test(&Test::Matches(value.clone(), pattern.clone()), false),
        Constraint::AtLeastZero(value) => test(&Test::AtLeastZero(value.clone()), true),
        Constraint::Similar(lower, upper) => pieces![lower, BELOW, upper],
        Constraint::Endless(expression, _) => pieces![expression, " never ends"],
    }
}

pub fn test(test: &Test, answer: bool) -> Vec<Piece> {
    match test {
        Test::Matches(value, pattern) => {
            let mut is_shape = false;
            pattern.walk(|part| {
                is_shape |= *part.head() == Head::Wildcard;
                !is_shape
            });
            let relation = match (is_shape, answer) {
                (true, true) => " matches ".into(),
                (true, false) => " does not match ".into(),
                (false, true) => " = ".into(),
                (false, false) => DIFFERS,
            };
            pieces![value, relation, pattern]
        }
        Test::Kind(value, kinds) if !*kinds == Kinds::INT => {
            self::test(&Test::Kind(value.clone(), Kinds::INT), !answer)
        }
        Test::Kind(value, kinds) => {
            pieces![value, if answer { " is " } else { " is not " }, kinds_text(*kinds)]
        }
        Test::AtLeastZero(value) if answer => pieces![value, AT_LEAST, Term::int(0)],
        Test::AtLeastZero(value) => pieces![value, " < ", Term::int(0)],
    }
}

fn kinds_text(kinds: Kinds) -> String {
    const WORDS: [(Kinds, &str); 20] = [
        (Kinds::NUMBER, "a number"),
        (Kinds::ATOM, "an atom"),
        (Kinds::CLASS, "a class of exception"),
        (Kinds::BOOLEAN, "a boolean"),
        (Kinds::INT, "an integer"),
        (Kinds::FLOAT, "a float"),
        (Kinds::NIL, "[]"),
        (Kinds::CONS, "a cons"),
        (Kinds::FUN, "a function"),
        (Kinds::TUPLE, "a tuple"),
        (Kinds::MAP, "a map"),
        (Kinds::BITS, "a bit string"),
        (Kinds::RETURN, "a return"),
        (Kinds::HALT, "a halt"),
        (Kinds::TRUE, "true"),
        (Kinds::FALSE, "false"),
        (Kinds::OTHER_ATOM, "another atom"),
        (Kinds::PID, "a pid"),
        (Kinds::PORT, "a port"),
        (Kinds::REFERENCE, "a reference"),
    ];
    let (mut rest, mut words) = (kinds, Vec::new());
    for (part, word) in WORDS {
        if part.within(rest) {
            rest = rest & !part;
            words.push(word);
        }
    }
    words.extend(rest.names());
    words.join(" or ")
}

/// What is known of an unknown's shape, if anything is.
pub fn sort(unknown: &Term, sort: Sort) -> Option<Vec<Piece>> {
    let calculus = Kinds::of_dialect(Dialect::Calculus);
    let universes = [Kinds::STATUS & !Kinds::HALT, Kinds::STATUS, calculus, Kinds::ALL];
    let universe = universes.into_iter().find(|universe| sort.kinds.within(*universe))?;
    let missing = universe & !sort.kinds;
    match sort.arity {
        Some(arity) if sort.kinds == Kinds::FUN => {
            Some(pieces![unknown, format!(" is a function of arity {arity}")])
        }
        _ if missing == Kinds::NONE => None,
        _ if missing.names().len() < sort.kinds.names().len() => {
            Some(test(&Test::Kind(unknown.clone(), missing), false))
        }
        _ => Some(test(&Test::Kind(unknown.clone(), sort.kinds), true)),
    }
}

/// A statement's premises. A result that nothing else mentions is left out, with its sort.
pub fn conditions(statement: &Statement) -> Vec<Vec<Piece>> {
    let is_idle = |value: &Term| {
        value.as_name().is_some_and(|name| statement.terms().filter(|term| term.mentions(name)).count() <= 1)
    };
    let facts = statement.facts.iter().map(|run| {
        match is_idle(&run.value) && (run.status == Evaluation::returns() || is_idle(&run.status)) {
            true => pieces![&run.expression, " ends"],
            false => evaluation(run),
        }
    });
    let is_result =
        |unknown: &Term| statement.facts.iter().any(|run| run.value == *unknown) && is_idle(unknown);
    let unknowns = statement
        .scope
        .iter()
        .filter(|(name, _)| !name.is_metavariable())
        .map(|(name, known)| (Term::name(*name), *known));
    let sorts = unknowns
        .filter(|(unknown, _)| !is_result(unknown))
        .filter_map(|(unknown, known)| sort(&unknown, known));
    facts.chain(sorts).chain(statement.constraints.iter().map(constraint)).collect()
}

pub fn statement(statement: &Statement) -> Vec<Piece> {
    let (conditions, claim) = (conditions(statement), claim(&statement.claim));
    match (conditions.is_empty(), statement.claim == Claim::falsehood()) {
        (true, _) => [claim, pieces!["."]].concat(),
        (false, true) => [pieces!["It is never so that "], listed(conditions), pieces!["."]].concat(),
        (false, false) => {
            [pieces!["If "], listed(conditions), pieces![", then "], claim, pieces!["."]].concat()
        }
    }
}
