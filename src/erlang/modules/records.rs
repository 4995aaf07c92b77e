//! The records of loaded modules, from the abstract forms in their `record` attributes.

use super::{Module, Modules};
use crate::syntax::{Diagnostic, Field, nearest, printable, sugar};
use crate::term::{Bits, Head, Symbol, Term};

/// How deeply the parts of a default can lie within each other, and how many it can have.
const DEPTH_LIMIT: usize = 100;
const SIZE_LIMIT: usize = 100_000;

impl Modules {
    /// The fields of the record `name`, on which all the modules that define it must agree.
    pub fn record(&self, name: &str) -> Result<Vec<Field>, Diagnostic> {
        let modules = self.loaded();
        let mut found = modules.iter().filter_map(|module| Some((module.loaded_as, module.record(name)?)));
        let Some((first, mut fields)) = found.next() else {
            let names = modules.iter().flat_map(|module| module.records()).map(|(name, _)| name);
            let hint = nearest(name, names)
                .map_or("`:load` a module that does".to_owned(), |near| format!("did you mean {near}?"));
            return Err(Diagnostic::new(format!("no loaded module defines the record {}", printable(name)))
                .hint(printable(&hint)));
        };
        for (other, others) in found {
            if !fields.iter().map(|field| field.name).eq(others.iter().map(|field| field.name)) {
                let message = format!("the record {name} has different fields in {first} and in {other}");
                return Err(Diagnostic::new(printable(&message)).hint("write its tuple"));
            }
            for (field, other) in fields.iter_mut().zip(others) {
                field.default.take_if(|default| Some(&*default) != other.default.as_ref());
            }
        }
        Ok(fields)
    }
}

impl Module {
    /// Each record's name, and the list of the forms of its fields.
    fn records(&self) -> impl Iterator<Item = (&'static str, Term)> {
        let attributes = self.attributes.iter().filter(|(key, value)| *key == "record" && value.is_closed());
        attributes.flat_map(|(_, value)| value.as_list().unwrap_or_default()).filter_map(
            |record| match record.children() {
                [name, fields] => Some((name.as_atom()?, fields.clone())),
                _ => None,
            },
        )
    }

    /// Each field's name, and the form of its default.
    fn fields(&self, record: &str) -> Option<Vec<(Symbol, Option<Term>)>> {
        let field = |form: &Term| {
            let (_, parts) = match tagged(form)? {
                ("typed_record_field", _) => tagged(form.children().get(1)?)?,
                plain => plain,
            };
            Some((atom(parts.first()?)?.into(), parts.get(1).cloned()))
        };
        self.records().find(|(name, _)| *name == record)?.1.as_list()?.iter().map(field).collect()
    }

    fn record(&self, name: &str) -> Option<Vec<Field>> {
        let field = |(name, form): (Symbol, Option<Term>)| Field {
            name,
            default: Defaults { module: self, room: SIZE_LIMIT }.field(form.as_ref(), 0),
        };
        Some(self.fields(name)?.into_iter().map(field).collect())
    }
}

/// The tag of an abstract form, and its parts after the annotation.
fn tagged(form: &Term) -> Option<(&'static str, &[Term])> {
    let (Head::Tuple, [tag, _, parts @ ..]) = form.view() else { return None };
    Some((tag.as_atom()?, parts))
}

fn atom(form: &Term) -> Option<&'static str> {
    if let ("atom", [name]) = tagged(form)? { name.as_atom() } else { None }
}

/// Reads the defaults that mean the same outside their module: data, and operators on it.
struct Defaults<'a> {
    module: &'a Module,
    room: usize,
}

impl Defaults<'_> {
    fn field(&mut self, form: Option<&Term>, depth: usize) -> Option<Term> {
        self.room = self.room.checked_sub(1)?;
        form.map_or(Some(Term::atom("undefined")), |form| self.expression(form, depth))
    }

    fn all(&mut self, forms: &[Term], depth: usize) -> Option<Vec<Term>> {
        forms.iter().map(|form| self.expression(form, depth)).collect()
    }

    fn expression(&mut self, form: &Term, depth: usize) -> Option<Term> {
        let depth = Some(depth + 1).filter(|&depth| depth < DEPTH_LIMIT)?;
        self.room = self.room.checked_sub(1)?;
        Some(match tagged(form)? {
            ("atom" | "integer" | "float" | "char" | "string", [value]) => value.clone(),
            ("nil", []) => Term::nil(),
            ("cons", parts @ [_, _]) => Term::new(Head::Cons, self.all(parts, depth)?),
            ("tuple", [items]) => Term::tuple(self.all(&items.as_list()?, depth)?),
            ("op", [operator, operands @ ..]) => {
                let operator =
                    operator.as_atom().filter(|operator| !matches!(*operator, "andalso" | "orelse"))?;
                Term::call("erlang", operator, &self.all(operands, depth)?)
            }
            ("map", [entries]) => {
                let entry = |form: &Term| {
                    let ("map_field_assoc", parts) = tagged(form)? else { return None };
                    let [key, value] = self.all(parts, depth)?.try_into().ok()?;
                    Some(sugar::MapUpdate { key, value, must_exist: false })
                };
                sugar::map(
                    Term::leaf(Head::Map),
                    entries.as_list()?.iter().map(entry).collect::<Option<_>>()?,
                    None,
                )
            }
            ("bin", [segments]) => binary(&segments.as_list()?)?,
            ("record", [name, given]) => {
                let mut fields = self.module.fields(name.as_atom()?)?;
                for form in given.as_list()? {
                    let (_, [field, value]) = tagged(&form)? else { return None };
                    let field = atom(field)?;
                    fields.iter_mut().find(|(name, _)| *name == field)?.1 = Some(value.clone());
                }
                let values = fields.iter().map(|(_, form)| self.field(form.as_ref(), depth));
                Term::tuple([Some(name.clone())].into_iter().chain(values).collect::<Option<Vec<_>>>()?)
            }
            _ => return None,
        })
    }
}

/// A binary of strings and bytes, with no sizes or types.
fn binary(segments: &[Term]) -> Option<Term> {
    let mut bytes = Vec::new();
    for segment in segments {
        let (_, [value, size, types]) = tagged(segment)? else { return None };
        (size.as_atom()? == "default" && types.as_atom()? == "default").then_some(())?;
        let codes = match tagged(value)? {
            ("string", [text]) => text.as_list()?,
            ("integer" | "char", code) => code.to_vec(),
            _ => return None,
        };
        for code in codes {
            bytes.push(u8::try_from(code.as_int()?).ok()?);
        }
    }
    Some(Term::leaf(Head::Bits(Bits { bytes: bytes.into(), padding: 0 })))
}
