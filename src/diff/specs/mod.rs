//! Turns the argument types of a `-spec` into the conditions of a goal.
//!
//! A type becomes a test that ends in `true` or `false` on every value. Where a type cannot be expressed,
//! its test accepts more values than the type has, never fewer: an assumption can only get weaker.

mod forms;
mod logic;
#[cfg(test)]
mod tests;

use rustc_hash::FxHashMap;

use self::forms::{attribute, built_in, constant, items, plain, variable_name};
use self::logic::{all, any, guard, is, range, wildcard, yes};
use crate::erlang::{self, Module};
use crate::term::{Condition, Head, Mfa, Name, Term, deep};

/// How many types one spec may unfold. A type can grow at every turn, as `t(X) :: [t({X, X})]` does.
const MAX_UNFOLDINGS: usize = 2_000;
const MAX_TYPE_SIZE: u32 = 20_000;

/// The conditions under which `arguments` meet the function's spec. None if it has no spec.
pub fn conditions(module: &Module, mfa: Mfa, arguments: &[Term]) -> Vec<Condition> {
    let key = [Term::atom(&mfa.function), Term::int(mfa.arity)];
    let spec = attribute(module, &["spec"]).find_map(|spec| match spec.children() {
        [name, clauses] if name.children().ends_with(&key) => Some(items(clauses)),
        _ => None,
    });
    let clauses: Vec<Vec<Term>> =
        spec.into_iter().flatten().map(|clause| clause_tests(module, clause, arguments)).collect();
    let mut tests = match <[_; 1]>::try_from(clauses) {
        Ok([only]) => only,
        Err(clauses) if clauses.is_empty() => Vec::new(),
        Err(clauses) => vec![any(clauses.into_iter().map(all).collect())],
    };
    tests.retain(|test| *test != yes());
    tests.into_iter().map(|expression| Condition { expression, pattern: Some(yes()) }).collect()
}

fn clause_tests(module: &Module, clause: &Term, arguments: &[Term]) -> Vec<Term> {
    let (function, constraints) = match (built_in(clause, "bounded_fun").as_deref(), clause) {
        (Some(&[function, constraints]), _) => (function, items(constraints)),
        _ => (clause, Vec::new()),
    };
    let bound = |constraint: &Term| match items(built_in(constraint, "constraint")?.get(1)?)[..] {
        [variable, bound] => Some((variable_name(variable)?, bound.clone())),
        _ => None,
    };
    let bounds = constraints.into_iter().filter_map(bound).collect();
    let (names, functions) = Default::default();
    let mut tester = Tester { module, bounds, names, functions, serial: 0, unfoldings: 0 };
    let types =
        built_in(function, "fun").and_then(|parts| built_in(parts.first()?, "product")).unwrap_or_default();
    let tests: Vec<Term> =
        types.iter().zip(arguments).map(|(form, value)| tester.test(form, value, &[])).collect();
    let mut closed = FxHashMap::default();
    erlang::close(&tester.functions, &mut closed);
    let closed = closed.into_iter().collect();
    tests.iter().map(|test| test.substitute(&closed)).collect()
}

struct Tester<'a> {
    module: &'a Module,
    /// The spec's `when Variable :: Type`.
    bounds: FxHashMap<&'static str, Term>,
    /// The function that tests each type which can be recursive.
    names: FxHashMap<Term, Name>,
    functions: Vec<(Name, Term)>,
    serial: u32,
    unfoldings: usize,
}

