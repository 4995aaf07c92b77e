//! Two versions of a module that exports `f`, and calls to try on them.

use std::fmt;

use fastrand::Rng;

use super::super::grammar::{Draft, Grammar, Scope};
use super::super::{Result, pairs};
use super::Mode;
use super::beam::Beam;

/// A mutation may not compile, but this many in a row mean that the compiler is at fault.
const ATTEMPTS: usize = 50;

pub struct Pair<'a> {
    pub number: usize,
    pub module: String,
    pub mode: Mode,
    pub parameters: Vec<String>,
    /// The functions of each version, as the grammar gave them.
    pub functions: [String; 2],
    pub sources: [String; 2],
    grammar: &'a Grammar,
    rng: Rng,
}

impl<'a> Pair<'a> {
    /// Draws until both versions compile. The BEAM keeps them.
    pub fn draw(grammar: &'a Grammar, mode: Mode, seed: u64, number: usize, beam: &mut Beam) -> Result<Self> {
        let (mut rng, module) = (pairs::rng(seed, number), format!("m{number:07}"));
        for _ in 0..ATTEMPTS {
            let functions = pairs::pair(grammar, "family", ") ->", &mut rng)?;
            let head = functions[0].lines().find_map(|line| line.strip_prefix("f(")?.split_once(')'));
            let head =
                head.ok_or_else(|| format!("no line of this family starts with `f(`: {}", functions[0]))?.0;
            let parameters: Vec<_> = head.split_terminator(", ").map(str::to_owned).collect();

            let mut attributes = format!("-module({module}). -export([f/{}]).\n", parameters.len());
            if mode.specs && !functions[0].contains("-spec") {
                let types = parameters.iter().map(|name| {
                    pairs::single(grammar, &format!("{}_type", initial(name)), &Scope::new(), 1, &mut rng)
                });
                attributes +=
                    &format!("-spec f({}) -> term().\n", types.collect::<Result<Vec<_>>>()?.join(", "));
            }
            let sources = functions.each_ref().map(|functions| format!("{attributes}{functions}\n"));
            if beam.compile(&module, &sources)? {
                return Ok(Self { number, module, mode, parameters, functions, sources, grammar, rng });
            }
        }
        Err(format!("{ATTEMPTS} pairs in a row did not compile").into())
    }

    /// Calls of `f`, some of which first fill the process dictionary.
    pub fn calls(&self, count: usize) -> Result<Vec<String>> {
        let mut rng = self.rng.clone();
        let mut calls = Vec::new();
        for arguments in self.arguments(count)? {
            let scene = pairs::single(self.grammar, "scene", &Scope::new(), 1, &mut rng)?;
            calls.push(format!("{scene}{}", self.call(&arguments)));
        }
        calls.sort_by(|a, b| (a.len(), a).cmp(&(b.len(), b)));
        calls.dedup();
        Ok(calls)
    }

    pub fn call(&self, arguments: &str) -> String {
        format!("{}:f({arguments})", self.module)
    }

    /// Lists of arguments. Those of one list share a few values that lie close together, since it is on such
    /// values that a near miss shows.
    pub fn arguments(&self, count: usize) -> Result<Vec<String>> {
        let mut rng = self.rng.clone();
        let around = |n: i128| format!("{} {n} {} {n}.0 {n}.5 {}", n - 1, n + 1, -n);
        let literals: Vec<_> = pairs::literals(&self.functions).into_iter().map(around).collect();
        let mut lists = Vec::new();
        for _ in 0..count {
            let clusters = if rng.u32(..3) == 0 && !literals.is_empty() {
                &literals
            } else {
                self.grammar.lines("clusters")
            };
            let cluster = rng.choice(clusters).ok_or("the grammar has no clusters")?.split(' ');
            let kind = |value: &str| match value {
                _ if value.parse::<i128>().is_ok() => 'i',
                _ if value.parse::<f64>().is_ok() => 'f',
                _ => 'o',
            };
            let scope: Scope = cluster.map(|value| (kind(value), Draft::Text(value.to_owned()))).collect();
            let depth = rng.u32(0..=2);
            let arguments = self.parameters.iter().map(|name| {
                let sort = if !self.mode.specs && rng.u32(..7) == 0 { "X" } else { initial(name) };
                pairs::single(self.grammar, sort, &scope, depth, &mut rng)
            });
            lists.push(arguments.collect::<Result<Vec<_>>>()?.join(", "));
        }
        Ok(lists)
    }
}

/// A parameter's first letter is the sort of its arguments.
fn initial(name: &str) -> &str {
    name.get(..1).unwrap_or_default()
}

impl fmt::Display for Pair<'_> {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let ([old, new], flags) =
            (&self.sources, self.mode.flags().iter().flat_map(|flag| [" ", flag]).collect::<String>());
        write!(
            f,
            "Erlang pair {}\nciu diff old.erl new.erl{flags}\n% old.erl\n{old}% new.erl\n{new}",
            self.number
        )
    }
}
