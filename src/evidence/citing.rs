//! Which of a proof's lemmas the user knows by name. A proof carries a copy of each theorem that it uses.

use crate::kernel::{Evaluation, Lemma, Measure, Proof, Statement, Step, Theorem, Wanted};
use crate::term::{Goal, Substitution, Symbol};

/// What a proof may cite, and how much of it is shown.
#[derive(Clone, Copy, Default)]
pub struct Sources<'a> {
    /// The theorems that were proved before it, oldest first.
    pub theorems: &'a [(Symbol, Theorem)],
    /// The lemmas that were stated in it by hand.
    pub lemmas: &'a [(Symbol, Goal)],
    /// Whether routine steps are shown too.
    pub in_full: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Origin {
    /// It was found for this proof.
    Own,
    Stated(Symbol),
    Theorem(Symbol),
    /// It is a stated lemma again, in the form that can be matched.
    Restated(Symbol),
    /// It is a lemma in the proof of that theorem.
    Within(Symbol),
}

/// A direction of a goal whose lower side is a value, with that value in the place of its outcome.
pub fn without_value_fact(statement: &Statement) -> Option<Statement> {
    let (run, facts) = statement.facts.split_last().filter(|(run, _)| run.expression.is_value())?;
    let outcome =
        [(&run.value, &run.expression), (&run.status, &Evaluation::returns()), (&run.after, &run.before)];
    let known: Substitution =
        outcome.into_iter().filter_map(|(name, value)| Some((name.as_name()?, value.clone()))).collect();
    Some(Statement {
        scope: statement.scope.iter().filter(|(name, _)| known.get(*name).is_none()).copied().collect(),
        facts: facts.to_vec(),
        constraints: statement.constraints.clone(),
        claim: statement.claim.map(|term| term.substitute(&known)),
    })
}

fn states(goal: &Goal, lemma: &Lemma) -> bool {
    // A direction may have been proved in a stronger form.
    let mut statement = lemma.statement.clone();
    statement.claim.wanted = Wanted::Similar;
    lemma.statement.claim.wanted != Wanted::Ends
        && goal
            .lower_sides()
            .iter()
            .map(|&lower| Statement::of(goal, lower))
            .any(|stated| stated == statement || without_value_fact(&stated).as_ref() == Some(&statement))
}

pub(super) fn used_by(steps: &[Step]) -> impl Iterator<Item = usize> {
    steps.iter().filter_map(|step| match *step {
        Step::Use { lemma, .. } | Step::Coinduct { lemma, .. } => Some(lemma),
        _ => None,
    })
}

fn origins(proof: &Proof, sources: &Sources) -> Vec<Origin> {
    let named = |lemma: &Lemma| {
        let is_direction = |goal| lemma.measure == Measure::None && states(goal, lemma);
        let stated = sources.lemmas.iter().find(|(_, goal)| is_direction(goal));
        let theorem = || sources.theorems.iter().find(|(_, theorem)| is_direction(theorem.goal()));
        stated
            .map(|(name, _)| Origin::Stated(*name))
            .or_else(|| theorem().map(|(name, _)| Origin::Theorem(*name)))
    };
    let named: Vec<_> = proof.lemmas.iter().map(named).collect();
    // Only a restatement uses a direction of a named goal, and nothing else.
    let restated = |lemma: &Lemma| {
        let mut used = used_by(&lemma.steps).map(|index| named.get(index).copied().flatten());
        let first = used.next()??;
        let is_restatement = lemma.measure == Measure::None && used.all(|other| other == Some(first));
        is_restatement.then_some(if let Origin::Stated(name) = first {
            Origin::Restated(name)
        } else {
            first
        })
    };
    let within = |lemma: &Lemma| {
        let has_it =
            |theorem: &Theorem| theorem.proof().lemmas.iter().any(|its| its.statement == lemma.statement);
        sources.theorems.iter().find(|(_, theorem)| has_it(theorem)).map(|(name, _)| Origin::Within(*name))
    };
    let origin = |(lemma, named): (&Lemma, &Option<Origin>)| {
        named.or_else(|| restated(lemma)).or_else(|| within(lemma)).unwrap_or(Origin::Own)
    };
    proof.lemmas.iter().zip(&named).map(origin).collect()
}

/// The lemmas of a proof as a reader meets them.
pub(super) struct Citations {
    origins: Vec<Origin>,
    /// Those that get a paragraph, in order, each with whether it is only stated.
    pub shown: Vec<(usize, bool)>,
}

impl Citations {
    pub fn of(proof: &Proof, sources: &Sources, is_routine: impl Fn(&Lemma) -> bool) -> Self {
        let origins = origins(proof, sources);
        let mut is_folded = vec![None; proof.lemmas.len()];
        let mut is_seen = vec![false; proof.lemmas.len()];
        let mut pending: Vec<_> = proof.directions.iter().flat_map(|steps| used_by(steps)).collect();
        while let Some(index) = pending.pop() {
            let Some(lemma) = proof.lemmas.get(index) else { continue };
            if std::mem::replace(&mut is_seen[index], true) {
                continue;
            }
            is_folded[index] = match origins[index] {
                Origin::Theorem(_) | Origin::Within(_) => continue,
                Origin::Restated(_) => None,
                Origin::Stated(_) => Some(false),
                Origin::Own => Some(is_routine(lemma)),
            };
            if is_folded[index] != Some(true) {
                pending.extend(used_by(&lemma.steps));
            }
        }
        let shown = is_folded.into_iter().enumerate().filter_map(|(index, folded)| Some((index, folded?)));
        Self { origins, shown: shown.collect() }
    }

    /// The user's name for the lemma, if they have one.
    pub fn name(&self, index: usize) -> Option<String> {
        match self.origins.get(index)? {
            Origin::Own => None,
            Origin::Stated(name) | Origin::Restated(name) => Some(format!("lemma {name}")),
            Origin::Theorem(name) => Some(format!("theorem {name}")),
            Origin::Within(name) => Some(format!("the proof of theorem {name}")),
        }
    }

    pub fn cite(&self, index: usize) -> String {
        self.name(index).unwrap_or_else(|| {
            let is_earlier =
                |(other, _): &&(usize, bool)| *other < index && self.origins[*other] == Origin::Own;
            format!("Lemma {}", self.shown.iter().filter(is_earlier).count() + 1)
        })
    }

    /// The user's theorems that these steps rest on, however indirectly.
    pub fn names_beneath(&self, proof: &Proof, steps: &[Step]) -> Vec<String> {
        let (mut pending, mut names): (Vec<_>, Vec<_>) = (used_by(steps).collect(), Vec::new());
        let mut is_seen = vec![false; proof.lemmas.len()];
        while let Some(index) = pending.pop() {
            if is_seen.get_mut(index).is_some_and(|is_seen| !std::mem::replace(is_seen, true)) {
                match self.name(index) {
                    Some(name) => names.push(name),
                    None => pending.extend(used_by(&proof.lemmas[index].steps)),
                }
            }
        }
        names.sort();
        names.dedup();
        names
    }
}
