//! Values to terms, without recursion. What was shared stays shared.

use super::bytecode::Program;
use super::heap::Heap;
use super::value::{Tag, Value};
use super::{Limit, Limits};
use crate::term::{Head, Term};

/// About what one node of a term takes, with the allocator's overhead.
const NODE_BYTES: usize = 128;

pub fn read_back(
    values: &[Value],
    program: &Program,
    heap: &Heap,
    limits: Limits,
) -> Result<Vec<Term>, Limit> {
    let mut reader = ReadBack { program, heap, limits, terms: Vec::new(), nodes: 0 };
    // Counting first refuses a value that is too large before any time goes into building it.
    let parts = reader.parts(values)?;
    if !parts.is_empty() {
        reader.terms.try_reserve_exact(heap.top)?;
        reader.terms.resize(heap.top, None);
    }
    for part in parts {
        reader.terms[part.index()] = Some(reader.build(part));
        reader.check()?;
    }
    Ok(values.iter().map(|&value| reader.read(value)).collect())
}

struct ReadBack<'a> {
    program: &'a Program,
    heap: &'a Heap,
    limits: Limits<'a>,
    /// By heap index.
    terms: Vec<Option<Term>>,
    nodes: usize,
}

impl ReadBack<'_> {
    fn check(&self) -> Result<(), Limit> {
        self.limits.check(self.heap.bytes() + self.heap.top * size_of::<Term>() + self.nodes * NODE_BYTES)
    }

    /// The boxed values that `values` reach, each after its own parts.
    fn parts(&mut self, values: &[Value]) -> Result<Vec<Value>, Limit> {
        let mut seen = vec![false; self.heap.top];
        let mut order = Vec::new();
        let mut pending: Vec<_> = values.iter().map(|&value| (value, false)).collect();
        while let Some((value, is_ready)) = pending.pop() {
            if is_ready {
                order.push(value);
            } else if value.is_boxed() && !seen[value.index()] {
                seen[value.index()] = true;
                let fields = self.heap.fields(value, self.program);
                self.nodes += 1 + fields.iter().filter(|field| field.as_small().is_some()).count();
                self.check()?;
                pending.push((value, true));
                pending.extend(fields.iter().filter(|field| field.is_boxed()).map(|&field| (field, false)));
            }
        }
        Ok(order)
    }

    /// The term of a value that is not boxed, or has been built.
    fn read(&self, value: Value) -> Term {
        match value.as_small() {
            Some(number) => Term::int(number),
            None if value.is_boxed() => self.terms[value.index()].clone().unwrap_or_else(Term::nil),
            None => Term::nil(),
        }
    }

    fn build(&mut self, value: Value) -> Term {
        let fields = self.heap.fields(value, self.program);
        if let Some(number) = self.heap.big(value) {
            return Term::int(number.clone());
        }
        if value.is(Tag::Cons) {
            return Term::cons(self.read(fields[0]), self.read(fields[1]));
        }
        // A function that captures nothing comes back as the very term that it was compiled from.
        let function = &self.program.functions[fields[0].as_count()];
        function.term.rewrite(|part, depth| match part.head() {
            _ if part.loose_indices() <= depth => Some(part.clone()),
            Head::Bound(index) => {
                let position = function.captures.partition_point(|&captured| captured < index - depth);
                Some(self.read(fields[1 + position]))
            }
            _ => {
                self.nodes += 1;
                None
            }
        })
    }
}