impl Tester<'_> {
    fn fresh(&mut self, text: &str) -> Name {
        self.serial += 1;
        Name { serial: self.serial, text: text.into() }
    }

    /// `unfolding` holds the named types that have been unfolded on this same value.
    fn test(&mut self, form: &Term, value: &Term, unfolding: &[&Term]) -> Term {
        self.unfoldings += 1;
        if self.unfoldings > MAX_UNFOLDINGS || form.size() > MAX_TYPE_SIZE || unfolding.contains(&form) {
            return yes();
        }
        deep(|| self.expressible(form, value, unfolding)).unwrap_or_else(yes)
    }

    fn expressible(&mut self, form: &Term, value: &Term, unfolding: &[&Term]) -> Option<Term> {
        let unfolded = [unfolding, &[form]].concat();
        let [tag, _, rest @ ..] = form.children() else { return None };
        Some(match (tag.as_atom()?, rest) {
            ("atom", [name]) => is(value, name, yes()),
            ("integer" | "char" | "op", _) => is(value, &Term::int(constant(form)?), yes()),
            ("ann_type" | "paren_type", [parts]) => self.test(items(parts).last()?, value, unfolding),
            ("var", [name]) => self.test(&self.bounds.get(name.as_atom()?)?.clone(), value, &unfolded),
            ("user_type", [name, arguments]) => {
                self.test(&self.definition(name, &items(arguments))?, value, &unfolded)
            }
            // A module's own type hides a built-in one, which the parser cannot know.
            ("type", [name, parts]) if let Some(own) = self.hiding(name, parts) => {
                self.test(&own, value, &unfolded)
            }
            ("type", [name, parts]) => match (name.as_atom()?, parts.as_atom(), &items(parts)[..]) {
                ("union", _, members) => {
                    any(members.iter().map(|member| self.test(member, value, unfolding)).collect())
                }
                ("tuple", Some("any"), _) => guard("is_tuple", value),
                ("map", Some("any"), _) => guard("is_map", value),
                (name, _, parts) => self.built_in(name, parts, value)?,
            },
            _ => return None,
        })
    }

    fn built_in(&mut self, name: &str, parts: &[&Term], value: &Term) -> Option<Term> {
        let within =
            |low: Option<i32>, high: Option<i32>| range(value, low.map(Into::into), high.map(Into::into));
        let non_empty = |test| all(vec![is(value, &Term::cons(wildcard(), wildcard()), yes()), test]);
        Some(match (name, parts) {
            ("integer", []) => within(None, None),
            ("non_neg_integer", []) => within(Some(0), None),
            ("pos_integer", []) => within(Some(1), None),
            ("neg_integer", []) => within(None, Some(-1)),
            ("byte" | "arity", []) => within(Some(0), Some(255)),
            ("char", []) => within(Some(0), Some(0x10ffff)),
            ("range", [low, high]) => range(value, constant(low), constant(high)),
            ("timeout", []) => any(vec![is(value, &Term::atom("infinity"), yes()), within(Some(0), None)]),
            ("float" | "number" | "atom" | "boolean" | "binary" | "bitstring" | "pid" | "function", []) => {
                guard(&format!("is_{name}"), value)
            }
            ("module" | "node", []) => guard("is_atom", value),
            ("nonempty_binary", []) => guard("is_binary", value),
            ("binary" | "nonempty_bitstring", _) => guard("is_bitstring", value),
            ("nil", []) => is(value, &Term::nil(), yes()),
            ("list", []) => self.list(&plain("any"), value),
            ("list", [element]) => self.list(element, value),
            ("string", []) => self.list(&plain("char"), value),
            ("nonempty_list", []) => non_empty(self.list(&plain("any"), value)),
            ("nonempty_list", [element]) => non_empty(self.list(element, value)),
            ("nonempty_string", []) => non_empty(self.list(&plain("char"), value)),
            ("nonempty_improper_list" | "nonempty_maybe_improper_list", _) => non_empty(yes()),
            ("maybe_improper_list" | "iolist", _) => guard("is_list", value),
            ("iodata", []) => any(vec![guard("is_list", value), guard("is_binary", value)]),
            ("fun", _) => match parts.first().and_then(|parameters| built_in(parameters, "product")) {
                Some(parameters) => {
                    Term::call("erlang", "is_function", &[value.clone(), Term::int(parameters.len())])
                }
                None => guard("is_function", value),
            },
            ("tuple", elements) => self.tuple(None, elements, value),
            ("mfa", []) => self.tuple(None, &[&plain("atom"), &plain("atom"), &plain("arity")], value),
            ("record", [name, overrides @ ..]) => self.record(name.children().get(2)?, overrides, value)?,
            ("map", []) => {
                is(&guard("is_map", value), &yes(), is(&guard("map_size", value), &Term::int(0), yes()))
            }
            ("map", fields) => self.map(fields, value),
            _ => return None,
        })
    }

    /// The module's own definition of what the parser took for a built-in type. Syntax such as `[T]` and
    /// `{A, B}` has the same form as `list(T)` and `tuple()`, so where it could be either, nothing is assumed.
    fn hiding(&self, name: &Term, parts: &Term) -> Option<Term> {
        let own = self.definition(name, &items(parts))?;
        let syntax =
            ["list", "nonempty_list", "nil", "tuple", "map", "binary", "fun", "union", "range", "record"];
        Some(if syntax.contains(&name.as_atom()?) { plain("any") } else { own })
    }

    /// The body of a `-type`, with its parameters replaced.
    fn definition(&self, name: &Term, arguments: &[&Term]) -> Option<Term> {
        attribute(self.module, &["type", "opaque", "nominal"]).find_map(|definition| {
            let [defined, body, parameters] = definition.children() else { return None };
            let parameters: Vec<_> = items(parameters).into_iter().map(variable_name).collect();
            (defined == name && parameters.len() == arguments.len()).then(|| {
                body.rewrite(|part, _| {
                    let variable = variable_name(part)?;
                    let position = parameters.iter().position(|parameter| *parameter == Some(variable));
                    Some(position.map_or_else(|| plain("any"), |position| arguments[position].clone()))
                })
            })
        })
    }

    /// The test of a part of a value. Only here can a type recur, so every test ends.
    fn part(&mut self, form: &Term, value: &Term) -> Term {
        let is_bounded =
            |inner: &Term| variable_name(inner).is_some_and(|name| self.bounds.contains_key(name));
        if !form.holds(|inner| is_bounded(inner) || matches!(inner.as_atom(), Some("user_type" | "record"))) {
            return self.test(form, value, &[]);
        }
        self.function(form.clone(), "is_member", value, |tester, _, value| tester.test(form, value, &[]))
    }

    /// A call of the function for `key`, which `body` defines, given itself and its parameter.
    fn function(
        &mut self,
        key: Term,
        title: &str,
        value: &Term,
        body: impl FnOnce(&mut Self, Term, &Term) -> Term,
    ) -> Term {
        let name = match self.names.get(&key) {
            Some(&name) => name,
            None => {
                let (name, parameter) = (self.fresh(title), self.fresh("Value"));
                self.names.insert(key, name);
                let body = body(self, Term::name(name), &Term::name(parameter));
                self.functions
                    .push((name, erlang::generated(title, &["Value"], body.bind(&[None, Some(parameter)]))));
                name
            }
        };
        Term::apply(Term::name(name), [value.clone()])
    }

    fn list(&mut self, element: &Term, value: &Term) -> Term {
        self.function(Term::list([element.clone()]), "is_list_of", value, |tester, itself, value| {
            let [head, tail] = ["Head", "Tail"].map(|text| Term::name(tester.fresh(text)));
            let cell = all(vec![tester.part(element, &head), Term::apply(itself, [tail.clone()])]);
            Term::case(value.clone(), &Term::cons(head, tail), &cell, is(value, &Term::nil(), yes()))
        })
    }

    fn tuple(&mut self, tag: Option<&Term>, elements: &[&Term], value: &Term) -> Term {
        let names: Vec<Term> = elements.iter().map(|_| Term::name(self.fresh("Element"))).collect();
        let tests = elements.iter().zip(&names).map(|(form, name)| self.part(form, name)).collect();
        is(value, &Term::tuple(tag.cloned().into_iter().chain(names)), all(tests))
    }

    fn record(&mut self, name: &Term, overrides: &[&Term], value: &Term) -> Option<Term> {
        let fields = attribute(self.module, &["record"]).find_map(|record| match record.children() {
            [defined, fields] if defined == name => Some(items(fields)),
            _ => None,
        })?;
        let anything = plain("any");
        let field_type = |field: &'_ Term| -> Option<Term> {
            let (field, declared) = match field.children() {
                [tag, field, declared] if tag.as_atom() == Some("typed_record_field") => (field, declared),
                _ => (field, &anything),
            };
            let name = field.children().get(2)?.children().get(2)?;
            let overridden = overrides.iter().find_map(|each| match built_in(each, "field_type")?[..] {
                [field, form] if field.children().get(2) == Some(name) => Some(form),
                _ => None,
            });
            Some(overridden.unwrap_or(declared).clone())
        };
        let types = fields.into_iter().map(field_type).collect::<Option<Vec<_>>>()?;
        Some(self.tuple(Some(name), &types.iter().collect::<Vec<_>>(), value))
    }

    /// Tests the fields with literal keys, up to the first other field, which could cover later keys too.
    fn map(&mut self, fields: &[&Term], value: &Term) -> Term {
        let mut tests = vec![guard("is_map", value)];
        let mut keys = Vec::new();
        for field in fields {
            let required = built_in(field, "map_field_exact");
            let is_optional = required.is_none();
            let parts = required.or_else(|| built_in(field, "map_field_assoc"));
            let Some(&[key, form]) = parts.as_deref() else { break };
            let key = match key.children() {
                [tag, _, name] if tag.as_atom() == Some("atom") => Some(name.clone()),
                _ => constant(key).map(Term::int),
            };
            let Some(key) = key.filter(|key| !keys.contains(key)) else { break };
            let found = Term::name(self.fresh("Field"));
            let test = self.part(form, &found);
            let pattern = Term::new(Head::MapPattern, [key.clone(), found]);
            tests.push(Term::case(value.clone(), &pattern, &test, Term::boolean(is_optional)));
            keys.push(key);
        }
        all(tests)
    }
}
