//! Writes a draft out twice, with a small difference.

use std::collections::HashMap;

use fastrand::Rng;

use super::Result;
use super::grammar::{Draft, Grammar, Scope, is_word, take};

/// Longer programs are seldom decided, and make poor reports.
const LONGEST: usize = 700;

/// Each case has a generator of its own, so it does not depend on the answers to those before it.
pub fn rng(seed: u64, case: usize) -> Rng {
    Rng::with_seed(Rng::with_seed(seed).u64(..) ^ Rng::with_seed(case as u64).u64(..).rotate_left(32))
}

/// One text of the sort, on one line.
pub fn single(grammar: &Grammar, sort: &str, scope: &Scope, depth: u32, rng: &mut Rng) -> Result<String> {
    let draft = grammar.draft(sort, scope, depth, rng)?;
    Ok(Writer::default().text(&draft, rng).replace('\n', " "))
}

/// Two texts that part at a fork or two, or by a mutation after the first `fixed` mark.
pub fn pair(grammar: &Grammar, sort: &str, fixed: &str, rng: &mut Rng) -> Result<[String; 2]> {
    loop {
        let draft = grammar.draft(sort, &Scope::new(), rng.u32(1..=4), rng)?;
        let mut writer = Writer::default();
        let old = writer.text(&draft, rng);
        let (turns, mutates) = match rng.u32(..10) {
            0 => (0, true),
            1 => (1, true),
            2 => (2, false),
            _ => (1, false),
        };
        for _ in 0..turns {
            writer.turn(rng);
        }
        let mut new = writer.text(&draft, rng);
        if mutates {
            let start = new.find(fixed).map_or(0, |at| at + fixed.len());
            new = format!("{}{}", &new[..start], mutate(&new[start..], grammar.lines("siblings"), rng));
        }
        if old != new && old.len().max(new.len()) <= LONGEST {
            return Ok(if rng.bool() { [old, new] } else { [new, old] });
        }
    }
}

#[derive(Default)]
struct Writer {
    /// The way that is taken at each fork.
    ways: HashMap<usize, usize>,
    /// The forks of the last text, from the left, with their numbers of ways.
    met: Vec<(usize, usize)>,
    /// The suffix of each production's local names.
    suffixes: HashMap<usize, usize>,
    last_suffix: usize,
    text: String,
}

impl Writer {
    fn text(&mut self, draft: &Draft, rng: &mut Rng) -> String {
        self.met.clear();
        self.last_suffix = 0;
        self.write(draft, rng);
        std::mem::take(&mut self.text)
    }

    fn write(&mut self, draft: &Draft, rng: &mut Rng) {
        match draft {
            Draft::Text(text) => self.text.push_str(text),
            Draft::Local { name, production } => {
                let suffix = self.suffixes.entry(*production).or_insert_with(|| {
                    self.last_suffix += 1;
                    self.last_suffix
                });
                self.text.push_str(&format!("{name}_{suffix}"));
            }
            Draft::Production { id, parts } => {
                self.suffixes.remove(id);
                parts.iter().for_each(|part| self.write(part, rng));
            }
            Draft::Fork { id, ways } => {
                self.met.push((*id, ways.len()));
                let way = *self.ways.entry(*id).or_insert_with(|| rng.usize(..ways.len()));
                let start = self.text.len();
                ways[way].iter().for_each(|part| self.write(part, rng));
                let written = self.text.split_off(start);
                self.text.push_str(written.trim());
            }
        }
    }

    /// Takes another way at one fork: often the first, which is what a family is about.
    fn turn(&mut self, rng: &mut Rng) {
        let fork = if rng.u32(..3) == 0 { self.met.first() } else { rng.choice(&self.met) };
        if let Some(&(id, count)) = fork {
            self.ways.entry(id).and_modify(|way| *way = (*way + rng.usize(1..count)) % count);
        }
    }
}

/// Moves one number by one, or swaps one token for another from its line of `siblings`.
fn mutate(text: &str, siblings: &[String], rng: &mut Rng) -> String {
    let mut tokens: Vec<_> = tokens(text).map(str::to_owned).collect();
    let mut changes = Vec::new();
    for (at, token) in tokens.iter().enumerate() {
        // A number after `/` is an arity.
        if let (Ok(number), false) = (token.parse::<u64>(), at > 0 && tokens[at - 1] == "/") {
            changes.push((
                at,
                (if number > 0 && rng.bool() { number - 1 } else { number.saturating_add(1) }).to_string(),
            ));
        }
        for line in siblings.iter().filter(|line| line.split(' ').any(|sibling| sibling == token)) {
            let others: Vec<_> = line.split(' ').filter(|sibling| sibling != token).collect();
            changes.extend(rng.choice(others).map(|other| (at, other.to_owned())));
        }
    }
    if let Some((at, token)) = rng.choice(changes) {
        tokens[at] = token;
    }
    tokens.concat()
}

/// Words, operators and what lies between them.
pub fn tokens(mut text: &str) -> impl Iterator<Item = &str> {
    let class = |c: char| (is_word(c), "+-*/=<>:".contains(c));
    std::iter::from_fn(move || {
        let first = class(text.chars().next()?);
        Some(take(&mut text, |c| class(c) == first))
    })
}

/// The numbers that are written in the texts.
pub fn literals(texts: &[String]) -> Vec<i128> {
    texts.iter().flat_map(|text| tokens(text)).filter_map(|token| token.parse().ok()).collect()
}
