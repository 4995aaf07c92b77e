//! Tests a proved goal on many values and contexts, and runs the witness of a refuted one.

use std::collections::HashMap;

use fastrand::Rng;
use serde_json::Value as Json;

use super::super::ciu::text;
use super::super::grammar::{Grammar, Scope};
use super::super::report::Check;
use super::super::{Result, pairs};
use super::machine::{Env, Machine, Outcome, Stop, Value};
use super::syntax::{Expr, HOLE, parse};
use super::{FREE_NAMES, Goal};

const SAMPLES: usize = 150;
const SUBSTITUTIONS: usize = 120;
/// How many calls deep a context goes into a result, and how many it tries of each function.
const CALL_DEPTH: u32 = 3;
const CALLS: usize = 3;
const SHORT_RUN: u32 = 2_000;
/// A run of this length is taken to be endless, if the other side's was short.
const LONG_RUN: u32 = 1_000_000;
const WITNESS_RUN: u32 = 10_000_000;
const SIDES: [&str; 2] = ["left", "right"];

type Sample = (String, Expr);

pub struct Judge {
    /// Closed values for each free name. Those of `X` are of every kind.
    samples: HashMap<&'static str, Vec<Sample>>,
}

impl Judge {
    pub fn new(grammar: &Grammar, rng: &mut Rng) -> Result<Self> {
        let mut samples = HashMap::<_, Vec<_>>::new();
        for name in FREE_NAMES {
            for _ in 0..SAMPLES {
                let sort = format!("value_{}", name.trim_start_matches('?'));
                let text = pairs::single(grammar, &sort, &Scope::new(), rng.u32(1..=3), rng)?;
                samples.entry(name).or_default().push(sample(text)?);
            }
        }
        Ok(Self { samples })
    }

    pub fn check(&self, goal: &Goal, answer: &Json, rng: &mut Rng) -> Result<Check> {
        if answer["verdict"] == "proved" {
            return self.test(goal, if goal.both_ways { &[0, 1] } else { &[0] }, rng);
        }
        let witness = &answer["witness"];
        let ending = usize::from(text(witness, "terminates")? == "right");
        match run_witness(goal, witness, ending)? {
            Check::Passed if answer["converse"] == "proved" => self.test(goal, &[1 - ending], rng),
            check => Ok(check),
        }
    }

    /// Looks for values and a context in which one of the `lesser` sides ends and the other does not.
    fn test(&self, goal: &Goal, lesser: &[usize], rng: &mut Rng) -> Result<Check> {
        let sides = [parse(&goal.sides[0])?, parse(&goal.sides[1])?];
        let (conditions, names) = (conditions(goal)?, goal.names());
        let near = pairs::literals(&goal.sides).into_iter().flat_map(|n| [n - 1, n, n + 1, -n]);
        let near = near.map(|number| sample(number.to_string())).collect::<Result<Vec<_>>>()?;
        let mut check = Check::Unclear;
        for _ in 0..SUBSTITUTIONS {
            let mut trial =
                Trial { machine: Machine::default(), arguments: &self.samples["X"], rng: rng.fork() };
            let (mut env, mut substitution) = (None, Vec::new());
            for &name in &names {
                let samples = match rng.u32(..8) {
                    _ if name.starts_with('?') => &self.samples[name],
                    0 if !near.is_empty() => &near,
                    1 => &self.samples["X"],
                    _ => &self.samples[name],
                };
                let (text, value) = trial.draw(samples)?;
                env = trial.machine.bind(name, value, env);
                substitution.push(format!("{name} := {text}"));
            }
            if conditions.iter().any(|condition| trial.machine.evaluate(condition, env, SHORT_RUN).is_err()) {
                continue;
            }
            check = Check::Passed;
            for &side in lesser {
                let run = |machine: &mut _, which, fuel| {
                    Machine::evaluate(machine, &sides[side ^ which], env, fuel)
                };
                if let Some(way) = trial.runs_part(run, CALL_DEPTH)? {
                    let (with, side) = (substitution.join(", "), SIDES[side]);
                    return Ok(Check::Wrong(format!(
                        "with {with}\nthe {side} side is not below the other: {way}"
                    )));
                }
            }
        }
        Ok(check)
    }
}

/// The contexts that are tried under one substitution.
struct Trial<'a> {
    machine: Machine<'a>,
    arguments: &'a [Sample],
    rng: Rng,
}

impl<'a> Trial<'a> {
    fn draw(&mut self, samples: &'a [Sample]) -> Result<(&'a str, Value<'a>)> {
        let (text, value) = &samples[self.rng.usize(..samples.len())];
        Ok((text, self.machine.evaluate(value, None, LONG_RUN).map_err(|_| format!("{text} is no value"))?))
    }

