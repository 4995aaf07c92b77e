//! Proofs and witnesses as flat tables of text, for transcripts.
//!
//! Each line is a list of words and parenthesised lists; `docs/kernel.md` gives the vocabulary. Reading
//! only builds plain data, which the kernel then has to accept.

mod relations;
mod steps;
mod terms;
mod words;

use serde::{Deserialize, Serialize};

use crate::kernel::{Lemma, Proof, Statement, Witness};
use crate::term::{Goal, Side};
pub use relations::{StoredArgument, StoredInstance};
use terms::{Reader, Writer};
use words::Words;

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("the stored proof or witness is unreadable: {0}")]
pub struct Unreadable(String);

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct StoredProof {
    /// Large terms, which later lines refer to as `&0`, `&1`, ….
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    terms: Vec<String>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    lemmas: Vec<StoredLemma>,
    directions: Vec<Vec<String>>,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct StoredLemma {
    group: u32,
    scope: String,
    facts: Vec<String>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    constraints: Vec<String>,
    claim: String,
    measure: String,
    steps: Vec<String>,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct StoredWitness {
    terminates: String,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    terms: Vec<String>,
    substitution: String,
    context: String,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    divergence: Option<StoredProof>,
}

impl StoredProof {
    pub fn of(theorem: &crate::kernel::Theorem) -> Self {
        Self::new(theorem.goal(), theorem.proof())
    }

    pub fn new(goal: &Goal, proof: &Proof) -> Self {
        let mut writer = Writer::new(goal);
        let mut lemmas = Vec::new();
        for Lemma { statement, group, measure, steps } in &proof.lemmas {
            lemmas.push(StoredLemma {
                group: *group,
                scope: steps::write_scope(&statement.scope),
                facts: statement.facts.iter().map(|run| writer.evaluation(run)).collect(),
                constraints: statement.constraints.iter().map(|known| writer.constraint(known)).collect(),
                claim: writer.claim(&statement.claim),
                measure: writer.measure(measure),
                steps: writer.steps(steps),
            });
        }
        let directions = proof.directions.iter().map(|steps| writer.steps(steps)).collect();
        Self { terms: writer.table, lemmas, directions }
    }

    /// `goal` must be the goal that it was stored for.
    pub fn read(&self, goal: &Goal) -> Result<Proof, Unreadable> {
        let reader = Reader::new(goal, &self.terms)?;
        let mut lemmas = Vec::new();
        for lemma in &self.lemmas {
            let statement = Statement {
                scope: Words::whole(&lemma.scope, steps::read_scope)?,
                facts: each(&lemma.facts, |words| reader.evaluation(words))?,
                constraints: each(&lemma.constraints, |words| reader.constraint(words))?,
                claim: Words::whole(&lemma.claim, |words| reader.claim(words))?,
            };
            let measure = Words::whole(&lemma.measure, |words| reader.measure(words))?;
            lemmas.push(Lemma { statement, group: lemma.group, measure, steps: reader.steps(&lemma.steps)? });
        }
        let directions = self.directions.iter().map(|steps| reader.steps(steps)).collect::<Result<_, _>>()?;
        Ok(Proof { lemmas, directions })
    }
}

impl StoredWitness {
    pub fn new(goal: &Goal, witness: &Witness) -> Self {
        let mut writer = Writer::new(goal);
        Self {
            terminates: witness.terminates.name().to_owned(),
            substitution: writer.substitution(&witness.substitution),
            context: writer.term(&witness.context),
            terms: writer.table,
            divergence: witness
                .divergence
                .as_ref()
                .map(|proof| StoredProof::new(&witness.divergence_goal(goal), proof)),
        }
    }

    /// `goal` must be the goal that it was stored for.
    pub fn read(&self, goal: &Goal) -> Result<Witness, Unreadable> {
        let reader = Reader::new(goal, &self.terms)?;
        let mut witness = Witness {
            terminates: match self.terminates.as_str() {
                "left" => Side::Left,
                "right" => Side::Right,
                other => return Err(words::unexpected(other)),
            },
            substitution: Words::whole(&self.substitution, |words| reader.substitution(words))?,
            context: Words::whole(&self.context, |words| reader.term(words))?,
            divergence: None,
        };
        if let Some(proof) = &self.divergence {
            witness.divergence = Some(proof.read(&witness.divergence_goal(goal))?);
        }
        Ok(witness)
    }
}

fn each<T>(
    lines: &[String],
    read: impl Fn(&mut Words) -> Result<T, Unreadable>,
) -> Result<Vec<T>, Unreadable> {
    lines.iter().map(|line| Words::whole(line, &read)).collect()
}

impl From<Unreadable> for crate::failure::Failure {
    fn from(unreadable: Unreadable) -> Self {
        Self::check(unreadable.to_string())
    }
}
