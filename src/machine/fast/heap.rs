//! Cells, closures and large integers, and the copying collector that frees them without recursion.

use dashu_base::BitTest;

use super::bytecode::Program;
use super::value::{Tag, Value};
use super::{Limit, Limits};
use crate::term::Integer;

pub const WORD: usize = size_of::<Value>();

/// The free space, in words, that a short run starts with and that a long one has at least. The second
/// fits a processor's cache.
const FIRST_SPACE: usize = 1 << 9;
const USUAL_SPACE: usize = 1 << 15;

/// Every word is a value, so the collector needs no headers to find its way.
#[derive(Default)]
pub struct Heap {
    /// In use below `top`, and free from there on.
    pub words: Vec<Value>,
    pub top: usize,
    /// The values that the program's text holds.
    pub constants: Vec<Value>,
    bigs: Vec<Integer>,
    big_bytes: usize,
    /// How far `big_bytes` can grow before a collection is due.
    big_allowance: usize,
    /// The space that the last collection emptied, if it is small enough to keep.
    spare: Vec<Value>,
}

fn big_bytes(number: &Integer) -> usize {
    size_of::<Integer>() + number.bit_len() / 8
}

impl Heap {
    pub fn bytes(&self) -> usize {
        self.words.len() * WORD + self.big_bytes
    }

    /// Allocates, growing the heap if need be. It never collects.
    pub fn allocate(&mut self, tag: Tag, fields: &[Value]) -> Value {
        let (start, end) = (self.top, self.top + fields.len());
        self.words.resize(self.words.len().max(end), Value::NIL);
        self.words[start..end].copy_from_slice(fields);
        self.top = end;
        Value::tagged(tag, start)
    }

    /// Each integer has one representation: small if it can be.
    pub fn integer(&mut self, number: Integer) -> Value {
        Value::small(&number).unwrap_or_else(|| {
            self.big_bytes += big_bytes(&number);
            self.bigs.push(number);
            self.allocate(Tag::Big, &[Value::count(self.bigs.len() - 1)])
        })
    }

    pub fn big(&self, value: Value) -> Option<&Integer> {
        value.is(Tag::Big).then(|| &self.bigs[self.words[value.index()].as_count()])
    }

    /// `None` unless both are integers.
    pub fn sum(&self, left: Value, right: Value) -> Option<Integer> {
        match (self.big(left), self.big(right)) {
            (Some(left), Some(right)) => Some(left + right),
            (Some(big), None) => Some(big + right.as_small()?),
            (None, Some(big)) => Some(big + left.as_small()?),
            (None, None) => Some(Integer::from(left.as_small()?) + right.as_small()?),
        }
    }

    /// Whether a collection should come before the next large integer.
    pub fn is_full(&self) -> bool {
        self.top == self.words.len() || self.big_bytes > self.big_allowance
    }

    /// The words that a value refers to; none if it is not boxed.
    pub fn fields(&self, value: Value, program: &Program) -> &[Value] {
        if value.is_boxed() { fields(&self.words, value, program) } else { &[] }
    }

    /// Keeps what `roots` and the constants reach, and leaves room for at least `needed` words.
    /// After a failure the heap is of no further use.
    pub fn collect(
        &mut self,
        roots: [&mut [Value]; 2],
        needed: usize,
        program: &Program,
        limits: Limits,
    ) -> Result<(), Limit> {
        let root_words = roots.iter().map(|roots| roots.len()).sum::<usize>() + self.constants.len();
        let mut new = std::mem::take(&mut self.spare);
        new.clear();
        new.try_reserve_exact(self.top)?;
        let mut copier =
            Copier { old: &mut self.words, new, old_bigs: &mut self.bigs, bigs: Vec::new(), program };
        for roots in roots.into_iter().chain([self.constants.as_mut_slice()]) {
            for batch in roots.chunks_mut(USUAL_SPACE) {
                limits.check(0)?;
                batch.iter_mut().for_each(|root| *root = copier.copy(*root));
            }
        }
        let mut scanned = 0;
        while let Some(&word) = copier.new.get(scanned) {
            if scanned % USUAL_SPACE == 0 {
                limits.check(0)?;
            }
            copier.new[scanned] = copier.copy(word);
            scanned += 1;
        }
        let Copier { new, bigs, .. } = copier;
        let old = std::mem::replace(&mut self.words, new);
        let least = (2 * old.len()).clamp(FIRST_SPACE, USUAL_SPACE);
        if old.capacity() <= 8 * USUAL_SPACE {
            self.spare = old;
        } else {
            drop(old);
        }
        (self.top, self.big_bytes) = (scanned, bigs.iter().map(big_bytes).sum());
        self.bigs = bigs;
        self.make_room(root_words, needed, least, limits)
    }

    /// Free space in proportion to what a collection has to visit keeps its cost constant for each word
    /// allocated. When the limit leaves too little for that, the run is out of memory.
    fn make_room(
        &mut self,
        root_words: usize,
        needed: usize,
        least: usize,
        limits: Limits,
    ) -> Result<(), Limit> {
        let visited = self.top + root_words;
        self.big_allowance = 2 * self.big_bytes + visited.max(USUAL_SPACE) * WORD;
        // The next collection needs as much again to copy into.
        let available = limits.memory.saturating_sub(root_words * WORD + 2 * self.big_bytes) / (2 * WORD);
        let free = (needed + visited.max(least)).min(available.saturating_sub(self.top));
        if free <= needed + visited / 8 {
            return Err(Limit::Memory);
        }
        self.words.try_reserve_exact(free)?;
        while self.words.len() < self.top + free {
            limits.check(0)?;
            self.words.resize((self.words.len() + 32 * USUAL_SPACE).min(self.top + free), Value::default());
        }
        Ok(())
    }
}

fn fields<'a>(words: &'a [Value], value: Value, program: &Program) -> &'a [Value] {
    let start = value.index();
    let count = if value.is(Tag::Cons) {
        2
    } else if value.is(Tag::Closure) {
        1 + program.functions[words[start].as_count()].captures.len()
    } else {
        1
    };
    &words[start..start + count]
}

struct Copier<'a> {
    old: &'a mut [Value],
    new: Vec<Value>,
    old_bigs: &'a mut [Integer],
    bigs: Vec<Integer>,
    program: &'a Program,
}

impl Copier<'_> {
    /// Copies the value's own words once. What they refer to is copied when the scan reaches them.
    #[inline]
    fn copy(&mut self, value: Value) -> Value {
        if !value.is_boxed() {
            return value;
        }
        let first = self.old[value.index()];
        if first.is(Tag::Moved) {
            return value.moved_to(first.index());
        }
        let place = self.new.len();
        if value.is(Tag::Cons) {
            self.new.extend([first, self.old[value.index() + 1]]);
        } else if value.is(Tag::Big) {
            self.new.push(Value::count(self.bigs.len()));
            self.bigs.push(std::mem::take(&mut self.old_bigs[first.as_count()]));
        } else {
            self.new.extend_from_slice(fields(self.old, value, self.program));
        }
        self.old[value.index()] = Value::tagged(Tag::Moved, place);
        value.moved_to(place)
    }
}
