//! Terms as text that Erlang itself reads: values as it prints them, and expressions to paste into `erl`.

use dashu_base::BitTest;
use rustc_hash::{FxHashMap, FxHashSet};

use super::naming::{uses, variable_stem};
use super::{PRINT_LIMIT, TooLarge, check_size};
use crate::syntax::operator::{self, Infix, Level, Operation};
use crate::syntax::{is_auto_imported, sugar};
use crate::term::spelling::{Spell, Strings};
use crate::term::{Binders, Head, Signature, Term, deep, spelling};

#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Unwritable {
    #[error(transparent)]
    TooLarge(#[from] TooLarge),
    #[error("{0} cannot be written as Erlang source")]
    Construct(&'static str),
}

/// A value on one line. A function is written as source where it can be, and as `#Fun<…>` otherwise.
pub fn erlang_value(value: &Term, strings: Strings) -> Result<String, TooLarge> {
    check_size(value)?;
    let mut source = Source { strings: strings == Strings::On, is_value: true, ..Source::default() };
    source.term(value, Level::Open).map_err(|_| TooLarge)?;
    Ok(source.text)
}

/// A closed expression with the same meaning in `erl`, where its effects come in the same order.
pub fn erlang_source(term: &Term) -> Result<String, Unwritable> {
    check_size(term)?;
    let mut source = Source { strings: true, ..Source::default() };
    source.term(term, Level::Open)?;
    Ok(source.text)
}

type Written = Result<(), Unwritable>;

#[derive(Default)]
struct Source {
    text: String,
    strings: bool,
    /// It is data that is being shown, so something must be written for every part.
    is_value: bool,
    /// The variables in scope, innermost last.
    scope: Vec<String>,
    /// No name is bound twice, since Erlang would match the second against the first.
    taken: FxHashSet<String>,
    suffixes: FxHashMap<String, usize>,
    /// The names of the pattern being written that have not come up yet, last first.
    pattern_names: Vec<String>,
}

impl Spell for Source {
    type Error = Unwritable;

    fn longest_string(&self) -> Option<usize> {
        self.strings.then_some(PRINT_LIMIT)
    }

    fn put(&mut self, text: &str) -> Written {
        self.text.push_str(text);
        if self.text.len() > PRINT_LIMIT { Err(TooLarge.into()) } else { Ok(()) }
    }

    fn part(&mut self, part: &Term) -> Written {
        self.term(part, Level::Open)
    }
}

impl Source {
    fn fresh(&mut self, hint: &str) -> String {
        let stem = variable_stem(hint);
        let suffix = self.suffixes.entry(stem.clone()).or_default();
        let mut name = stem.clone();
        while !self.taken.insert(name.clone()) {
            *suffix += 1;
            name = format!("{stem}{suffix}");
        }
        name
    }

    /// Fresh variables, with `_` for those that `bodies` do not use. `first` is the index of the first.
    fn variables(&mut self, binders: &Binders, first: usize, bodies: &[&Term]) -> Vec<String> {
        let name = |(index, hint): (usize, crate::term::Symbol)| {
            if bodies.iter().any(|body| uses(body, first + index)) {
                self.fresh(&hint)
            } else {
                "_".to_owned()
            }
        };
        binders.names().enumerate().map(name).collect()
    }

    fn under(&mut self, names: &[String], write: impl FnOnce(&mut Self) -> Written) -> Written {
        self.scope.extend(names.iter().rev().cloned());
        let written = write(self);
        self.scope.truncate(self.scope.len() - names.len());
        written
    }

    fn term(&mut self, term: &Term, place: Level) -> Written {
        if self.is_value && !matches!(term.head(), Head::Cons | Head::Tuple | Head::Map | Head::Int(_)) {
            return self.shown(term);
        }
        if place == Level::Open || level(term) >= place {
            return deep(|| self.construct(term));
        }
        self.put("(")?;
        deep(|| self.construct(term))?;
        self.put(")")
    }

    /// A part of a value that has no parts of its own to show.
    fn shown(&mut self, term: &Term) -> Written {
        if *term.head() == Head::SelfPid {
            return self.put("<0.0.0>");
        }
        let start = self.text.len();
        self.is_value = false;
        let written = self.construct(term);
        self.is_value = true;
        if !self.taken.is_empty() {
            (self.taken, self.suffixes) = Default::default();
        }
        if let Err(Unwritable::Construct(_)) = written {
            self.text.truncate(start);
            return self.put(&match (term.as_name(), term.arity()) {
                (Some(name), _) => name.to_string(),
                (_, Some(arity)) => {
                    format!(
                        "#Fun<{}/{arity}>",
                        spelling::atom_text(term.function_name().as_deref().unwrap_or("anonymous"))
                    )
                }
                _ => "#Term<>".to_owned(),
            });
        }
        written
    }

    fn construct(&mut self, term: &Term) -> Written {
        if let Some((module, name)) = super::naming::remote_parts(term) {
            let (module, name) = (spelling::atom_text(&module), spelling::atom_text(&name));
            return self.put(&format!("fun {module}:{name}/{}", term.arity().unwrap_or_default()));
        }
        match (Operation::of(term), term.view()) {
            (Some(Operation::Infix(left, operator, infix, right)), _) => {
                self.infix(left, operator, infix, right)
            }
            (Some(Operation::Prefix(operator, operand)), _) => {
                self.put(operator)?;
                self.put(if operator.len() > 1 { " " } else { "" })?;
                self.term(operand, Level::Primary)
            }
            (_, (Head::Add, [left, right])) => self.infix(left, "+", operator::SUM, right),
            (_, (Head::Int(number), _)) if number.bit_len() / 4 > PRINT_LIMIT => Err(TooLarge.into()),
            (_, (Head::Bits(bits), _)) if self.strings => self.put(&super::erlang::binary_text(bits, false)),
            _ if let Some(written) = self.data(term) => written,
            (_, (Head::SelfPid, _)) => self.put("self()"),
            (_, (Head::Trace, _)) => self.put(spelling::TRACE),
            (_, (Head::MapPattern, entries)) => self.map(entries, " := "),
            (_, (Head::Wildcard, _)) => self.put("_"),
            (_, (Head::Bind | Head::Alias, inner)) => {
                let name = self.pattern_names.pop().ok_or(Unwritable::Construct("a pattern"))?;
                self.put(&name)?;
                inner
                    .iter()
                    .try_for_each(|inner| self.put(" = ").and_then(|()| self.term(inner, Level::Open)))
            }
            (_, (Head::Bound(index), _)) => {
                let name = self.scope.iter().rev().nth(*index as usize).cloned();
                self.put(&name.ok_or(Unwritable::Construct("an open term"))?)
            }
            (_, (Head::Fun(signature), [body])) => self.fun(signature, body),
            (_, (Head::Apply, [callee, arguments @ ..])) => self.call(callee, arguments),
            (_, (Head::Let(_) | Head::Rec, _)) => {
                self.put("begin ")?;
                self.body(term)?;
                self.put(" end")
            }
            (_, (Head::Case(names), [subject, pattern, matched, otherwise])) => {
                let first = Term::new(
                    Head::Clause(names.clone()),
                    [pattern.clone(), Term::boolean(true), matched.clone()],
                );
                self.select(
                    subject,
                    &[first, Term::clause(&[], Term::leaf(Head::Wildcard), otherwise.clone())],
                )
            }
            (_, (Head::Select, [subject, clauses @ ..])) => self.select(subject, clauses),
            _ if let Some(inner) = sugar::as_catch(term) => {
                self.enclosed("(catch ", std::slice::from_ref(inner), "", ")")
            }
            (_, (Head::Try(values, exception), [attempt, body, handler])) => {
                self.attempt(attempt, (values, body), (exception, handler))
            }
            (_, (Head::Outcome, [class, reason])) => match class.as_atom() {
                Some(class @ ("error" | "exit" | "throw")) => {
                    self.construct(&Term::call("erlang", class, std::slice::from_ref(reason)))
                }
                _ => Err(Unwritable::Construct("an unknown outcome")),
            },
            (_, (Head::Member(_) | Head::Group(_), _)) => Err(Unwritable::Construct("mutual recursion")),
            (_, (Head::Free(_) | Head::Sum(_) | Head::Hole, _)) => Err(Unwritable::Construct("an open term")),
            _ => Err(Unwritable::Construct("an unsupported construct")),
        }
    }

    fn infix(&mut self, left: &Term, operator: &str, infix: Infix, right: &Term) -> Written {
        self.term(left, infix.left)?;
        self.put(&format!(" {operator} "))?;
        self.term(right, infix.right)
    }

    fn fun(&mut self, signature: &Signature, body: &Term) -> Written {
        let itself = uses(body, 0).then(|| self.fresh(signature.name.0.as_deref().unwrap_or("F")));
        let parameters = self.variables(&signature.parameters, 1, &[body]);
        let name = itself.as_ref().map(|name| format!(" {name}")).unwrap_or_default();
        self.put(&format!("fun{name}({}) -> ", parameters.join(", ")))?;
        self.under(&[vec![itself.unwrap_or_default()], parameters].concat(), |source| source.body(body))?;
        self.put(" end")
    }

    fn call(&mut self, callee: &Term, arguments: &[Term]) -> Written {
        match super::naming::remote_parts(callee).filter(|_| callee.arity() == Some(arguments.len())) {
            Some((module, name)) if module == "erlang" && is_auto_imported(&name, arguments.len()) => {
                self.put(&name)?
            }
            Some((module, name)) => {
                self.put(&format!("{}:{}", spelling::atom_text(&module), spelling::atom_text(&name)))?
            }
            None if matches!(callee.head(), Head::Bound(_)) => self.construct(callee)?,
            None => self.enclosed("(", std::slice::from_ref(callee), "", ")")?,
        }
        self.enclosed("(", arguments, ", ", ")")
    }

    /// A place where Erlang takes a sequence, so that `let` needs no `begin`.
    fn body(&mut self, term: &Term) -> Written {
        let (names, bound, body) = match term.view() {
            (Head::Let(names), [bound, body]) => (self.variables(names, 0, &[body]), bound, body),
            (Head::Rec, [function, body]) => {
                (vec![self.fresh(function.function_name().as_deref().unwrap_or("F"))], function, body)
            }
            _ => return self.term(term, Level::Open),
        };
        if names != ["_"] {
            self.put(&format!("{} = ", binding(&names)))?;
        }
        self.term(bound, Level::Open)?;
        self.put(", ")?;
        deep(|| self.under(&names, |source| source.body(body)))
    }

    fn select(&mut self, subject: &Term, clauses: &[Term]) -> Written {
        self.enclosed("case ", std::slice::from_ref(subject), "", " of ")?;
        for (position, clause) in clauses.iter().enumerate() {
            let (Head::Clause(binders), [pattern, guard, body]) = clause.view() else {
                return Err(Unwritable::Construct("an unsupported construct"));
            };
            if guard.as_atom() != Some("true") {
                return Err(Unwritable::Construct("a guard"));
            }
            let names = self.variables(binders, 0, &[body]);
            self.pattern_names = names.iter().rev().cloned().collect();
            self.enclosed(if position > 0 { "; " } else { "" }, std::slice::from_ref(pattern), "", " -> ")?;
            self.under(&names, |source| source.body(body))?;
        }
        self.put(" end")
    }

    fn attempt(&mut self, attempt: &Term, success: (&Binders, &Term), failure: (&Binders, &Term)) -> Written {
        let ((values, body), handler) = (success, failure.1);
        self.put("try ")?;
        self.body(attempt)?;
        if values.len() != 1 || *body.head() != Head::Bound(0) {
            let names = self.variables(values, 0, &[body]);
            self.put(&format!(" of {} -> ", binding(&names)))?;
            self.under(&names, |source| source.body(body))?;
        }
        // The machine's raw trace is the class again.
        let class = if uses(handler, 0) || uses(handler, 2) { self.fresh("Class") } else { "_".to_owned() };
        let reason = if uses(handler, 1) { self.fresh("Reason") } else { "_".to_owned() };
        self.put(&format!(" catch {class}:{reason} -> "))?;
        self.under(&[class.clone(), reason, class], |source| source.body(handler))?;
        self.put(" end")
    }
}

/// The pattern that binds a value list, which is written as a tuple.
fn binding(names: &[String]) -> String {
    if let [name] = names { name.clone() } else { format!("{{{}}}", names.join(",")) }
}

fn level(term: &Term) -> Level {
    match (Operation::of(term), term.head()) {
        (Some(Operation::Infix(_, _, infix, _)), _) => infix.level,
        (Some(Operation::Prefix(..)), _) | (_, Head::Int(_) | Head::Float(_)) => Level::Prefix,
        (_, Head::Add) => Level::Sum,
        _ => Level::Primary,
    }
}
