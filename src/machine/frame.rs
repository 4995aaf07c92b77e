//! Frames: a construct with a hole where its next operand is being evaluated.

use smallvec::SmallVec;

use crate::term::{Dialect, Head, Term};

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Frame {
    /// The construct as it was when it was pushed.
    pub(super) node: Term,
    /// The values of the operands before the hole, in the order of evaluation.
    pub(super) done: SmallVec<[Term; 3]>,
    dialect: Dialect,
}

impl Frame {
    pub(super) fn new(node: Term, dialect: Dialect) -> Self {
        Self { node, done: SmallVec::new(), dialect }
    }

    /// Reads a term with `□` as one of its children. `None` unless the machine could have pushed it.
    pub fn read(term: &Term, dialect: Dialect) -> Option<Self> {
        let mut frame = Self::new(term.clone(), dialect);
        loop {
            let operand = frame.operand(frame.done.len())?.clone();
            match operand.head() {
                Head::Hole => return Some(frame),
                _ if operand.is_value() => frame.done.push(operand),
                _ => return None,
            }
        }
    }

    /// The construct as it was pushed, with its source location.
    pub fn node(&self) -> &Term {
        &self.node
    }

    /// The values of the operands before the hole: for a call, the callee and then the arguments.
    pub fn done(&self) -> &[Term] {
        &self.done
    }

    /// Which child is evaluated `turn`th, if any is.
    fn position(&self, turn: usize) -> Option<usize> {
        match self.node.head() {
            // The paper evaluates a tail first, and Erlang a head.
            Head::Cons if self.dialect == Dialect::Calculus => 1usize.checked_sub(turn),
            Head::Cons | Head::Apply | Head::Add | Head::Tuple | Head::Values => Some(turn),
            Head::Let(_) | Head::Case(_) | Head::Select | Head::Try(..) => (turn == 0).then_some(0),
            _ => None,
        }
    }

    pub(super) fn operand(&self, turn: usize) -> Option<&Term> {
        self.node.children().get(self.position(turn)?)
    }

    /// The paper's `F[e]`.
    pub fn plug(&self, filling: Term) -> Term {
        let mut children: SmallVec<[Term; 4]> = self.node.children().into();
        for (turn, value) in self.done.iter().cloned().chain([filling]).enumerate() {
            if let Some(child) = self.position(turn).and_then(|position| children.get_mut(position)) {
                *child = value;
            }
        }
        self.node.with_children(children)
    }

    /// The frame as the paper writes it.
    pub fn to_term(&self) -> Term {
        self.plug(Term::leaf(Head::Hole))
    }
}
