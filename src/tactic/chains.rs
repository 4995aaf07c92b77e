//! `calc`, and `congruence` by a theorem. Each link is the kernel's `have`, and each theorem its `use`.

use super::attempt::Part;
use super::instances::Rule;
use super::moves::{Mover, Parts, nested, tidy};
use super::premises::MAX_DEPTH;
use super::rewriting::lacks;
use super::searching::{SHORT_SEARCH, values};
use super::{Chain, Failure, Link, Place, Reason};
use crate::evidence::{Piece, pieces};
use crate::kernel::{Claim, Evaluation, Step, Wanted};
use crate::prover::{Draft, Role, State, Tested};
use crate::term::{Substitution, Symbol, Term};

/// How many instances of each theorem are tried for a link.
const MAX_TRIED: usize = 4;

/// How many known calls are unfolded, one at a time, for a link that holds by definition.
const MAX_UNFOLDED: usize = 8;

/// The work for testing a link that could not be proved.
const TESTING: u64 = 300_000;

/// Why a link did not close, if a theorem lacked a premise.
type Lacked = Option<Vec<Piece>>;

impl Chain {
    pub(super) fn is_symmetric(&self) -> bool {
        self.links.iter().all(|link| !link.is_one_way)
    }

    fn reversed(&self) -> Self {
        let mut terms = self.terms().rev().cloned();
        let first = terms.next().unwrap_or_else(Term::nil);
        let links = self.links.iter().rev().zip(terms).map(|(link, term)| Link { term, ..link.clone() });
        Self { first, links: links.collect() }
    }
}

