//! Closing a sequent: simplify and rewrite until nothing moves, then guess.

use super::draft::Draft;
use super::engine::{Engine, Limits, Search};
use super::matching::holds_closure;
use super::state::State;
use super::unfolding::{Prospect, is_constructed, subjects};
use crate::kernel::{Claim, Constraint, Evaluation, FactId, Kinds, Step, Test, Wanted};
use crate::term::{Errors, Head, Term};

/// A way to learn more about the values that calls are waiting on.
#[derive(Clone, Debug, PartialEq)]
enum Guess {
    Split(Test),
    Open(FactId),
    EnterClaim,
}

impl Engine<'_> {
    /// A derivation of a sequent with lemmas nested at most `effort` deep.
    pub fn derive(&mut self, state: State, effort: u8) -> Search<Option<Vec<Step>>> {
        self.separately(|engine| {
            let limits = Limits::with_lemmas(effort);
            // Equal results make far better induction hypotheses than similar ones, so they are tried first.
            for lockstep in [true, false].into_iter().filter(|&lockstep| {
                !lockstep || (effort == 0 && engine.goal.observation.dialect == crate::term::Dialect::Erlang)
            }) {
                (engine.lockstep, engine.falsified, engine.met_function) = (lockstep, false, false);
                let is_similar = state.sequent.claim.wanted == Wanted::Similar;
                if is_similar && engine.solve_by(&state, Step::Strengthen, limits)? {
                    return Ok(true);
                }
                engine.falsified = false;
                let has_similar =
                    state.sequent.constraints.iter().any(|known| matches!(known, Constraint::Similar(..)));
                let is_coinductive = matches!(state.sequent.progress, crate::kernel::Progress::Depth { .. });
                if (engine.met_function || has_similar || is_coinductive || !is_similar)
                    && engine.attempt(|engine| engine.solve(state.clone(), limits))?
                {
                    return Ok(true);
                }
            }
            Ok(false)
        })
    }

    pub fn solve_all(&mut self, states: Vec<State>, limits: Limits) -> Search<bool> {
        for state in states {
            if !crate::term::deep(|| self.solve(state, limits))? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// On failure, steps may be left that the caller must take back.
    pub fn solve(&mut self, mut state: State, limits: Limits) -> Search<bool> {
        loop {
            let mut premises = match self.simplify(&mut state)? {
                Some(premises) => premises,
                None => match self.rewrite(&mut state, limits)? {
                    Some(premises) => premises,
                    None => return self.guess(state, limits),
                },
            };
            let Some(last) = premises.pop() else { return Ok(true) };
            if !self.solve_all(premises, limits)? {
                return Ok(false);
            }
            state = last;
        }
    }

    fn guess(&mut self, state: State, limits: Limits) -> Search<bool> {
        if self.by_arithmetic(&state, limits)? || self.by_functions(&state, limits)? {
            return Ok(true);
        }
        if self.lockstep {
            self.lockstep = false;
            let closed =
                self.attempt(|engine| engine.solve(state, Limits { lemmas: 0, splits: 1, ..limits }));
            self.lockstep = true;
            return closed;
        }
        let run = &state.sequent.claim.run;
        let arguments = state
            .live_facts()
            .flat_map(|fact| fact.run.expression.children().iter().skip(1).chain([&fact.run.value]));
        let claimed =
            state.claim_call().map_or(std::slice::from_ref(&run.expression), |call| &call.children()[1..]);
        self.met_function = self.met_function || holds_closure(arguments.chain(claimed).chain([&run.value]));
        if self.by_splitting(&state, Limits { lemmas: 0, ..limits })? {
            return Ok(true);
        }
        if limits.splits == 3 && self.establishing == 0 && self.library.nesting() <= 1 {
            self.stalled = Some(Draft::of(&state).statement);
        }
        if self.establishing == 0 && self.by_divergence(&state)? {
            return Ok(true);
        }
        Ok(limits.lemmas > 0 && !self.falsified && self.by_lemmas(&state, limits)?)
    }

    fn by_lemmas(&mut self, state: &State, limits: Limits) -> Search<bool> {
        if !state.live_facts().any(|fact| self.body_of(&fact.run.expression).is_some())
            && state.claim_call().is_none_or(|call| self.body_of(call).is_none())
        {
            return Ok(false);
        }
        let whole = Draft::of(state);
        let is_first = self.library.nesting() == 0 && self.establishing == 0;
        if is_first && self.by_lemma(state, &whole, Limits { lemmas: 1, ..limits })? {
            return Ok(true);
        }
        if is_first && limits.lemmas == 1 {
            return Ok(false);
        }
        if self.sampler()?.test(&whole.statement)?.is_false() {
            self.falsified = true;
            return Ok(false);
        }
        if self.by_hypothesis(state, limits)? {
            return Ok(true);
        }
        for draft in self.candidates(state, &whole)? {
            if self.by_lemma(state, &draft, limits)? {
                return Ok(true);
            }
        }
        if is_first && self.by_lemma(state, &whole, limits)? {
            return Ok(true);
        }
        if self.establishing == 0 && self.by_conjectures(state, limits)? {
            return Ok(true);
        }
        Ok(limits.splits == 3 && self.by_splitting(state, Limits { splits: 2, ..limits })?)
    }

    /// Lemmas that would close the state, or get its claim past a call; the likeliest first.
    fn candidates(&mut self, state: &State, whole: &Draft) -> Search<Vec<Draft>> {
        let mut drafts = Vec::new();
        let claim = &state.sequent.claim;
        let call = state.claim_call().filter(|call| self.body_of(call).is_some()).cloned();
        if let Some(call) = call.as_ref().filter(|_| self.theory.is_erlang()) {
            for draft in self.links(state, call) {
                drafts.extend(self.generalise(&draft)?);
            }
        }
        drafts.extend(self.generalise(whole)?);
        if let Some(call) = call.filter(|call| claim.wanted != Wanted::Ends || *call != claim.run.expression)
        {
            let ends = Claim::ends(call, claim.run.before.clone());
            drafts.extend(self.generalise(&Draft::with(
                &state.sequent,
                whole.statement.facts.clone(),
                ends,
            ))?);
        }
        Ok(drafts)
    }

    /// That the claim's call does just what the call of some fact does, whatever that is.
    fn links(&mut self, state: &State, call: &Term) -> Vec<Draft> {
        let claim = &state.sequent.claim;
        let is_pure = self.theory.is_pure(call);
        let mut drafts = Vec::new();
        for fact in state.live_facts() {
            let shares = call.free_names().iter().any(|name| fact.run.expression.mentions(*name));
            if shares
                && (is_pure || fact.run.before == claim.run.before)
                && self.is_recursive(&fact.run.expression)
            {
                let run = Evaluation { expression: call.clone(), ..fact.run.clone() };
                let linked = Claim { run, wanted: Wanted::Same, errors: Errors::Exact };
                let mut draft = Draft::with(&state.sequent, vec![fact.run.clone()], linked);
                let status = draft.fresh("Status", Kinds::STATUS, Some(&fact.run.status));
                let value = draft.fresh("R", Kinds::ALL, Some(&fact.run.value));
                for run in draft.statement.facts.iter_mut().chain([&mut draft.statement.claim.run]) {
                    (run.status, run.value) = (status.clone(), value.clone());
                }
                draft.tidy();
                drafts.push(draft.clone());
                if claim.errors == Errors::Any {
                    draft.statement.claim.errors = Errors::Any;
                    drafts.push(draft);
                }
            }
        }
        drafts
    }

    /// Proves the draft, uses it, and goes on.
    pub fn by_lemma(&mut self, state: &State, draft: &Draft, limits: Limits) -> Search<bool> {
        let Some((lemma, instance)) = self.prove(draft, limits.lemmas - 1)? else { return Ok(false) };
        let mut state = state.clone();
        if !state.first_try((lemma, Term::tuple(instance.iter().map(|(_, value)| value.clone())))) {
            return Ok(false);
        }
        self.attempt(|engine| match engine.use_lemma(&state, lemma, instance, limits)? {
            Some(premises) => engine.solve_all(premises, limits),
            None => Ok(false),
        })
    }

    fn by_splitting(&mut self, state: &State, limits: Limits) -> Search<bool> {
        let Some(splits) = limits.splits.checked_sub(1) else { return Ok(false) };
        let alternatives = if limits.splits >= 2 && limits.lemmas == 0 { 2 } else { 1 };
        for guess in self.guesses(state)?.into_iter().take(alternatives) {
            let closed = self.attempt(|engine| {
                let premises = match guess {
                    Guess::Split(test) => engine.step(state, Step::Split(test))?,
                    Guess::Open(id) => engine.open_fact(&mut state.clone(), id)?,
                    Guess::EnterClaim => engine.enter_claim(state)?,
                };
                premises.map_or(Ok(false), |premises| engine.solve_all(premises, Limits { splits, ..limits }))
            })?;
            if closed {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// The best first: a call that is partly decided, or whose result is known, has the most to tell.
    fn guesses(&mut self, state: &State) -> Search<Vec<Guess>> {
        let mut scored: Vec<(Guess, u32)> = Vec::new();
        let mut vote = |guess: Guess, score: u32| match scored.iter_mut().find(|(known, _)| *known == guess) {
            Some((_, total)) => *total = (*total).max(score) + 1,
            None => scored.push((guess, score)),
        };
        let partly = |call: &Term, test: &Test| {
            let is_tested =
                |argument: &&Term| subjects(test).free_names().iter().any(|name| argument.mentions(*name));
            let arguments = || call.children().iter().skip(1);
            let is_known = |argument: &Term| {
                is_constructed(argument) || (argument.is_closed() && argument.arity().is_none())
            };
            if arguments().filter(is_tested).any(is_constructed) {
                30
            } else if arguments().any(is_known) {
                20
            } else {
                0
            }
        };
        let claim = &state.sequent.claim;
        if let Some(call) = state.claim_call().filter(|call| self.body_of(call).is_some()) {
            match self.prospect(&state.sequent, call, &claim.run.before)? {
                Prospect::Waits(Some(test)) => vote(Guess::Split(test.clone()), 5 + partly(call, &test)),
                _ => vote(Guess::EnterClaim, 3),
            }
        }
        let awaits_unknown = state.claim_call().is_some_and(|call| self.body_of(call).is_none());
        for fact in state.live_facts().filter(|fact| self.body_of(&fact.run.expression).is_some()) {
            let is_decided = fact.run.value.as_name().is_none_or(|name| {
                state.sequent.constraints.iter().any(|known| known.terms().any(|term| term.mentions(name)))
            });
            let is_claimed = claim
                .run
                .terms()
                .iter()
                .any(|term| fact.run.value.as_name().is_some_and(|name| term.mentions(name)));
            let score = 8 * u32::from(is_decided) + 4 * u32::from(is_claimed);
            match &state.note(fact.id).waiting {
                Some((call, Some(test))) => vote(Guess::Split(test.clone()), score + partly(call, test)),
                _ if fact.run.expression.is_closed() => {}
                _ => vote(Guess::Open(fact.id), score + if awaits_unknown { 40 } else { 0 }),
            }
        }
        let status = match claim.run.expression.view() {
            (Head::Outcome, [status, _]) => status,
            _ => &claim.run.status,
        };
        for status in [&claim.run.status, status].into_iter().filter(|_| state.claim_need.is_none()) {
            let test = Test::Kind(status.clone(), Kinds::RETURN);
            if state.sequent.decide(&test).is_none() {
                vote(Guess::Split(test), 10);
            }
        }
        // An unknown that must equal a constant, such as the answer of a test.
        for (unknown, known) in
            [(&claim.run.expression, &claim.run.value), (&claim.run.value, &claim.run.expression)]
        {
            if unknown.as_name().is_some()
                && state.sequent.kinds(unknown).within(Kinds::BOOLEAN)
                && known.is_value()
            {
                vote(Guess::Split(Test::Kind(unknown.clone(), Kinds::TRUE)), 50);
            }
        }
        scored.retain(
            |(guess, _)| !matches!(guess, Guess::Split(test) if state.sequent.decide(test).is_some()),
        );
        scored.sort_by_key(|(_, score)| std::cmp::Reverse(*score));
        Ok(scored.into_iter().map(|(guess, _)| guess).collect())
    }
}
