//! Settles one function, and looks for the witness that a programmer would care about most.

use std::time::Instant;

use super::{Pair, Question, specs};
use crate::erlang::{self, Module, Modules};
use crate::kernel::{self, Fate, Refutation};
use crate::machine::builtin::Builtin;
use crate::machine::{Code, Ending, Exhausted, Interrupt, Lookup, Meter};
use crate::prover::Setting;
use crate::search::watchdog::{self, Abandoned, Limits};
use crate::search::{self, DEFAULT_WORK, Unknown, Verdict};
use crate::syntax::erlang_source;
use crate::term::{Condition, Dialect, Errors, Goal, Head, Mfa, Name, Observation, Relation, Side, Term};

/// The work for each search for a better witness, once the verdict is known.
const IMPROVEMENT_WORK: u64 = DEFAULT_WORK / 30;

/// The work that goes in before the report says that only the error seems to differ.
const ERRORS_WORK: u64 = DEFAULT_WORK / 5;

pub struct Judgement {
    pub finding: Finding,
    /// What was put to the search, unless only one version has the function.
    pub settled: Option<(Goal, Verdict)>,
}

pub enum Finding {
    Proved {
        /// Neither the function nor anything that it calls has changed.
        unchanged: bool,
        note: Option<Note>,
    },
    Refuted {
        /// One closed Erlang expression.
        call: String,
        old: Box<Fate>,
        new: Box<Fate>,
        notes: Vec<Note>,
    },
    Unknown {
        why: String,
        /// A call that ends in one version, and that the other did not finish in time.
        suspect: Option<String>,
    },
    Added,
    Removed,
}

/// What else is known of a function.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Note {
    /// Proved equivalent if all exceptions count as equal.
    OnlyErrorsDiffer,
    /// Every difference found is in which exception is raised.
    OnlyErrorsSeemToDiffer,
    /// Proved equivalent on the arguments that its spec allows.
    HoldsWithinSpec,
    /// The call does not meet the spec, and none was found that does.
    OutsideSpec,
    /// It is proved, but `?MODULE:f()` has taken the place of `f()`, or the reverse.
    CodeLoading,
}

pub fn judge(pair: &Pair, code: &Modules, question: Question, interrupt: &Interrupt) -> Judgement {
    let (old, new) = match (&pair.old, &pair.new) {
        (Some(old), Some(new)) => (old, new),
        (None, _) => return Judgement { finding: Finding::Added, settled: None },
        (_, None) => return Judgement { finding: Finding::Removed, settled: None },
    };
    let arguments: Vec<Term> =
        (1..=pair.mfa.arity).map(|number| Term::name(Name::new(&format!("X{number}")))).collect();
    let call = |module: &Module| Term::call(&module.loaded_as, &pair.mfa.function, &arguments);
    let unchanged = pair.functions().is_some_and(|[old, new]| old == new);
    let spec = if unchanged { Vec::new() } else { specs::conditions(old, pair.mfa, &arguments) };
    let goal = Goal {
        left: call(old),
        relation: Relation::Equivalent,
        right: call(new),
        conditions: if question.specs { spec.clone() } else { Vec::new() },
        observation: Observation {
            dialect: Dialect::Erlang,
            errors: question.errors,
            effects: question.effects,
        },
    };
    // An unchanged function seldom takes a search, so no time limit may be too short for it.
    let timeout = question.timeout.filter(|_| !unchanged);
    let work = question.work.or(unchanged.then_some(DEFAULT_WORK));
    let (inquiry, mut verdict) = loop {
        let deadline = timeout.and_then(|timeout| Instant::now().checked_add(timeout));
        let inquiry = Inquiry { goal: &goal, spec: &spec, code, deadline, interrupt };
        let fetches = code.library().fetches();
        let verdict = inquiry.settle(&goal, work);
        // Time that went on waiting for a library module is given again.
        let is_late =
            matches!(&verdict, Verdict::Unknown(unknown) if unknown.stopped == Some(Exhausted::Time));
        if !is_late || code.library().fetches() == fetches {
            break (inquiry, verdict);
        }
    };
    let source = |witness: &kernel::Witness| {
        let call =
            Term::call(&pair.mfa.module, &pair.mfa.function, &arguments).substitute(&witness.substitution);
        let program = witness.context.plug(&call);
        (!names_any(&program, [old, new])).then(|| erlang_source(&program).ok())?
    };
    let finding = match &mut verdict {
        Verdict::Proved(_) => {
            let note = pair.reloads_differently().then_some(Note::CodeLoading);
            Finding::Proved { unchanged: unchanged && note.is_none(), note }
        }
        Verdict::Refuted { refutation, .. } => {
            let notes = inquiry.improve(refutation);
            let [old, new] = [Side::Left, Side::Right].map(|side| Box::new(refutation.fate(side).clone()));
            match source(refutation.witness()) {
                Some(call) => Finding::Refuted { call, old, new, notes },
                None => Finding::Unknown {
                    why: "found a difference that Erlang cannot write as a call".to_owned(),
                    suspect: None,
                },
            }
        }
        Verdict::Unknown(unknown) => Finding::Unknown {
            why: why(unknown, pair, code),
            suspect: unknown.suspect.as_ref().and_then(source),
        },
    };
    Judgement { finding, settled: Some((goal, verdict)) }
}

