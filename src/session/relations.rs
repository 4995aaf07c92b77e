//! The paper's other relations. Each precise one puts its goal to the search and kernel of CIU, sees to what it
//! asks beyond that, and says what the witness means in its own terms.

use std::sync::Arc;

use super::arities::first_mismatch;
use super::running::not_a_stack;
use super::stepper::{self, Allowance, Stepper};
use super::{
    Answer, Apart, Comparison, Counterexample, Evaluation, Failure, Judgement, Notion, Outcome, Session,
    Sort, Verdict, parting, span_of,
};
use crate::machine::{Machine, NoCode};
use crate::syntax::{self, Class, Diagnostic, Reader};
use crate::term::{
    Dialect, Goal, Head, Hint, Name, Observation, Relation, Side, Signature, Substitution, Term,
};

/// Where the logical relation stands among the rows of `:compare`.
const LOGICAL_ROW: usize = 2;

impl Session {
    pub(super) fn contextual(&mut self, text: &str) -> Result<Answer, Failure> {
        let goal = self.calculus_goal(text)?;
        let verdict = self.ask(&goal)?;
        Ok(Answer::Judged(Box::new(self.as_contextual(goal, verdict)?)))
    }

    pub(super) fn logical(&mut self, text: &str) -> Result<Answer, Failure> {
        let has_hole = syntax::classify(text, self.dialect()).iter().any(|(_, class)| *class == Class::Hole);
        if has_hole {
            return self.relate_stacks(text).map(|judgement| Answer::Judged(Box::new(judgement)));
        }
        let goal = self.calculus_goal(text)?;
        let verdict = self.ask(&goal)?;
        Ok(Answer::Judged(Box::new(self.as_logical(goal, verdict, 0)?)))
    }

    pub(super) fn behavioural(&mut self, text: &str) -> Result<Answer, Failure> {
        let goal = self.calculus_goal(text)?;
        let verdict = self.ask(&goal)?;
        Ok(Answer::Judged(Box::new(self.as_behavioural(goal, verdict))))
    }

    pub(super) fn naive(&mut self, text: &str) -> Result<Answer, Failure> {
        let goal = self.calculus_goal(text)?;
        self.with_naive(goal, None, Vec::new())
    }

    pub(super) fn compare(&mut self, text: &str) -> Result<Answer, Failure> {
        let goal = self.calculus_goal(text)?;
        let verdict = self.ask(&goal)?;
        let precise = vec![
            Judgement::new(goal.clone(), Notion::Ciu, verdict.clone()),
            self.as_contextual(goal.clone(), verdict.clone())?,
            self.as_logical(goal.clone(), verdict.clone(), LOGICAL_ROW)?,
            self.as_behavioural(goal.clone(), verdict.clone()),
        ];
        self.with_naive(goal, Some(verdict), precise)
    }

    fn with_naive(
        &mut self,
        goal: Goal,
        verdict: Option<Verdict>,
        precise: Vec<Judgement>,
    ) -> Result<Answer, Failure> {
        let naive_behavioural = self.naive_behavioural(&goal, verdict, precise.len())?;
        let naive_contextual = super::naive::contextual(&goal);
        Ok(Answer::Compared(Box::new(Comparison { goal, precise, naive_behavioural, naive_contextual })))
    }

    fn calculus_goal(&self, text: &str) -> Result<Goal, Failure> {
        self.check_calculus()?;
        Ok(self.read_goal(text)?)
    }

    fn check_calculus(&self) -> Result<(), Failure> {
        match self.dialect() {
            Dialect::Calculus => Ok(()),
            Dialect::Erlang => Err(Failure::bad("the paper defines this relation for the calculus only")
                .hint("ask `:ciu`, or go back with `:dialect calculus`")),
        }
    }

    fn as_contextual(&mut self, goal: Goal, mut verdict: Verdict) -> Result<Judgement, Failure> {
        let mut functions_only = false;
        // A context can bind `f/k` to nothing but a function of k parameters, so ask again about those.
        if verdict.counterexample().is_some_and(|found| program(found).is_none()) {
            functions_only = true;
            let wrap = |name| Some((name, eta_expanded(&Term::name(name), arity_in(name)?)));
            verdict = self.ask(&substituted(&goal, &goal.scope().into_iter().filter_map(wrap).collect()))?;
            if let Verdict::Refuted(found, _) = &mut verdict {
                let wrap = |(name, value): (Name, &Term)| {
                    (name, arity_in(name).map_or(value.clone(), |arity| eta_expanded(value, arity)))
                };
                found.substitution = found.substitution.iter().map(wrap).collect();
            }
        }
        let program = verdict.counterexample().and_then(program);
        Ok(Judgement::new(goal, Notion::Contextual { program, functions_only }, verdict))
    }

    /// A stack is related to itself at every index. So if it takes one side to a value in `m` steps and the
    /// other side never, the sides are not related at `m`.
    fn as_logical(&mut self, goal: Goal, verdict: Verdict, row: usize) -> Result<Judgement, Failure> {
        let are_values = goal.left.is_value() && goal.right.is_value();
        let sort =
            if are_values { Sort::Values(self.arities(&goal, &verdict, row)?) } else { Sort::Expressions };
        let apart = verdict.counterexample().and_then(|found| {
            let closed = |side| goal.side(side).substitute(&found.substitution);
            let (ending, other) = (closed(found.terminates), closed(found.terminates.other()));
            // Only the bodies of functions make the value relation look at its index.
            let arities_differ = || first_mismatch(&goal, [found.substitution.clone()]).is_some();
            if are_values && (parting::data_differs(&ending, &other) || arities_differ()) {
                return Some(Apart { index: 0, is_least: true });
            }
            let index =
                self.run_out(stepper::under(&found.context, ending, Dialect::Calculus)?, found)?.steps;
            // Under no stack can a closed expression end sooner than it does alone.
            let is_alone = *found.context.head() == Head::Hole && goal.scope().is_empty();
            Some(Apart { index, is_least: index == 0 || is_alone })
        });
        Ok(Judgement::new(goal, Notion::Logical { sort, apart }, verdict))
    }

