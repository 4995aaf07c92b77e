//! A sequent, with what the search has already done to each of its facts.

use crate::kernel::{Fact, FactId, Need, Rank, Sequent, Test};
use crate::term::Term;

/// Where a fact came from. The counts keep unfolding and rewriting from going on for ever.
#[derive(Clone, Copy, Debug, Default)]
pub struct Lineage {
    /// The call whose body this fact was found in.
    pub parent: Option<FactId>,
    /// How many unfoldings that did not shrink the call led to it.
    pub unfoldings: u8,
    /// How many uses of lemmas led to it.
    pub rewrites: u8,
}

#[derive(Clone, Debug, Default)]
pub struct Note {
    pub lineage: Lineage,
    /// Its body is among the facts, from when the call had this rank.
    pub opened: Option<Rank>,
    /// Its body led back to it, so the body does not say all that it does.
    pub cyclic: bool,
    /// The call as it was when unfolding was last found to wait, and the test that it waits on.
    pub waiting: Option<(Term, Option<Test>)>,
    /// For a built-in: a digest of what was known of its arguments when its laws were last applied.
    pub examined: Option<u64>,
    /// It has been matched with a call of the other version.
    pub paired: bool,
    /// It cannot be run any further.
    pub abandoned: bool,
    /// What is known of its function's results has been added.
    pub described: bool,
}

#[derive(Clone, Debug)]
pub struct State {
    pub sequent: Sequent,
    /// One for each fact, in the same order, which is that of their numbers.
    notes: Vec<(FactId, Note)>,
    /// The claim's expression when it was last run, and what stopped it.
    pub claim_need: Option<(Term, Option<Need>)>,
    /// How many recursive calls the claim has entered.
    pub claim_unfoldings: u8,
    /// Digests of the uses of lemmas, and the other one-off moves, that have been tried.
    pub tried: Vec<u64>,
    pub rewrites: u8,
}

impl State {
    pub fn new(sequent: Sequent) -> Self {
        let (notes, tried) = (Vec::new(), Vec::new());
        let mut state = Self { sequent, notes, claim_need: None, claim_unfoldings: 0, tried, rewrites: 0 };
        state.adopt(Lineage::default());
        state
    }

    /// The state after a step. The facts that are new get `lineage`.
    pub fn with_sequent(&self, sequent: Sequent, lineage: Lineage) -> Self {
        sequent.count_pass();
        let (notes, tried) = (self.notes.clone(), self.tried.clone());
        let mut state = Self { sequent, notes, tried, claim_need: self.claim_need.clone(), ..*self };
        state.adopt(lineage);
        state
    }

    /// The state for a new claim, with what was spent on the old one forgotten.
    pub fn afresh(self) -> Self {
        Self { claim_unfoldings: 0, rewrites: 0, tried: Vec::new(), ..self }
    }

    fn adopt(&mut self, lineage: Lineage) {
        let facts = &self.sequent.facts;
        self.notes.retain(|(id, _)| facts.binary_search_by_key(id, |fact| fact.id).is_ok());
        let fresh =
            facts.iter().skip(self.notes.len()).map(|fact| (fact.id, Note { lineage, ..Note::default() }));
        self.notes.extend(fresh);
    }

    pub fn note(&self, id: FactId) -> &Note {
        static BLANK: std::sync::LazyLock<Note> = std::sync::LazyLock::new(Note::default);
        self.notes.binary_search_by_key(&id, |note| note.0).map_or(&BLANK, |position| &self.notes[position].1)
    }

    pub fn annotate(&mut self, id: FactId, change: impl FnOnce(&mut Note)) {
        if let Ok(position) = self.notes.binary_search_by_key(&id, |note| note.0) {
            change(&mut self.notes[position].1);
        }
    }

    /// The facts that say something which no other fact does.
    pub fn live_facts(&self) -> impl DoubleEndedIterator<Item = &Fact> {
        self.sequent.facts.iter().filter(|fact| {
            let note = self.note(fact.id);
            note.opened.is_none() || note.cyclic
        })
    }

    /// The first fact that is not yet a call, and can be run further.
    pub fn running_fact(&self) -> Option<FactId> {
        let running = self.sequent.facts.iter().filter(|fact| fact.run.expression.as_call().is_none());
        running.map(|fact| fact.id).find(|id| !self.note(*id).abandoned)
    }

    /// The call that the claim is waiting on.
    pub fn claim_call(&self) -> Option<&Term> {
        match &self.claim_need {
            Some((_, Some(Need::Call(call)))) => Some(call),
            _ => None,
        }
    }

    pub fn has_tried(&self, move_made: impl std::hash::Hash) -> bool {
        self.tried.contains(&digest(move_made))
    }

    /// Records a one-off move; false if it was made before.
    pub fn first_try(&mut self, move_made: impl std::hash::Hash) -> bool {
        let digest = digest(move_made);
        let is_new = !self.tried.contains(&digest);
        self.tried.extend(is_new.then_some(digest));
        is_new
    }
}

pub fn digest(item: impl std::hash::Hash) -> u64 {
    std::hash::BuildHasher::hash_one(&rustc_hash::FxBuildHasher, item)
}
