//! Facts about a function that hold for all arguments: that it ends, and that it gives an integer.

use crate::kernel::{
    Callee, Claim, Evaluation, Fact, Kinds, Measure, Need, Sequent, Step, Target, Test, Wanted,
};
use crate::prover::engine::{Engine, Limits, Move};
use crate::prover::subgoal::{Draft, State};
use crate::term::{Head, Term};

/// The deepest nesting of lemmas that asks for these. More follows longer chains of helpers, at a proof each.
const MAX_NESTING: u32 = 12;

impl Engine<'_> {
    pub fn universe(&self) -> Kinds {
        Kinds::of_dialect(self.theory.observation.dialect)
    }

    /// A draft with no facts yet, and `call` with unknowns for its arguments. If it is to be `specific`,
    /// closures stay and integers stay integers.
    pub fn on_any_arguments(&self, sequent: &Sequent, call: &Term, specific: bool) -> (Draft, Term) {
        let mut draft = Draft::with(sequent, Vec::new(), Claim::ends(call.clone(), Term::nil()));
        draft.statement.constraints.clear();
        let parameters: Vec<_> =
            call.children()[0].signature().iter().flat_map(|it| it.parameters.names()).collect();
        let general = call.map_children(|position, argument| {
            if position == 0 || (specific && argument.signature().is_some() && self.library.nesting() < 3) {
                return argument.clone();
            }
            let is_integer = specific && sequent.kinds(argument) == Kinds::INT;
            let name = parameters.get(position - 1).filter(|name| !name.starts_with('_'));
            let text = name.map_or("X", |name| name.as_str());
            draft.fresh(text, if is_integer { Kinds::INT } else { self.universe() }, Some(argument))
        });
        (draft, general)
    }

    /// Gets the claim past its call, if the function ends on all arguments.
    pub fn name_total_call(&mut self, state: &State, call: &Term) -> Move {
        let Some((callee, arguments)) = call.as_call() else { return Ok(None) };
        if let Callee::Builtin { .. } = self.theory.callee(callee, arguments.len()) {
            return self.advance_claim(state, Step::Name(Target::Claim));
        }
        // In Erlang a call that raises ends too, so knowing that it ends says little, and hides the call.
        if self.theory.is_erlang() || self.library.nesting() > MAX_NESTING || !self.is_recursive(call) {
            return Ok(None);
        }
        let (mut draft, general) = self.on_any_arguments(&state.sequent, call, false);
        draft.statement.claim = Claim::ends(general.clone(), Term::nil());
        draft.tidy();
        let unknowns: Vec<_> =
            general.children().iter().filter(|part| part.as_name().is_some()).cloned().collect();
        let all = (unknowns.len() > 1).then(|| Term::list(unknowns.iter().cloned()));
        let measures: Vec<_> = unknowns.into_iter().chain(all).map(Measure::Size).collect();
        let Some((lemma, instance)) = self.prove_now(&draft, &measures)? else { return Ok(None) };

        self.step(state, Step::Use { lemma, instance })
    }

    /// Shows that a call's result is an integer, where a run is about to treat it as one.
    pub fn describe_a_result(&mut self, state: &mut State) -> Move {
        if self.library.nesting() > MAX_NESTING {
            return Ok(None);
        }
        for position in 0..state.sequent.facts.len() {
            let Fact { id, run, .. } = state.sequent.facts[position].clone();
            let note = state.note(id);
            let is_open =
                run.status == Evaluation::returns() && run.value.as_name().is_some() && !note.described;
            if !is_open
                || note.opened.is_some()
                || !self.wants_integer(state, &run.value)
                || !self.is_recursive(&run.expression)
            {
                continue;
            }
            state.annotate(id, |note| note.described = true);
            for natural in [true, false].into_iter().skip(usize::from(!self.theory.is_erlang())) {
                let (mut draft, call) = self.on_any_arguments(&state.sequent, &run.expression, true);
                let mut general =
                    Evaluation::plain(call, draft.fresh("R", self.universe(), Some(&run.value)));
                if !self.theory.is_pure(&general.expression) {
                    general.before = draft.fresh("World", Kinds::ALL, Some(&run.before));
                    general.after = draft.fresh("World", Kinds::ALL, Some(&run.after));
                }
                draft.statement.claim =
                    if natural { is_natural(&general.value) } else { self.is_integer(&general.value) };
                draft.statement.facts = vec![general];
                draft.tidy();
                if let Some((lemma, instance)) = self.prove_now(&draft, &[Measure::Calls(0)])? {
                    return self.use_lemma(state, lemma, instance, Limits::NONE);
                }
            }
        }
        Ok(None)
    }

    fn wants_integer(&self, state: &State, value: &Term) -> bool {
        let is_operand = |fact: &Fact| match fact.run.expression.as_call() {
            Some((callee, operands)) if let Head::External(mfa) = callee.head() => {
                operands.contains(value)
                    && matches!(mfa.function.as_str(), "+" | "-" | "*" | "div" | "rem" | "<")
            }
            _ => false,
        };
        let is_asked = matches!(&state.claim_need, Some((_, Some(Need::Test(Test::Kind(asked, Kinds::INT))))) if asked == value);
        state.sequent.kinds(value).meets(Kinds::INT)
            && (state.sequent.kinds(value) != Kinds::INT)
            && (is_asked || state.sequent.facts.iter().any(is_operand))
    }
}

fn is_natural(value: &Term) -> Claim {
    let is_integer = Term::call("erlang", "is_integer", std::slice::from_ref(value));
    let has_no_sign = Term::call("erlang", ">=", &[value.clone(), Term::int(0)]);
    let both = Term::case(is_integer, &Term::boolean(true), &has_no_sign, Term::boolean(false));
    Claim::new(Evaluation::plain(both, Term::boolean(true)), Wanted::Same)
}
