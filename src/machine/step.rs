//! The step relation. It is the specification: the fast evaluator and the kernel answer to it.

use smallvec::SmallVec;

use super::{Frame, Rule};
use crate::term::{Dialect, Head, Mfa, Term};

/// The status of an [`Head::Outcome`] that is a plain return of its payload.
pub const RETURN: &str = "return";

/// The status of a run that its observer ends at an effect. Nothing catches it. Proofs allow for it so
/// that the effects of a run that never ends are compared too.
pub const HALT: &str = "halt";

/// Answers the questions that the machine asks about values: concretely in a run, from facts in a proof.
pub trait Host {
    /// Why a question cannot be answered.
    type Pause;

    fn dialect(&self) -> Dialect;

    /// The values of the pattern's names, or `None` if it does not match.
    fn matches(&mut self, pattern: &Term, value: &Term) -> Result<Option<Vec<Term>>, Self::Pause>;

    /// The calculus's sum, or `None` if that is stuck.
    fn add(&mut self, left: &Term, right: &Term) -> Result<Option<Term>, Self::Pause>;

    /// What a call goes on as, or `None` if that is stuck.
    fn call(&mut self, callee: &Term, arguments: &[Term]) -> Result<Option<Term>, Self::Pause>;

    /// The pause for a construct that cannot be run.
    fn unsupported(&self, construct: &str) -> Self::Pause;
}

/// Why the machine made no step. It is then as it was.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Stop<P> {
    /// The stack is empty, and the focus is a value or an exception.
    Finished,
    /// No rule applies to the top frame and the value in focus.
    Stuck,
    Paused(P),
}

impl<P> From<P> for Stop<P> {
    fn from(pause: P) -> Self {
        Self::Paused(pause)
    }
}

/// The paper's configuration `⟨K, e⟩`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Machine {
    pub focus: Term,
    /// The top frame is the last.
    pub stack: Vec<Frame>,
}

impl Machine {
    pub fn new(focus: Term) -> Self {
        Self { focus, stack: Vec::new() }
    }

    /// The expression that this configuration stands for: the focus plugged into every frame.
    pub fn to_term(&self) -> Term {
        self.stack.iter().rfold(self.focus.clone(), |term, frame| frame.plug(term))
    }

    pub fn step<H: Host>(&mut self, host: &mut H) -> Result<Rule, Stop<H::Pause>> {
        if self.focus.is_value() {
            return self.give_value(host);
        }
        let rule = match self.focus.view() {
            (Head::Let(_), _) => Rule::LetPush,
            (Head::Cons, _) => Rule::ConsPush,
            (Head::Apply, _) => Rule::ApplyPush,
            (Head::Add, _) => Rule::AddPush,
            (Head::Case(_) | Head::Select, _) => Rule::CasePush,
            (Head::Tuple | Head::Values, _) => Rule::TuplePush,
            (Head::Try(..), _) => Rule::TryPush,
            (Head::Rec, [function, body]) => {
                self.focus = body.instantiate(std::slice::from_ref(function));
                return Ok(Rule::Rec);
            }
            (Head::Outcome, [status, payload]) => return self.unwind(status.clone(), payload.clone(), host),
            (Head::Unsupported(construct), _) => return Err(host.unsupported(construct).into()),
            _ => return Err(host.unsupported("a term that is not an expression").into()),
        };
        let frame = Frame::new(self.focus.clone(), host.dialect());
        self.focus = frame.operand(0).ok_or(Stop::Stuck)?.clone();
        self.stack.push(frame);
        Ok(rule)
    }

    /// The top frame meets the value in focus.
    fn give_value<H: Host>(&mut self, host: &mut H) -> Result<Rule, Stop<H::Pause>> {
        let frame = self.stack.last_mut().ok_or(Stop::Finished)?;
        if let Some(next) = frame.operand(frame.done.len() + 1).cloned() {
            frame.done.push(std::mem::replace(&mut self.focus, next));
            return Ok(match frame.node.head() {
                Head::Cons if host.dialect() == Dialect::Calculus => Rule::ConsHead,
                Head::Cons => Rule::ConsTail,
                Head::Add => Rule::AddRight,
                Head::Apply if frame.done.len() == 1 => Rule::FirstArgument,
                Head::Apply => Rule::NextArgument,
                _ => Rule::NextElement,
            });
        }
        let (rule, next) = reduce(frame, &self.focus, host)?;
        self.stack.pop();
        self.focus = next;
        Ok(rule)
    }

