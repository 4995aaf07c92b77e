//! Closing a sequent: simplify and rewrite until nothing moves, then guess.

use super::agenda::FIRST_ALLOWANCE;
use super::draft::Draft;
use super::engine::{Engine, Limits, Search, Stuck};
use super::matching::holds_closure;
use super::rewriting::Growth;
use super::state::State;
use super::unfolding::{Prospect, is_constructed, subjects};
use crate::kernel::{Claim, Constraint, Evaluation, FactId, Kinds, Progress, Step, Test, Wanted};
use crate::term::{Errors, Head, Substitution, Term};

const MAX_APPLICATIONS: u8 = 17;

/// A way to learn more about the values that calls are waiting on.
#[derive(Clone, Debug, PartialEq)]
enum Guess {
    Split(Test),
    Open(FactId),
    EnterClaim,
}

impl Engine<'_> {
    /// A derivation of a sequent from the lemmas at hand.
    pub fn derive(&mut self, state: &State) -> Search<Option<Vec<Step>>> {
        let sequent = &state.sequent;
        let needs_similarity = sequent.claim.wanted != Wanted::Similar
            || matches!(sequent.progress, Progress::Depth { .. })
            || sequent.constraints.iter().any(|known| matches!(known, Constraint::Similar(..)));
        // Each fourfold allowance lets functions be compared through a few more applications.
        let applications =
            Limits::FULL.applications + 2 * (self.allowance / FIRST_ALLOWANCE).max(1).ilog2().min(20) as u8;
        self.wants_depth = false;
        let steps = self.separately(|engine| {
            for lockstep in [true, false].into_iter().skip(usize::from(!engine.theory.is_erlang())) {
                engine.lockstep = lockstep;
                let limits =
                    if lockstep { Limits::WITHOUT_LEMMAS } else { Limits { applications, ..Limits::FULL } };
                // Equal results make far better induction hypotheses than similar ones, so they go first.
                if sequent.claim.wanted == Wanted::Similar
                    && engine.solve_by(state, Step::Strengthen, limits)?
                {
                    return Ok(true);
                }
                if (engine.met_function || needs_similarity)
                    && engine.attempt(|engine| engine.solve(state.clone(), limits))?
                {
                    return Ok(true);
                }
            }
            Ok(false)
        });
        self.starved |= self.wants_depth && applications < MAX_APPLICATIONS;
        steps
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
    pub fn solve(&mut self, state: State, limits: Limits) -> Search<bool> {
        let stuck = self.stuck.len();
        let closed = self.solve_cases(state, limits)?;
        if closed {
            self.stuck.truncate(stuck);
        }
        Ok(closed)
    }

    fn solve_cases(&mut self, mut state: State, limits: Limits) -> Search<bool> {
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
            return self.by_catching_up(state, limits);
        }
        self.met_function = self.met_function || self.compares_functions(&state);
        if limits.lemmas {
            if self.by_proposed_lemma(&state, limits)? {
                return Ok(true);
            }
            let (is_side, is_split) =
                (self.establishing > 0, self.may_split && limits.splits + 1 == Limits::FULL.splits);
            if is_side || self.growth != Growth::All {
                self.stuck.push(Stuck { state: state.clone(), is_side, is_split });
            }
        }
        let is_main = self.establishing == 0;
        if is_main && (limits.splits == Limits::FULL.splits || limits.lemmas) {
            let own = self.own_lemmas.iter().copied().filter(|&index| self.library.grows(index)).collect();
            if self.by_growing(&state, Growth::Only(own), limits)?
                || self.by_growing(&state, Growth::All, Limits { splits: 1, ..limits })?
            {
                return Ok(true);
            }
        }
        Ok((is_main && self.by_divergence(&state)?)
            || self.by_splitting_briefly(&state, limits)?
            || (is_main && limits.lemmas && self.by_hypothesis(&state, limits)?)
            || (is_main
                && self.may_split
                && limits.lemmas
                && limits.splits == Limits::FULL.splits
                && self.by_splitting(&state, limits)?))
    }

    /// Whether the claim may be waiting to learn that two functions are similar.
    fn compares_functions(&self, state: &State) -> bool {
        let run = &state.sequent.claim.run;
        let closures = |call: &Term| holds_closure(call.children().iter().skip(1));
        let has_twin = |call: &Term| {
            let is_twin = |other: &Term| other != call && other.children().first() == call.children().first();
            closures(call) && state.sequent.facts.iter().any(|fact| is_twin(&fact.run.expression))
        };
        let finished =
            (run.expression.is_value() || *run.expression.head() == Head::Outcome).then_some(&run.expression);
        holds_closure(finished.into_iter().chain([&run.value]))
            || state
                .claim_call()
                .into_iter()
                .chain(state.live_facts().map(|fact| &fact.run.expression))
                .any(has_twin)
    }

    fn by_proposed_lemma(&mut self, state: &State, limits: Limits) -> Search<bool> {
        if self.attempts.is_empty() {
            return Ok(false);
        }
        let proposed = self.candidates(state, false)?.into_iter().map(|(_, draft)| draft);
        for draft in [Draft::of(state)].into_iter().chain(proposed) {
            let Some((lemma, instance)) = self.proved(&draft)? else { continue };
            let mut state = state.clone();
            let values = Term::tuple(instance.iter().map(|(_, value)| value.clone()));
            if state.first_try((lemma, values)) && self.solve_by_lemma(&state, lemma, instance, limits)? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Lemmas that would close the state, or get its claim past a call, each with how far it is from
    /// being the first choice. Unless it is to `find` them, just those that have been found before.
    pub fn candidates(&mut self, state: &State, find: bool) -> Search<Vec<(u32, Draft)>> {
        let whole = Draft::of(state);
        let claim = &state.sequent.claim;
        let call = state.claim_call().cloned();
        let mut sources = Vec::new();
        if let Some(call) = call.as_ref().filter(|_| self.theory.is_erlang()) {
            sources.extend(self.links(state, call).into_iter().map(|draft| (0, draft)));
        }
        if let Some(call) = call.filter(|call| claim.wanted != Wanted::Ends || *call != claim.run.expression)
        {
            // In Erlang a call that raises ends too, so that says less.
            let ends = Draft::with(
                &state.sequent,
                whole.statement.facts.clone(),
                Claim::ends(call, claim.run.before.clone()),
            );
            sources.push((if self.theory.is_erlang() { 3 } else { 1 }, ends));
        }
        sources.insert(0, (0, whole));
        let mut drafts = Vec::new();
        for (rank, source) in sources {
            drafts.extend((rank..).zip(self.generalise(&source, find)?));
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

    pub fn solve_by_lemma(
        &mut self,
        state: &State,
        lemma: usize,
        instance: Substitution,
        limits: Limits,
    ) -> Search<bool> {
        self.attempt(|engine| match engine.use_lemma(state, lemma, instance, limits)? {
            Some(premises) => engine.solve_all(premises, limits),
            None => Ok(false),
        })
    }

    /// Splitting rarely helps where it does not help quickly, so running out of work here starves nothing.
    fn by_splitting_briefly(&mut self, state: &State, limits: Limits) -> Search<bool> {
        let starved = self.starved;
        let closed = self.within(self.allowance / 8, |engine| {
            engine.by_splitting(state, Limits { lemmas: false, ..limits })
        })?;
        self.starved = starved || (closed.is_none() && self.library.nesting() == 0);
        Ok(closed == Some(true))
    }

    fn by_splitting(&mut self, state: &State, limits: Limits) -> Search<bool> {
        let Some(splits) = limits.splits.checked_sub(1) else { return Ok(false) };
        let alternatives = if limits.splits == Limits::FULL.splits && !limits.lemmas { 2 } else { 1 };
        // What holds of a run that returns is mostly a lemma of another form than what holds if it raises.
        let returns = Test::Kind(state.sequent.claim.run.status.clone(), Kinds::RETURN);
        let by_status =
            (limits.lemmas && state.sequent.decide(&returns).is_none()).then_some(Guess::Split(returns));
        for guess in by_status.into_iter().chain(self.guesses(state)?).take(alternatives) {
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
