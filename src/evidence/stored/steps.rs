//! Statements and proof steps as words.

use super::Unreadable;
use super::terms::{Reader, Writer, read_name, write_name};
use super::words::{Words, number, unexpected};
use crate::kernel::{
    Claim, Constraint, Evaluation, FactId, Kinds, Measure, Sort, Step, Target, Test, Wanted,
};
use crate::term::{Errors, Name, Substitution};

/// Steps share a line until it is this long.
const LINE: usize = 80;

const WANTED: [(Wanted, &str); 3] =
    [(Wanted::Ends, "ends"), (Wanted::Same, "same"), (Wanted::Similar, "similar")];

fn write_kinds(kinds: Kinds) -> String {
    let (direct, opposite) = (kinds.names(), (!kinds).names());
    if opposite.len() < direct.len() {
        opposite.iter().fold("any".to_owned(), |word, name| format!("{word}-{name}"))
    } else {
        direct.join("+")
    }
}

fn read_kinds(word: &str) -> Result<Kinds, Unreadable> {
    let union = |names: &str, separator| {
        let mut names = names.split(separator).filter(|name| !name.is_empty());
        names.try_fold(Kinds::NONE, |all, name| Ok(all | Kinds::named(name).ok_or_else(|| unexpected(word))?))
    };
    word.strip_prefix("any").map_or_else(|| union(word, '+'), |rest| union(rest, '-').map(|kinds| !kinds))
}

pub fn write_scope(scope: &[(Name, Sort)]) -> String {
    let entry = |(name, sort): &(Name, Sort)| {
        let arity = sort.arity.map_or(String::new(), |arity| format!("/{arity}"));
        format!("{}:{}{arity}", write_name(*name), write_kinds(sort.kinds))
    };
    scope.iter().map(entry).collect::<Vec<_>>().join(" ")
}

pub fn read_scope(words: &mut Words) -> Result<Vec<(Name, Sort)>, Unreadable> {
    words.many(|words| {
        let word = words.word()?;
        let (name, sort) = word.split_once(':').ok_or_else(|| unexpected(word))?;
        let (kinds, arity) = sort.split_once('/').map_or((sort, None), |(kinds, arity)| (kinds, Some(arity)));
        let arity = arity.map(number::<u16>).transpose()?.map(usize::from);
        Ok((read_name(name)?, Sort { kinds: read_kinds(kinds)?, arity }))
    })
}

fn write_target(target: Target) -> String {
    match target {
        Target::Fact(id) => id.0.to_string(),
        Target::Claim => "claim".to_owned(),
    }
}

fn read_target(words: &mut Words) -> Result<Target, Unreadable> {
    Ok(if words.accept("claim") { Target::Claim } else { Target::Fact(FactId(words.number()?)) })
}

impl Writer {
    fn terms<'a>(&mut self, word: &str, terms: impl IntoIterator<Item = &'a crate::term::Term>) -> String {
        terms
            .into_iter()
            .fold(word.to_owned(), |line, term| line + " " + &self.term(term))
            .trim_start()
            .to_owned()
    }

    pub fn evaluation(&mut self, run: &Evaluation) -> String {
        let line = self.terms("", [&run.expression, &run.value]);
        if *run == Evaluation::plain(run.expression.clone(), run.value.clone()) {
            return line;
        }
        self.terms(&line, [&run.status, &run.before, &run.after])
    }

    pub fn constraint(&mut self, constraint: &Constraint) -> String {
        let word = match constraint {
            Constraint::Apart(..) => "apart",
            Constraint::AtLeastZero(_) => "natural",
            Constraint::Similar(..) => "similar",
            Constraint::Endless(..) => "endless",
        };
        self.terms(word, constraint.terms())
    }

    pub fn claim(&mut self, claim: &Claim) -> String {
        let wanted = WANTED.iter().find(|(wanted, _)| *wanted == claim.wanted).map_or("", |(_, word)| word);
        let errors = if claim.errors == Errors::Any { " any-error" } else { "" };
        format!("{wanted}{errors} {}", self.evaluation(&claim.run))
    }

    pub fn measure(&mut self, measure: &Measure) -> String {
        match measure {
            Measure::None => "none".to_owned(),
            Measure::Calls(position) => format!("calls {position}"),
            Measure::Size(value) => self.terms("size", [value]),
            Measure::Depth => "depth".to_owned(),
        }
    }

    pub fn substitution(&mut self, substitution: &Substitution) -> String {
        let entries = substitution.iter().map(|(name, value)| self.terms(&write_name(name), [value]));
        entries.collect::<Vec<_>>().join(" ")
    }

    pub fn steps(&mut self, steps: &[Step]) -> Vec<String> {
        let mut lines: Vec<String> = Vec::new();
        for step in steps {
            let text = self.step(step);
            match lines.last_mut() {
                Some(line) if line.len() + text.len() < LINE => *line = format!("{line}; {text}"),
                _ => lines.push(text),
            }
        }
        lines
    }

    fn step(&mut self, step: &Step) -> String {
        let word = match step {
            Step::Use { lemma, instance } => return format!("use {lemma} {}", self.substitution(instance)),
            Step::Coinduct { lemma, instance } => {
                return format!("coinduct {lemma} {}", self.substitution(instance));
            }
            Step::Have(claim) => return format!("have {}", self.claim(claim)),
            Step::Run { target, calls } => &format!("run {} {calls}", write_target(*target)),
            Step::Name(target) => &format!("name {}", write_target(*target)),
            Step::Split(Test::Matches(..)) => "match",
            Step::Split(Test::Kind(_, kinds)) => &format!("kind {}", write_kinds(*kinds)),
            Step::Split(Test::AtLeastZero(_)) => "sign",
            Step::Decide(_) => "decide",
            Step::Combine([(first, _), (second, _)]) => &format!("combine {first} {second}"),
            Step::Cycle(_) => "cycle",
            Step::Recall => "recall",
            Step::Compare => "compare",
            Step::Strengthen => "strengthen",
            Step::Through(_) => "through",
            Step::Apply => "apply",
            Step::Least(None) => "least",
            Step::Least(Some(fact)) => &format!("least-by {}", fact.0),
            Step::Monotone { fact, .. } => &format!("monotone {}", fact.0),
        };
        self.terms(word, step.terms())
    }
}

