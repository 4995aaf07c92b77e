//! The lemmas of a search: proved, in progress or given up.

use std::collections::BTreeSet;

use petgraph::algo::kosaraju_scc;
use petgraph::graph::DiGraph;

use super::subgoal::calls_in;
use crate::kernel::{Evaluation, Lemma, Measure, Proof, Statement, Step, Target, Theorem, Wanted};
use crate::term::{Head, Term};

/// The kernel lets a lemma use those of lower groups, and its own group's where they descend. During the
/// search a proved lemma is in the lowest group, and an inner proof in progress is below an outer one.
const PROVED: u32 = 0;
const UNUSABLE: u32 = u32::MAX;

/// When the search uses a lemma without being asked to.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Role {
    Never,
    /// Wherever the facts at these positions are matched. The others are then shown.
    Rewrite(Vec<usize>),
}

#[derive(Clone, Debug, Default)]
pub struct Library {
    lemmas: Vec<Lemma>,
    roles: Vec<Role>,
    /// The lemmas that have not been given up. A long search gives up nearly all.
    kept: BTreeSet<usize>,
    /// How many proofs are in progress, one within another.
    nesting: u32,
    imported: usize,
}

impl Library {
    /// Copies a theorem's proof in, and gives the lemma that states each of its directions.
    pub fn import(&mut self, theorem: &Theorem) -> Vec<usize> {
        let offset = self.lemmas.len();
        let (goal, proof) = (theorem.goal(), theorem.proof());
        let directions = goal.lower_sides().iter().zip(&proof.directions).map(|(side, steps)| {
            let (mut statement, mut steps) = (Statement::of(goal, *side), steps.as_slice());
            // A derivation that starts so proves the stronger statement, which is of more use.
            if let [Step::Strengthen, rest @ ..] = steps {
                (statement.claim.wanted, steps) = (Wanted::Same, rest);
            }
            Lemma { statement, group: PROVED, measure: Measure::None, steps: steps.to_vec() }
        });
        for mut lemma in proof.lemmas.iter().cloned().chain(directions) {
            renumber(&mut lemma.steps, |index| index + offset);
            let is_general = lemma.statement.facts.is_empty() || lemma.measure == Measure::None;
            self.roles.push(if is_general { Role::Never } else { Role::for_statement(&lemma.statement) });
            self.kept.insert(self.lemmas.len());
            self.lemmas.push(Lemma { group: PROVED, ..lemma });
        }
        self.imported += self.lemmas.len() - offset;
        (offset + proof.lemmas.len()..self.lemmas.len()).collect()
    }

    pub fn lemmas(&self) -> &[Lemma] {
        &self.lemmas
    }

    /// Whether the derivation of the lemma `user` uses the lemma `used`.
    pub fn uses(&self, user: usize, used: usize) -> bool {
        uses(&self.lemmas[user].steps).any(|index| index == used)
    }

    pub fn role(&self, index: usize) -> &Role {
        &self.roles[index]
    }

    /// Whether using the lemma where it applies leaves at least as many new calls as it matched.
    pub fn grows(&self, index: usize) -> bool {
        let Role::Rewrite(required) = &self.roles[index] else { return false };
        let Statement { facts, claim, .. } = &self.lemmas[index].statement;
        // A conclusion with names of its own only ever applies to a call that is there already.
        let is_open = |name| !facts.iter().flat_map(|run| run.terms()).any(|term| term.mentions(name));
        let is_matched =
            claim.wanted == Wanted::Ends || claim.run.expression.free_names().into_iter().any(is_open);
        let arguments = required.iter().flat_map(|&position| facts[position].expression.children());
        let takes_apart = arguments.into_iter().any(|argument| *argument.head() == Head::Cons);
        !is_matched && calls_in(&claim.run.expression) >= required.len().max(1) + usize::from(takes_apart)
    }

    pub fn set_role(&mut self, index: usize, role: Role) {
        self.roles[index] = role;
    }

    /// The group of the innermost proof in progress.
    pub fn group(&self) -> u32 {
        UNUSABLE - 1 - self.nesting
    }

    pub fn nesting(&self) -> u32 {
        self.nesting
    }

    pub fn set_nesting(&mut self, nesting: u32) {
        self.nesting = nesting;
    }

    /// Adds a lemma to the innermost group in progress.
    pub fn begin(&mut self, statement: Statement, measure: Measure) -> usize {
        self.kept.insert(self.lemmas.len());
        self.lemmas.push(Lemma { statement, group: self.group(), measure, steps: Vec::new() });
        self.roles.push(Role::Never);
        self.lemmas.len() - 1
    }

    /// Adds a lemma that needs no induction, with its derivation.
    pub fn add_proved(&mut self, statement: Statement, steps: Vec<Step>) -> usize {
        let index = self.begin(statement, Measure::None);
        self.lemmas[index].steps = steps;
        self.mark_proved(index);
        index
    }