    /// Runs a part of the counterexample's terminating run.
    fn run_out(&self, machine: Machine, found: &Counterexample) -> Option<Evaluation> {
        let mut stepper = Stepper::forwards(machine, Dialect::Calculus, Arc::new(NoCode));
        let steps = found.run(found.terminates).steps;
        let outcome =
            stepper.advance(Allowance { steps, memory: u64::MAX, interrupt: &self.interrupt }, |_| false)?;
        matches!(outcome, Outcome::Value(_)).then(|| Evaluation {
            outcome,
            steps: stepper.step(),
            effects: Vec::new(),
        })
    }

    /// Two stacks are related when each value that makes the first terminate makes the second terminate.
    fn relate_stacks(&mut self, text: &str) -> Result<Judgement, Failure> {
        self.check_calculus()?;
        let names = self.names();
        let mut reader = Reader::new(text, Dialect::Calculus, &names).open();
        let read_stack = |reader: &mut Reader| {
            let start = reader.offset();
            let context =
                reader.frames()?.iter().fold(Term::leaf(Head::Hole), |inner, frame| frame.plug(&inner));
            let span = span_of(text[start..reader.offset()].trim_end(), text);
            stepper::under(&context, Term::nil(), Dialect::Calculus)
                .map(|_| context)
                .ok_or_else(|| not_a_stack(span, Dialect::Calculus))
        };
        let left = read_stack(&mut reader)?;
        let relation = [("===", Relation::Equivalent), ("<=", Relation::Below)]
            .into_iter()
            .find(|(sign, _)| reader.accept(sign));
        let here = reader.offset();
        let (_, relation) =
            relation.ok_or_else(|| Diagnostic::new("expected `===` or `<=`").at(here..here, ""))?;
        let right = reader.whole(read_stack)?;

        let candidates =
            (0..).map(|number| Name::new(&if number == 0 { "V".to_owned() } else { format!("V{number}") }));
        let value = candidates
            .into_iter()
            .find(|name| !left.mentions(*name) && !right.mentions(*name))
            .unwrap_or(Name::new("V"));
        let ends = |stack: &Term| Term::let_in(Name::new("_"), stack.plug(&Term::name(value)), &Term::int(0));
        let observation = Observation::default();
        let goal =
            Goal { left: ends(&left), relation, right: ends(&right), conditions: Vec::new(), observation };
        let verdict = self.ask(&goal)?;
        let apart = verdict.counterexample().and_then(|found| {
            let stack =
                if found.terminates == Side::Left { &left } else { &right }.substitute(&found.substitution);
            let machine = stepper::under(&stack, found.substitution.get(value)?.clone(), Dialect::Calculus)?;
            let index = self.run_out(machine, found)?.steps;
            Some(Apart { index, is_least: index == 0 })
        });
        Ok(Judgement::new(goal, Notion::Logical { sort: Sort::Stacks, apart }, verdict))
    }

    fn as_behavioural(&self, goal: Goal, verdict: Verdict) -> Judgement {
        let parting = verdict.counterexample().and_then(|found| parting::find(&goal, found, &self.interrupt));
        Judgement::new(goal, Notion::Behavioural(parting), verdict)
    }
}

impl Judgement {
    pub(super) fn new(goal: Goal, notion: Notion, verdict: Verdict) -> Self {
        Self { goal, notion, verdict, expected: None, kept_as: None }
    }
}

/// The counterexample's context, inside binders that give Γ its values. Running the binders is substituting,
/// so the program does what the counterexample does. `None` if a value cannot be bound to its name.
fn program(found: &Counterexample) -> Option<Term> {
    let mut scope = found.substitution.iter().filter(|(name, _)| !name.is_metavariable());
    scope.try_rfold(found.context.clone(), |body, (name, value)| match arity_in(name) {
        None => Some(Term::let_in(name, value.clone(), &body)),
        Some(arity) => {
            let function = renamed(value, name).filter(|_| value.arity() == Some(arity))?;
            Some(Term::new(Head::Rec, [function, body.bind(&[Some(name)])]))
        }
    })
}

/// The same function, written with the name `f` of `f/k`.
pub(super) fn renamed(function: &Term, name: Name) -> Option<Term> {
    let Head::Fun(signature) = function.head() else { return None };
    let name = Hint(name.text.split('/').next().map(Into::into));
    Some(Term::new(
        Head::Fun(Arc::new(Signature { name, ..(**signature).clone() })),
        function.children().iter().cloned(),
    ))
}

/// The `k` of `f/k`.
pub(super) fn arity_in(name: Name) -> Option<usize> {
    name.text.rsplit_once('/')?.1.parse().ok()
}

pub(super) fn parameters(arity: usize) -> Vec<Name> {
    (1..=arity).map(|position| Name::new(&format!("A{position}"))).collect()
}

/// `fun (A1, …) -> callee(A1, …)`.
fn eta_expanded(callee: &Term, arity: usize) -> Term {
    let parameters = parameters(arity);
    Term::lambda(&parameters, &Term::apply(callee.clone(), parameters.iter().map(|&name| Term::name(name))))
}

fn substituted(goal: &Goal, substitution: &Substitution) -> Goal {
    let mut goal = goal.clone();
    let conditions = goal.conditions.iter_mut().map(|condition| &mut condition.expression);
    for part in [&mut goal.left, &mut goal.right].into_iter().chain(conditions) {
        *part = part.substitute(substitution);
    }
    goal
}