    fn unwind<H: Host>(&mut self, status: Term, payload: Term, host: &mut H) -> Result<Rule, Stop<H::Pause>> {
        let frame = self.stack.last().ok_or(Stop::Finished)?;
        let mut status_is = |name| host.matches(&Term::atom(name), &status).map(|found| found.is_some());
        if status_is(RETURN)? {
            self.focus = payload;
            return Ok(Rule::Unwind);
        }
        let mut rule = Rule::Unwind;
        if let (Head::Try(..), [_, _, handler]) = frame.node.view()
            && !status_is(HALT)?
        {
            // The raw trace holds only the class, for raising again. The stack trace is `Head::Trace`.
            self.focus = handler.instantiate(&[status.clone(), payload, status]);
            rule = Rule::TryCatch;
        }
        self.stack.pop();
        Ok(rule)
    }
}

/// What a frame becomes once its last operand has the value `value`.
fn reduce<H: Host>(frame: &Frame, value: &Term, host: &mut H) -> Result<(Rule, Term), Stop<H::Pause>> {
    Ok(match (frame.node.view(), frame.done.as_slice()) {
        ((Head::Cons, _), _) => (Rule::ConsBuild, frame.plug(value.clone())),
        ((Head::Tuple | Head::Values, _), _) => (Rule::TupleBuild, frame.plug(value.clone())),
        ((Head::Let(names), [_, body]), _) => (Rule::LetBind, bind(names.len(), value, body, host)?),
        ((Head::Try(names, _), [_, body, _]), _) => (Rule::TryReturn, bind(names.len(), value, body, host)?),
        ((Head::Case(_), [_, pattern, matched, otherwise]), _) => match host.matches(pattern, value)? {
            Some(values) => (Rule::CaseMatch, matched.instantiate(&values)),
            None => (Rule::CaseElse, otherwise.clone()),
        },
        ((Head::Select, [_, clauses @ ..]), _) => select(&frame.node, clauses, value, host)?,
        ((Head::Add, _), [left]) => {
            let sum = match host.dialect() {
                Dialect::Calculus => host.add(left, value)?,
                Dialect::Erlang => {
                    let plus = Term::leaf(Head::External(Mfa::new("erlang", "+", 2)));
                    host.call(&plus, &[left.clone(), value.clone()])?
                }
            };
            (Rule::Add, sum.ok_or(Stop::Stuck)?)
        }
        ((Head::Apply, _), done) => {
            let operands: SmallVec<[Term; 6]> = done.iter().chain([value]).cloned().collect();
            let (callee, arguments) = (&operands[0], &operands[1..]);
            let rule = match callee.head() {
                Head::External(_) => Rule::CallRemote,
                _ if arguments.is_empty() => Rule::CallNullary,
                _ => Rule::Call,
            };
            (rule, host.call(callee, arguments)?.ok_or(Stop::Stuck)?)
        }
        _ => return Err(Stop::Stuck),
    })
}

fn bind<H: Host>(names: usize, value: &Term, body: &Term, host: &H) -> Result<Term, H::Pause> {
    match value.view() {
        _ if names == 1 => Ok(body.instantiate(std::slice::from_ref(value))),
        (Head::Values, values) if values.len() == names => Ok(body.instantiate(values)),
        _ => Err(host.unsupported("a value list of the wrong length")),
    }
}

/// Takes the first clause whose pattern matches. Its guard becomes a `case` of the paper's kind.
fn select<H: Host>(
    node: &Term,
    clauses: &[Term],
    value: &Term,
    host: &mut H,
) -> Result<(Rule, Term), H::Pause> {
    for (position, clause) in clauses.iter().enumerate() {
        let [pattern, guard, body] = clause.children() else { break };
        let Some(values) = host.matches(pattern, value)? else { continue };
        let body = body.instantiate(&values);
        if guard.as_atom() == Some("true") {
            return Ok((Rule::Clause, body));
        }
        let others = node.with_children([value].into_iter().chain(&clauses[position + 1..]).cloned());
        let test = [guard.instantiate(&values), Term::boolean(true), body, others];
        return Ok((Rule::Guard, Term::located(Head::Case(Default::default()), test, clause.location())));
    }
    Err(host.unsupported("a Core Erlang case that no clause matches"))
}