    /// The way to a place where run 0 has ended, and run 1 does not end or gives something else.
    fn runs_part(
        &mut self,
        run: impl Fn(&mut Machine<'a>, usize, u32) -> Outcome<'a>,
        depth: u32,
    ) -> Result<Option<String>> {
        let Ok(lesser) = run(&mut self.machine, 0, SHORT_RUN) else { return Ok(None) };
        match run(&mut self.machine, 1, LONG_RUN) {
            Ok(greater) => self.values_part([lesser, greater], depth),
            Err(Stop::Overflow) => Ok(None),
            Err(_) => Ok(Some("only it terminates".to_owned())),
        }
    }

    fn values_part(&mut self, values: [Value<'a>; 2], depth: u32) -> Result<Option<String>> {
        let mut waiting = vec![values];
        // Cells can be shared, so a short run can give a vast value.
        for _ in 0..SHORT_RUN {
            match waiting.pop() {
                None => break,
                Some([Value::Nil, Value::Nil]) => {}
                Some([Value::Integer(a), Value::Integer(b)]) if a == b => {}
                Some([Value::Cell(a), Value::Cell(b)]) => {
                    let (a, b) = (self.machine.cell(a), self.machine.cell(b));
                    waiting.extend([[a[1], b[1]], [a[0], b[0]]]);
                }
                Some(funs @ [Value::Closure(fun, _), Value::Closure(..)]) => {
                    for _ in 0..if depth == 0 { 0 } else { CALLS } {
                        let arguments = fun.parameters.iter().map(|_| self.draw(self.arguments));
                        let (texts, arguments): (Vec<_>, Vec<_>) = arguments.collect::<Result<_>>()?;
                        let call = |machine: &mut _, which: usize, fuel| {
                            Machine::call(machine, funs[which], &arguments, fuel)
                        };
                        if let Some(way) = self.runs_part(call, depth - 1)? {
                            return Ok(Some(format!(
                                "call a function in the result with ({}), and {way}",
                                texts.join(", ")
                            )));
                        }
                    }
                }
                Some(_) => return Ok(Some("the results differ".to_owned())),
            }
        }
        Ok(None)
    }
}

fn run_witness(goal: &Goal, witness: &Json, ending: usize) -> Result<Check> {
    let wrong = |why: &str| Ok(Check::Wrong(format!("{why}: {witness}")));
    if ending == 1 && !goal.both_ways {
        return wrong("the witness is for the other direction");
    }
    let substitution = &witness["substitution"];
    let names = substitution.as_object().into_iter().flat_map(|values| values.keys());
    let values =
        names.map(|name| Ok((name, parse(text(substitution, name)?)?))).collect::<Result<Vec<_>>>()?;
    let [left, right] = goal.sides.each_ref().map(|side| parse(&format!("fun () -> {side}")));
    let (sides, context, conditions) =
        ([left?, right?], parse(text(witness, "context")?)?, conditions(goal)?);

    let (mut machine, mut env): (_, Env) = (Machine::default(), None);
    for (name, value) in &values {
        let Ok(value) = machine.evaluate(value, None, LONG_RUN) else {
            return wrong("a name is given no value");
        };
        env = machine.bind(name, value, env);
    }
    if conditions.iter().any(|condition| machine.evaluate(condition, env, WITNESS_RUN).is_err()) {
        return wrong("the witness does not meet the conditions");
    }
    let mut stop = |side: usize, fuel| {
        let filled =
            machine.evaluate(&sides[side], env, SHORT_RUN).map(|side| machine.bind(HOLE, side, None));
        filled.and_then(|env| machine.evaluate(&context, env, fuel)).err()
    };
    match (stop(ending, WITNESS_RUN), stop(1 - ending, LONG_RUN / 10)) {
        (_, None) => wrong("the side that should never end does"),
        (Some(Stop::Overflow), _) => Ok(Check::Unclear),
        (Some(_), _) => wrong("the side that should end does not"),
        (None, Some(_)) => Ok(Check::Passed),
    }
}

/// Expressions that terminate just if the conditions hold.
fn conditions(goal: &Goal) -> Result<Vec<Expr>> {
    let terminating = |condition: &String| match condition.split_once(" = ") {
        Some((value, pattern)) => parse(&format!("case {value} of {pattern} then 0 else 0()")),
        None => parse(condition),
    };
    goal.conditions.iter().map(terminating).collect()
}

fn sample(text: String) -> Result<Sample> {
    parse(&text).map(|value| (text, value))
}
