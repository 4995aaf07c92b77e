//! Proposing equations for the calls on which a proof is stuck: another way to write each of them.

use crate::kernel::{Claim, Evaluation, Kinds, Measure, Wanted};
use crate::prover::Search;
use crate::prover::engine::{Breadth, Engine};
use crate::prover::methods::unfolding::Prospect;
use crate::prover::sample::Tested;
use crate::prover::subgoal::{Conjecture, Draft, State, calls_in, matches};
use crate::term::{Head, Linear, Substitution, Term};

/// Patterns of calls in one subgoal. More reaches larger ones, at an enumeration each.
const MAX_PATTERNS: usize = 40;

/// How much of a call's arguments its pattern keeps.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Keep {
    Nothing,
    OutermostCells,
    /// Those, and constants and closures.
    Constants,
}

#[derive(Clone, Copy)]
struct Style {
    keep: Keep,
    /// Equal values get one unknown.
    share: bool,
}

/// More ways to make a pattern find more specific equations, at an enumeration each.
const STYLES: [Style; 5] = [
    Style { keep: Keep::Nothing, share: false },
    Style { keep: Keep::OutermostCells, share: false },
    Style { keep: Keep::Constants, share: false },
    Style { keep: Keep::Nothing, share: true },
    Style { keep: Keep::Constants, share: true },
];

/// A call, perhaps of the result of another, with unknowns for the rest.
struct Pattern {
    draft: Draft,
    /// The outer call as an expression of the unknowns.
    expression: Term,
    /// Before and after it. One of its calls may have effects.
    worlds: [Term; 2],
    /// The outer call is the claim's, so it is to be concluded and not assumed.
    is_claimed: bool,
}

fn functions_called(expression: &Term) -> Vec<Term> {
    let mut callees = Vec::new();
    expression.walk(|part| {
        callees.extend(part.children().first().filter(|_| *part.head() == Head::Apply).cloned());
        !part.is_value()
    });
    callees
}