impl Reader {
    pub fn evaluation(&self, words: &mut Words) -> Result<Evaluation, Unreadable> {
        let mut run = Evaluation::plain(self.term(words)?, self.term(words)?);
        if !matches!(words.peek(), None | Some(";")) {
            (run.status, run.before, run.after) = (self.term(words)?, self.term(words)?, self.term(words)?);
        }
        Ok(run)
    }

    pub fn constraint(&self, words: &mut Words) -> Result<Constraint, Unreadable> {
        Ok(match words.word()? {
            "apart" => Constraint::Apart(self.term(words)?, self.term(words)?),
            "natural" => Constraint::AtLeastZero(self.term(words)?),
            "similar" => Constraint::Similar(self.term(words)?, self.term(words)?),
            "endless" => Constraint::Endless(self.term(words)?, self.term(words)?),
            other => return Err(unexpected(other)),
        })
    }

    pub fn claim(&self, words: &mut Words) -> Result<Claim, Unreadable> {
        let word = words.word()?;
        let (wanted, _) = WANTED.iter().find(|(_, known)| *known == word).ok_or_else(|| unexpected(word))?;
        let errors = if words.accept("any-error") { Errors::Any } else { Errors::Exact };
        Ok(Claim { run: self.evaluation(words)?, wanted: *wanted, errors })
    }

    pub fn measure(&self, words: &mut Words) -> Result<Measure, Unreadable> {
        Ok(match words.word()? {
            "none" => Measure::None,
            "calls" => Measure::Calls(words.number()?),
            "size" => Measure::Size(self.term(words)?),
            "depth" => Measure::Depth,
            other => return Err(unexpected(other)),
        })
    }

    pub fn substitution(&self, words: &mut Words) -> Result<Substitution, Unreadable> {
        Ok(words.many(|words| Ok((read_name(words.word()?)?, self.term(words)?)))?.into_iter().collect())
    }

    pub fn steps(&self, lines: &[String]) -> Result<Vec<Step>, Unreadable> {
        let mut steps = Vec::new();
        for line in lines {
            Words::whole(line, |words| {
                loop {
                    steps.push(self.step(words)?);
                    if !words.accept(";") {
                        return Ok(());
                    }
                }
            })?;
        }
        Ok(steps)
    }

    fn step(&self, words: &mut Words) -> Result<Step, Unreadable> {
        Ok(match words.word()? {
            "use" => Step::Use { lemma: words.number()?, instance: self.substitution(words)? },
            "coinduct" => Step::Coinduct { lemma: words.number()?, instance: self.substitution(words)? },
            "have" => Step::Have(self.claim(words)?),
            "run" => Step::Run { target: read_target(words)?, calls: words.number()? },
            "name" => Step::Name(read_target(words)?),
            "match" => Step::Split(Test::Matches(self.term(words)?, self.term(words)?)),
            "kind" => {
                let kinds = read_kinds(words.word()?)?;
                Step::Split(Test::Kind(self.term(words)?, kinds))
            }
            "sign" => Step::Split(Test::AtLeastZero(self.term(words)?)),
            "decide" => Step::Decide(self.term(words)?),
            "combine" => {
                let (first, second) = (words.number()?, words.number()?);
                Step::Combine([(first, self.term(words)?), (second, self.term(words)?)])
            }
            "cycle" => Step::Cycle(words.many(|words| self.term(words))?),
            "recall" => Step::Recall,
            "compare" => Step::Compare,
            "strengthen" => Step::Strengthen,
            "through" => Step::Through(self.term(words)?),
            "apply" => Step::Apply,
            "least" => Step::Least(None),
            "least-by" => Step::Least(Some(FactId(words.number()?))),
            "monotone" => Step::Monotone {
                fact: FactId(words.number()?),
                call: self.term(words)?,
                world: self.term(words)?,
            },
            other => return Err(unexpected(other)),
        })
    }
}