    /// The direction of a theorem in a form that can be used. If its lower side is a value, no sequent ever has a
    /// fact about that, so the statement must do without. The derivation starts from the same sequent.
    pub fn without_finished_run(&mut self, direction: usize) -> usize {
        let Lemma { mut statement, mut steps, .. } = self.lemmas[direction].clone();
        let Some(run) = statement.facts.pop_if(|run| run.expression.is_value()) else { return direction };
        let outcome =
            [(run.value, run.expression), (run.status, Evaluation::returns()), (run.after, run.before)];
        let outcome =
            outcome.into_iter().filter_map(|(name, value)| Some((name.as_name()?, value))).collect();
        statement.claim = statement.claim.map(|term| term.substitute(&outcome));
        for step in &mut steps {
            if let Step::Run { target: Target::Fact(id), .. }
            | Step::Name(Target::Fact(id))
            | Step::Least(Some(id))
            | Step::Monotone { fact: id, .. } = step
            {
                id.0 -= u32::from(id.0 as usize > statement.facts.len());
            }
        }
        self.add_proved(statement, steps)
    }

    pub fn steps_mut(&mut self, index: usize) -> &mut Vec<Step> {
        &mut self.lemmas[index].steps
    }

    pub fn mark_proved(&mut self, index: usize) {
        self.kept.insert(index);
        self.lemmas[index].group = PROVED;
    }

    /// Keeps a lemma that is still being proved from being used, or makes it the hypothesis.
    pub fn suspend(&mut self, index: usize, is_hypothesis: bool) {
        self.kept.insert(index);
        self.lemmas[index].group = if is_hypothesis { self.group() } else { UNUSABLE };
    }

    pub fn give_up(&mut self, index: usize) {
        self.kept.remove(&index);
        self.lemmas[index].group = UNUSABLE;
        self.lemmas[index].steps = Vec::new();
    }

    pub fn is_proved(&self, index: usize) -> bool {
        self.lemmas[index].group == PROVED
    }

    fn kept(&self) -> impl Iterator<Item = usize> {
        Term::count_effort(self.kept.len() / 2);
        self.kept.iter().copied()
    }

    /// The lemmas of the innermost group in progress.
    pub fn hypotheses(&self) -> Vec<usize> {
        self.kept().filter(|&index| self.lemmas[index].group == self.group()).collect()
    }

    pub fn rewrites(&self) -> Vec<usize> {
        self.kept().filter(|&index| self.is_proved(index) && self.roles[index] != Role::Never).collect()
    }

    /// How many of this search's own lemmas were proved, and how many begun.
    pub fn tally(&self) -> (usize, usize) {
        let proved = self.lemmas.iter().filter(|lemma| lemma.group == PROVED).count();
        (proved - self.imported, self.lemmas.len() - self.imported)
    }

    /// The proof with these derivations and just the lemmas that they need, each after those it uses.
    pub fn extract(&self, mut directions: Vec<Vec<Step>>) -> Proof {
        let mut graph = DiGraph::<usize, ()>::new();
        let mut nodes = vec![None; self.lemmas.len()];
        let mut pending: Vec<_> =
            directions.iter().flat_map(|steps| uses(steps)).map(|used| (None, used)).collect();
        while let Some((user, index)) = pending.pop() {
            let node = *nodes[index].get_or_insert_with(|| {
                let node = graph.add_node(index);
                pending.extend(uses(&self.lemmas[index].steps).map(|used| (Some(node), used)));
                node
            });
            graph.extend_with_edges(user.map(|user| (user, node)));
        }
        let mut position = vec![0; self.lemmas.len()];
        let mut lemmas = Vec::new();
        for (group, members) in kosaraju_scc(&graph).into_iter().enumerate() {
            for index in members.into_iter().map(|node| graph[node]) {
                position[index] = lemmas.len();
                lemmas.push(Lemma { group: group as u32, ..self.lemmas[index].clone() });
            }
        }
        for steps in lemmas.iter_mut().map(|lemma| &mut lemma.steps).chain(&mut directions) {
            renumber(steps, |index| position[index]);
        }
        Proof { lemmas, directions }
    }
}

impl Role {
    /// A lemma applies where all its facts are, but for those that only say that something is of a type.
    pub fn for_statement(statement: &Statement) -> Self {
        if statement.facts.iter().any(|run| run.expression.as_call().is_none()) {
            return Self::Never;
        }
        let is_condition = |position: usize| {
            let run = &statement.facts[position];
            let is_used = |name| statement.terms().filter(|term| term.mentions(name)).count() > 1;
            run.expression.children().len() == 2 && run.value.as_name().is_some_and(|name| !is_used(name))
        };
        Self::Rewrite((0..statement.facts.len()).filter(|&position| !is_condition(position)).collect())
    }
}

/// The lemmas that a derivation uses.
fn uses(steps: &[Step]) -> impl Iterator<Item = usize> {
    steps.iter().filter_map(|step| match step {
        Step::Use { lemma, .. } | Step::Coinduct { lemma, .. } => Some(*lemma),
        _ => None,
    })
}

fn renumber(steps: &mut [Step], position: impl Fn(usize) -> usize) {
    for step in steps {
        if let Step::Use { lemma, .. } | Step::Coinduct { lemma, .. } = step {
            *lemma = position(*lemma);
        }
    }
}