impl Engine<'_> {
    /// Equations for the state's calls, the smallest first.
    pub fn conjectures(&mut self, state: &State, breadth: Breadth) -> Search<Vec<Conjecture>> {
        let Tested::Passed(models) = self.sampler()?.test(&Draft::of(state).statement)? else {
            return Ok(Vec::new());
        };

        let mut conjectures = Vec::new();
        let mut solved: Vec<Term> = Vec::new();
        for pattern in self.patterns(state, &models)? {
            // What is known of a more general pattern is better than anything found for this one.
            let expression = pattern.expression.clone();
            let covers = |general| matches(general, &expression, &mut Substitution::default());
            if solved.iter().any(|general| general.size() == expression.size() && covers(general)) {
                continue;
            }
            let mut draft = pattern.draft.clone();
            draft.statement.claim.wanted = if pattern.is_claimed { Wanted::Ends } else { Wanted::Same };
            let key = draft.key().0;
            let is_solved =
                self.conjectures.get(&(key.clone(), Breadth::Small)).is_some_and(|found| !found.is_empty());
            let key = (key, if is_solved { Breadth::Small } else { breadth });
            if !self.conjectures.contains_key(&key) {
                let found = self.conjectures_for(pattern, breadth)?;
                self.conjectures.insert(key.clone(), found);
            }
            let found = self.conjectures.get(&key).map_or(&[][..], Vec::as_slice);
            solved.extend((!found.is_empty()).then_some(expression));
            conjectures.extend_from_slice(found);
        }
        conjectures.sort_by_key(|conjecture| conjecture.draft.size());
        Ok(conjectures)
    }

    fn patterns(&mut self, state: &State, origin: &[Substitution]) -> Search<Vec<Pattern>> {
        let mut calls: Vec<(Term, Option<Term>)> =
            state.claim_call().map(|call| (call.clone(), None)).into_iter().collect();
        for fact in state.live_facts().rev() {
            if !self.is_type(&fact.run)? && state.sequent.kinds(&fact.run.status).meets(Kinds::RETURN) {
                calls.push((fact.run.expression.clone(), Some(fact.run.value.clone())));
            }
        }
        calls.retain(|(call, _)| self.body_of(call).is_some());
        let mut patterns: Vec<Pattern> = Vec::new();
        let mut keys = Vec::new();
        for (outer, result) in &calls {
            let feeds = |(_, value): &&(Term, Option<Term>)| {
                value.as_ref().is_some_and(|it| it.as_name().is_some() && outer.children().contains(it))
            };
            for inner in [None].into_iter().chain(calls.iter().filter(feeds).map(Some)) {
                for style in STYLES {
                    let pattern = self.pattern(state, outer, inner, style, result.is_none(), origin)?;
                    let key = (pattern.draft.key().0, pattern.is_claimed);
                    if !keys.contains(&key) {
                        keys.push(key);
                        patterns.push(pattern);
                    }
                }
            }
        }
        patterns.sort_by_key(|pattern| pattern.expression.size());
        patterns.truncate(MAX_PATTERNS);
        Ok(patterns)
    }

    fn pattern(
        &mut self,
        state: &State,
        outer: &Term,
        inner: Option<&(Term, Option<Term>)>,
        Style { keep, share }: Style,
        is_claimed: bool,
        origin: &[Substitution],
    ) -> Search<Pattern> {
        let all = Term::list([outer].into_iter().chain(inner.map(|(call, _)| call)).cloned());
        let mut draft = Draft::with(&state.sequent, Vec::new(), Claim::ends(all, Term::nil()));
        draft.statement.constraints.clear();
        let universe = self.universe();
        let mut unknowns: Vec<(Term, Term)> = Vec::new();
        let mut general = |draft: &mut Draft, call: &Term, nested: Option<(&Term, &Term)>| {
            let mut unknown = |value: &Term| match unknowns.iter().find(|(known, _)| share && known == value)
            {
                Some((_, unknown)) => unknown.clone(),
                None => {
                    let unknown = draft.abstraction(value, universe);
                    unknowns.push((value.clone(), unknown.clone()));
                    unknown
                }
            };
            call.map_children(|position, argument| match (nested, argument.head()) {
                _ if position == 0 || (argument.signature().is_some() && keep == Keep::Constants) => {
                    argument.clone()
                }
                (Some((result, expression)), _) if result == argument => expression.clone(),
                (_, Head::Cons) if keep != Keep::Nothing => argument.map_children(|_, part| {
                    if part.is_closed() && keep == Keep::Constants { part.clone() } else { unknown(part) }
                }),
                _ if keep == Keep::Constants && argument.is_closed() => argument.clone(),
                _ => unknown(argument),
            })
        };
        let inner =
            inner.and_then(|(call, result)| Some((result.as_ref()?, general(&mut draft, call, None))));
        let expression = general(&mut draft, outer, inner.as_ref().map(|(result, call)| (*result, call)));
        let worlds = match self.theory.is_pure(&expression) {
            true => [Term::nil(), Term::nil()],
            false => [(); 2].map(|()| draft.fresh("World", Kinds::ALL, None)),
        };
        let value = self.flatten(&mut draft, &expression, &worlds);
        draft.statement.claim = Claim::new(Evaluation::plain(value.clone(), value), Wanted::Same);
        for (_, unknown) in &unknowns {
            self.add_types(&mut draft, unknown, origin)?;
        }
        draft.tidy();
        draft.instance = Substitution::default();
        Ok(Pattern { draft, expression, worlds, is_claimed })
    }

    /// Adds a fact for each call of an expression, and gives its value.
    fn flatten(&self, draft: &mut Draft, expression: &Term, worlds: &[Term; 2]) -> Term {
        if expression.is_value() {
            return expression.clone();
        }
        let flat = expression.map_children(|_, operand| self.flatten(draft, operand, worlds));
        let is_sum = *flat.head() == Head::Add
            || matches!(flat.children()[0].head(), Head::External(mfa) if mfa.function == "+");
        match flat.view() {
            (Head::Apply, _) if !is_sum => {
                if let Some(known) = draft.statement.facts.iter().find(|fact| fact.expression == flat) {
                    return known.value.clone();
                }
                let mut fact = draft.ending(flat.clone(), self.universe());
                if !self.theory.is_pure(&flat) {
                    [fact.before, fact.after] = worlds.clone();
                }
                draft.statement.facts.push(fact.clone());
                fact.value
            }
            (_, operands) if is_sum => {
                draft.set_kinds(Kinds::INT, |name| flat.mentions(name));
                let summands = operands.iter().filter_map(Linear::of);
                summands.fold(Linear::default(), |sum, operand| sum.plus(&operand)).to_term()
            }
            _ => flat,
        }
    }

    /// Whether no call in the expression would just be unfolded, which would make it a roundabout way to say less.
    fn is_folded(&mut self, pattern: &Pattern, expression: &Term) -> Search<bool> {
        let mut draft = pattern.draft.clone();
        draft.statement.facts.clear();
        self.flatten(&mut draft, expression, &pattern.worlds);
        let Some(Some(sequent)) = self.open(&draft.statement, &Measure::None)? else { return Ok(false) };
        for fact in
            draft.statement.facts.iter().filter(|fact| fact.expression.children()[0].as_name().is_none())
        {
            if let Prospect::Progress = self.prospect(&sequent, &fact.expression, &fact.before)? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    fn conjectures_for(&mut self, pattern: Pattern, breadth: Breadth) -> Search<Vec<Conjecture>> {
        let Tested::Passed(models) = self.sampler()?.test_as_usual(&pattern.draft.statement)? else {
            return Ok(Vec::new());
        };
        let mut calls = Vec::new();
        for fact in &pattern.draft.statement.facts {
            if !self.is_type(fact)? {
                calls.push(fact.clone());
            }
        }
        let Some(outer) = calls.last().cloned() else { return Ok(Vec::new()) };
        let mut conjectures = Vec::new();
        for other in
            self.equal_expressions(&pattern.expression, &outer.value, &pattern.worlds[0], models, breadth)?
        {
            let mut draft = pattern.draft.clone();
            let mut triggers: Vec<_> = calls.iter().map(|fact| fact.expression.clone()).collect();
            let [before, after] = pattern.worlds.clone();
            let mut run = Evaluation { expression: other.clone(), before, after, ..outer.clone() };
            if pattern.is_claimed {
                draft.statement.facts.retain(|fact| *fact != outer);
                triggers.pop();
                run =
                    Evaluation { value: self.flatten(&mut draft, &other, &pattern.worlds), ..outer.clone() };
            }
            draft.statement.claim = Claim::new(run, Wanted::Same);
            draft.tidy();
            // To write a call in terms of more calls of the same function only goes round in circles.
            let is_circular = calls.len() == 1
                && calls_in(&other) > 1
                && outer.expression.children()[1..].iter().all(|argument| argument.as_name().is_some())
                && functions_called(&other).contains(&outer.expression.children()[0]);
            if !is_circular
                && self.is_folded(&pattern, &other)?
                && !self.sampler()?.test_thoroughly(&draft.statement)?.is_false()
            {
                let growth = calls_in(&other).saturating_sub(calls.len()) as u32;
                let minimal = self.minimise(draft.clone(), None)?;
                let is_sound = !self.sampler()?.test_thoroughly(&minimal.statement)?.is_false();
                let draft = if is_sound { minimal } else { draft };
                conjectures.push(Conjecture { draft, triggers: Some(triggers), growth });
            }
        }
        Ok(conjectures)
    }
}