impl Mover<'_> {
    pub fn calc(&mut self, state: &State, written: &Chain) -> Parts {
        let last = written.terms().next_back().unwrap_or(&written.first);
        let is_start = |term: &Term| {
            self.outcome_of(state, term).is_ok_and(|run| run.value == state.sequent.claim.run.value)
        };
        let is_known = |term: &Term| self.outcome_of(state, term).is_ok();
        let is_backwards = written.is_symmetric()
            && !is_start(&written.first)
            && (is_start(last)
                || written.first == state.sequent.claim.run.expression
                || (is_known(last) && !is_known(&written.first)));
        let mut chain = if is_backwards { written.reversed() } else { written.clone() };
        // A chain that starts at no known term starts at the goal's left side, with a link to its first term.
        let start = self.outcome_of(state, &chain.first).unwrap_or_else(|_| {
            let term = std::mem::replace(&mut chain.first, nested(state).sides()[0].clone());
            chain.links.insert(0, Link { is_one_way: false, term, reasons: Some(Vec::new()) });
            state.sequent.claim.run.clone()
        });
        let mut parts = Vec::new();
        let mut current = Some((
            state.clone(),
            start.terms().into_iter().chain(chain.terms()).cloned().collect::<Vec<_>>(),
        ));
        for link in &chain.links {
            let Some((state, carried)) = current else { break };
            current = self.link(&state, link, carried, &mut parts)?;
        }
        let by_hand = parts.iter().filter(|part| matches!(part, Part::Open(_))).count();
        let ends = pieces![&written.first, if written.is_symmetric() { " = " } else { " <= " }, last];
        let proviso = if by_hand > 0 { ", once the links `by hand` are shown." } else { "." };
        self.say(state, [pieces!["The chain gives "], ends, pieces![proviso]].concat());
        let rest: Vec<_> = current.into_iter().map(|(state, _)| state).collect();
        let rest = if self.closes_quickly(rest.clone())? { Vec::new() } else { rest };
        Ok([parts, self.repeat(rest, tidy)?].concat())
    }

    /// `carried` is how the last term ends, that term, and the terms to come. Gives the same for the next link.
    fn link(
        &mut self,
        state: &State,
        link: &Link,
        carried: Vec<Term>,
        parts: &mut Vec<Part>,
    ) -> Result<Option<(State, Vec<Term>)>, Failure> {
        let [_, before, status, value, after, from, to, ..] = carried.as_slice() else { return Ok(None) };
        let [expression, before, status, value, after] = [to, before, status, value, after].map(Term::clone);
        let run = Evaluation { expression, before, status, value, after };
        // Functions that behave alike need not be the same, and the goal may not ask for that.
        let wishes = match (link.is_one_way, state.sequent.claim.wanted) {
            (true, _) => &[Wanted::Similar][..],
            (false, Wanted::Similar) if link.reasons.is_none() => &[Wanted::Similar],
            (false, Wanted::Similar) => &[Wanted::Same, Wanted::Similar],
            (false, _) => &[Wanted::Same],
        };
        let (sides, mark, mut failure) = ([from.clone(), to.clone()], self.engine.steps.len(), None);
        for &wanted in wishes {
            self.engine.steps.truncate(mark);
            let (aside, rest) = self.aside(state, Claim::new(run.clone(), wanted), carried.clone())?;
            match (aside, &link.reasons) {
                (None, _) => {}
                (Some(aside), None) => parts.extend(self.repeat(vec![aside], |_, _| Ok(None))?),
                (Some(aside), Some(reasons)) => {
                    if let Err(lacked) = self.close(&aside, reasons, &sides)? {
                        failure = Some((aside, lacked));
                        continue;
                    }
                }
            }
            let Some((next, mut carried)) = rest else { return Ok(None) };
            carried.remove(5);
            if let Some((known, _)) = next.sequent.recall(&carried[5], &carried[1], &self.engine.theory) {
                carried.splice(..5, known.terms().map(Term::clone));
            }
            return Ok(self.with_calls_named((next, carried))?);
        }
        let relation = if link.is_one_way { " <= " } else { " = " };
        let failed = Failure::new(pieces!["this link could not be shown: ", from, relation, to]);
        let Some((aside, lacked)) = failure else { return Err(failed) };
        Err(self
            .with_cause(failed, &aside, lacked)?
            .note(pieces!["`by hand` after a link leaves it as a goal"]))
    }

    /// Closes a goal whose sides differ only where the theorem says that they may.
    pub fn congruence_by(&mut self, state: &State, name: Symbol) -> Parts {
        if let Err(lacked) = self.close(state, &[Reason::named(name)], &nested(state).sides())? {
            let failed =
                Failure::because(format!("the two sides could not be shown to differ only by {name}"));
            return Err(self.with_cause(failed, state, lacked)?);
        }
        self.say(state, pieces![format!("The two sides agree, given {name}.")]);
        self.repeat(Vec::new(), tidy)
    }

    fn with_cause(&mut self, failed: Failure, state: &State, lacked: Lacked) -> Result<Failure, Failure> {
        let statement = Draft::of(state).statement;
        let tested = self.engine.within(TESTING, |engine| engine.sampler()?.test(&statement))?;
        Ok(match (tested, lacked) {
            (Some(Tested::Counterexample(model)), _) => {
                let values = values(&model);
                failed.note(
                    [pieces!["it fails in a test", if values.is_empty() { "" } else { ", at " }], values]
                        .concat(),
                )
            }
            (_, Some(lacked)) => failed.note(lacked),
            _ => failed,
        })
    }

    /// Closes the goal by the reasons, or by the automation with them at hand. `sides` suggest the instances.
    fn close(
        &mut self,
        state: &State,
        reasons: &[Reason],
        sides: &[Term; 2],
    ) -> Result<Result<(), Lacked>, Failure> {
        let rules = reasons.iter().map(|reason| Ok((self.rule(reason.name)?, reason)));
        let rules = rules.collect::<Result<Vec<_>, Failure>>()?;
        let (mark, mut lacked) = (self.engine.steps.len(), None);
        let silenced = self.silence_all_but(&rules);
        let is_closed = self.close_by_instances(state, &rules, sides, &mut lacked)?
            || (!rules.is_empty() && self.closes_quickly(vec![state.clone()])?)
            || (rules.is_empty() && self.close_by_definition(state)?)
            || self.close_by_search(state, rules.is_empty())?;
        silenced.into_iter().for_each(|(index, role)| self.engine.library.set_role(index, role));
        if !is_closed {
            return Ok(Err(lacked));
        }
        let used = self.engine.library.extract(vec![self.engine.steps[mark..].to_vec()]).lemmas;
        for (rule, _) in &rules {
            // The search may go straight to a lemma of the theorem's proof.
            let uses =
                rule.lemmas.iter().map(|&lemma| Step::Use { lemma, instance: Substitution::default() });
            let offered = self.engine.library.extract(vec![uses.collect()]).lemmas;
            if !offered.iter().any(|lemma| used.iter().any(|it| it.statement == lemma.statement)) {
                self.say(
                    state,
                    pieces![&sides[0], " = ", &sides[1], format!(" did not need {}.", rule.name)],
                );
            }
        }
        Ok(Ok(()))
    }

    /// Where theorems are named, the search is to use those, and not whatever came along with their proofs.
    /// Gives the lemmas that it has set aside, with their roles.
    fn silence_all_but(&mut self, rules: &[(Rule, &Reason)]) -> Vec<(usize, Role)> {
        let library = &mut self.engine.library;
        let is_kept = |index: &usize| {
            rules.is_empty()
                || rules.iter().any(|(rule, _)| rule.lemmas.contains(index))
                || library.lemmas()[*index].statement.claim.wanted == Wanted::Ends
        };
        let others = library.rewrites().into_iter().filter(|index| !is_kept(index));
        let silenced: Vec<_> = others.map(|index| (index, library.role(index).clone())).collect();
        silenced.iter().for_each(|(index, _)| library.set_role(*index, Role::Never));
        silenced
    }

    /// Uses an instance of each rule in turn, so that running the goal then closes it.
    fn close_by_instances(
        &mut self,
        state: &State,
        rules: &[(Rule, &Reason)],
        sides: &[Term; 2],
        lacked: &mut Lacked,
    ) -> Result<bool, Failure> {
        let Some(((rule, reason), later)) = rules.split_first() else {
            return self.closes_quickly(vec![state.clone()]);
        };
        for (index, instance) in self.instances(state, rule, reason, sides)?.into_iter().take(MAX_TRIED) {
            let closes = self.succeeds(|mover| {
                let cases = match mover.use_instance(state, index, instance, MAX_DEPTH)? {
                    Ok(cases) => cases,
                    Err(premise) => {
                        lacked.get_or_insert(lacks(rule.name, premise));
                        return Ok(false);
                    }
                };
                for case in cases {
                    if let Some((case, _)) = mover.with_calls_named((case, Vec::new()))?
                        && !mover.close_by_instances(&case, later, sides, lacked)?
                    {
                        return Ok(false);
                    }
                }
                Ok(true)
            })?;
            if closes {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Unfolds one call that the search would leave alone, since it cannot tell which branch the call takes.
    fn close_by_definition(&mut self, state: &State) -> Result<bool, Failure> {
        let calls =
            state.live_facts().rev().filter(|fact| self.engine.body_of(&fact.run.expression).is_some());
        let facts: Vec<_> = calls.take(MAX_UNFOLDED).map(|fact| Some(fact.id)).collect();
        for fact in [None].into_iter().chain(facts) {
            let closes = self.succeeds(|mover| {
                let cases = match fact {
                    Some(id) => mover.engine.open_fact(&mut state.clone(), id)?,
                    None => match mover.run_claim_to(state, &Place::Right)? {
                        Some(waiting) => mover.engine.enter_claim(&waiting)?,
                        None => None,
                    },
                };
                cases.map_or(Ok(false), |cases| mover.closes_quickly(cases))
            })?;
            if closes {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// With `all_theorems`, the search has them as `auto` does, but they do not crowd the links that follow.
    fn close_by_search(&mut self, state: &State, all_theorems: bool) -> Result<bool, Failure> {
        let start = self.engine.library.lemmas().len();
        if all_theorems {
            self.recall_theorems()?;
        }
        let recalled = start..self.engine.library.lemmas().len();
        let is_closed = self.closes_by_search(state, SHORT_SEARCH)?;
        recalled.for_each(|index| self.engine.library.set_role(index, Role::Never));
        Ok(is_closed)
    }
}
