//! Generates goals of the calculus, and checks their verdicts.

mod judge;
mod machine;
mod syntax;

use std::fmt;

use fastrand::Rng;

use self::judge::Judge;
use super::ciu::Ciu;
use super::grammar::{Grammar, Scope};
use super::{Report, Result, pairs};

const BATCH: usize = 200;
/// The names that the grammar leaves free. Each has sections for its values and its conditions.
const FREE_NAMES: [&str; 8] = ["X", "Y", "N", "L", "F", "G", "?E", "?C"];

struct Goal {
    number: usize,
    sides: [String; 2],
    both_ways: bool,
    /// Each is an expression, perhaps with ` = ` and a pattern.
    conditions: Vec<String>,
}

pub fn audit(ciu: &Ciu, seed: u64, count: usize, report: &mut Report) -> Result<()> {
    let grammar = Grammar::new(&[include_str!("goals.txt")])?;
    let judge = Judge::new(&grammar, &mut Rng::with_seed(seed))?;
    for first in (0..count).step_by(BATCH) {
        let goals = (first..count.min(first + BATCH)).map(|number| Goal::draw(&grammar, seed, number));
        let goals = goals.collect::<Result<Vec<_>>>()?;
        let entries: Vec<_> = goals.iter().map(Goal::entry).collect();
        for (goal, answer) in goals.iter().zip(ciu.run(&[], &entries)?) {
            report.record(goal, &answer, |answer| {
                judge.check(goal, answer, &mut pairs::rng(seed, goal.number))
            })?;
        }
    }
    Ok(())
}

impl Goal {
    fn draw(grammar: &Grammar, seed: u64, number: usize) -> Result<Self> {
        let rng = &mut pairs::rng(seed, number);
        let sides = pairs::pair(grammar, "side", "", rng)?.map(|side| side.replace('\n', " "));
        let mut goal = Self { number, sides, both_ways: rng.u32(..3) > 0, conditions: Vec::new() };
        for name in goal.names() {
            let sort = format!("when_{name}");
            if !grammar.lines(&sort).is_empty() && rng.u32(..3) == 0 {
                goal.conditions.push(pairs::single(grammar, &sort, &Scope::new(), 1, rng)?);
            }
        }
        Ok(goal)
    }

    /// The free names that the goal has, and perhaps some that it only binds.
    fn names(&self) -> Vec<&'static str> {
        let text = [&self.sides[..], &self.conditions].concat().join(" ");
        let occurs = |name: &&str| pairs::tokens(&text).any(|token| token == name.trim_start_matches('?'));
        FREE_NAMES.into_iter().filter(occurs).collect()
    }

    fn entry(&self) -> String {
        let [left, right] = &self.sides;
        let relation = if self.both_ways { "===" } else { "<=" };
        let when = if self.conditions.is_empty() { "" } else { " when " };
        format!(":ciu {left} {relation} {right}{when}{}", self.conditions.join(", "))
    }
}

impl fmt::Display for Goal {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "calculus pair {}\n{}", self.number, self.entry())
    }
}