/// Whether the program names a version by its alias, which means nothing to `erl`.
fn names_any(program: &Term, modules: [&Module; 2]) -> bool {
    let is_alias = |name| modules.iter().any(|module| module.loaded_as == name && module.name != name);
    program.holds(|part| matches!(part.head(), Head::External(Mfa { module: name, .. }) | Head::Atom(name) if is_alias(*name)))
}

fn why(unknown: &Unknown, pair: &Pair, code: &Modules) -> String {
    if unknown.has_crashed {
        return Abandoned::Crashed.to_string();
    }
    if let Some(dependency) = pair.functions().and_then(erlang::changed_dependency) {
        return format!("its own code is the same, but this has changed: {dependency}");
    }
    if let Some(construct) = &unknown.unsupported {
        return format!("uses {construct}");
    }
    let mut why = "no proof and no difference found".to_owned();
    why.extend(unknown.stopped.map(|exhausted| format!(": {exhausted}")));
    let mut unloaded = None;
    Term::tuple(pair.functions().into_iter().flatten().cloned()).walk(|part| {
        if let Head::External(mfa) = part.head()
            && Builtin::find(*mfa).is_none()
            && matches!(code.lookup(*mfa), Lookup::NotLoaded)
        {
            unloaded.get_or_insert(*mfa);
        }
        unloaded.is_none()
    });
    why.extend(unloaded.map(|mfa| format!("; it calls {mfa}, which is not among the modules compared")));
    why
}

struct Inquiry<'a> {
    goal: &'a Goal,
    spec: &'a [Condition],
    code: &'a Modules,
    deadline: Option<Instant>,
    interrupt: &'a Interrupt,
}

/// What came of a stricter question.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Attempt {
    Improved,
    Proved,
    Failed,
}

impl Inquiry<'_> {
    fn settle(&self, goal: &Goal, work: Option<u64>) -> Verdict {
        let (asked, code) = (goal.clone(), self.code.clone());
        let limits = Limits { work, deadline: self.deadline, memory: u64::MAX };
        let search =
            move |meter: &Meter| search::settle(&asked, &Setting { code: &code, theorems: &[], meter });
        watchdog::watch(limits, self.interrupt, search)
            .unwrap_or_else(|abandoned| Verdict::Unknown(Box::new(abandoned.into())))
            .about(goal)
    }

    /// Prefers, in this order, arguments that meet the spec, a difference in more than the exception,
    /// and a call that returns in both versions.
    fn improve(&self, best: &mut Refutation) -> Vec<Note> {
        let mut notes = Vec::new();
        let (asked, errors) = (&self.goal.conditions, self.goal.observation.errors);
        let mut only_errors = false;
        if self.differs_only_in_error(best) {
            match self.attempt(asked, Errors::Any, ERRORS_WORK, best) {
                Attempt::Improved => {}
                Attempt::Proved => notes.push(Note::OnlyErrorsDiffer),
                Attempt::Failed => notes.push(Note::OnlyErrorsSeemToDiffer),
            }
            only_errors = !notes.is_empty();
        }
        if !self.meets_spec(best) {
            match self.attempt(self.spec, errors, IMPROVEMENT_WORK, best) {
                Attempt::Improved if !only_errors && self.differs_only_in_error(best) => {
                    self.attempt(self.spec, Errors::Any, IMPROVEMENT_WORK, best);
                }
                Attempt::Improved => {}
                Attempt::Proved => notes.push(Note::HoldsWithinSpec),
                Attempt::Failed => notes.push(Note::OutsideSpec),
            }
        }
        let raises = |side| matches!(best.fate(side).ending(), Some(Ending::Exception { .. }));
        if !only_errors && (raises(Side::Left) || raises(Side::Right)) {
            let returns = |call: &Term| Condition {
                expression: call.clone(),
                pattern: Some(Term::leaf(Head::Wildcard)),
            };
            let typed = if self.meets_spec(best) { self.spec } else { asked };
            self.attempt(
                &[typed, &[returns(&self.goal.left), returns(&self.goal.right)]].concat(),
                errors,
                IMPROVEMENT_WORK,
                best,
            );
        }
        notes
    }

    /// Searches under stronger conditions. A witness found there is checked again for the goal itself.
    fn attempt(&self, conditions: &[Condition], errors: Errors, work: u64, best: &mut Refutation) -> Attempt {
        let observation = Observation { errors, ..self.goal.observation };
        let stricter = Goal { conditions: conditions.to_vec(), observation, ..self.goal.clone() };
        match self.settle(&stricter, Some(work)) {
            Verdict::Proved(_) => Attempt::Proved,
            Verdict::Unknown(_) => Attempt::Failed,
            Verdict::Refuted { refutation, .. } => {
                let checked = kernel::refute(
                    self.goal,
                    refutation.witness().clone(),
                    self.code,
                    &Meter::with_work(DEFAULT_WORK),
                );
                checked.map_or(Attempt::Failed, |better| {
                    *best = better;
                    Attempt::Improved
                })
            }
        }
    }

    fn meets_spec(&self, refutation: &Refutation) -> bool {
        let (values, meter) = (&refutation.witness().substitution, Meter::with_work(IMPROVEMENT_WORK));
        self.spec.iter().all(|condition| {
            matches!(kernel::holds(condition, values, Dialect::Erlang, self.code, &meter), Ok(true))
        })
    }

    fn differs_only_in_error(&self, refutation: &Refutation) -> bool {
        let side = refutation.witness().terminates;
        let lenient = Observation { errors: Errors::Any, ..self.goal.observation };
        !refutation.fate(side).differs(refutation.fate(side.other()), lenient)
    }
}
