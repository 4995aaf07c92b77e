//! The questions that users ask, as plain data.

use super::{Head, Name, Term};

/// Fixes the constructs allowed, what a fault does, and what a context can observe.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum Dialect {
    /// The paper's language. A fault is stuck, and only termination is observed.
    #[default]
    Calculus,
    /// Sequential Core Erlang. A fault raises; values, exceptions and effects are observed.
    Erlang,
}

impl Dialect {
    pub fn name(self) -> &'static str {
        if self == Self::Calculus { "calculus" } else { "erlang" }
    }
}

/// Whether it matters which exception leaves the expression.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum Errors {
    #[default]
    Exact,
    Any,
}

/// Whether it matters in which order output is written and messages are sent.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum Effects {
    #[default]
    Ordered,
    Unordered,
}

/// What tells two runs apart. The calculus has no exceptions or effects, and ignores those fields.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Observation {
    pub dialect: Dialect,
    pub errors: Errors,
    pub effects: Effects,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Relation {
    /// `===`
    Equivalent,
    /// `<=`
    Below,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Side {
    Left,
    Right,
}

impl Side {
    pub fn name(self) -> &'static str {
        if self == Self::Left { "left" } else { "right" }
    }

    pub fn other(self) -> Self {
        match self {
            Self::Left => Self::Right,
            Self::Right => Self::Left,
        }
    }
}

/// `expression` or `expression = pattern`, after `when`.
///
/// It holds if the expression terminates, with a value that matches the pattern. In Erlang it must also
/// raise nothing and have no effect, and with no pattern its value must not be `false`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Condition {
    pub expression: Term,
    /// Its variables bind nothing, so they are all [`Head::Wildcard`].
    pub pattern: Option<Term>,
}

/// `left === right` or `left <= right`, for all closed values of the free names that meet the conditions.
///
/// A metavariable `?E[X]` is the application of the free name `?E`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Goal {
    pub left: Term,
    pub relation: Relation,
    pub right: Term,
    pub conditions: Vec<Condition>,
    pub observation: Observation,
}

impl Goal {
    /// `expression <= omega`: it never ends.
    pub fn divergence(expression: Term, dialect: Dialect) -> Self {
        let observation = Observation { dialect, ..Observation::default() };
        Self {
            left: expression,
            relation: Relation::Below,
            right: Term::omega(),
            conditions: Vec::new(),
            observation,
        }
    }

    pub fn side(&self, side: Side) -> &Term {
        match side {
            Side::Left => &self.left,
            Side::Right => &self.right,
        }
    }

    /// The sides that the goal claims to be below the other.
    pub fn lower_sides(&self) -> &'static [Side] {
        match self.relation {
            Relation::Equivalent => &[Side::Left, Side::Right],
            Relation::Below => &[Side::Left],
        }
    }

    /// The preorder that has `lower` on its left.
    pub fn one_way(&self, lower: Side) -> Self {
        let (left, right) = (self.side(lower).clone(), self.side(lower.other()).clone());
        Self { left, relation: Relation::Below, right, ..self.clone() }
    }

    /// Both sides and the conditions' expressions, as the children of one term.
    pub fn parts(&self) -> Term {
        let conditions = self.conditions.iter().map(|condition| &condition.expression);
        Term::tuple([&self.left, &self.right].into_iter().chain(conditions).cloned())
    }

    /// The scope Γ and the metavariables, in the order in which they first occur.
    pub fn scope(&self) -> Vec<Name> {
        self.parts().free_names()
    }

    /// The number of values that a metavariable is given; `None` for any other name.
    pub fn metavariable_arity(&self, name: Name) -> Option<usize> {
        let mut arity = None;
        self.parts().walk(|term| {
            if let (Head::Apply, [callee, arguments @ ..]) = term.view()
                && callee.as_name() == Some(name)
            {
                arity = Some(arguments.len());
            }
            term.has_free_names()
        });
        arity.filter(|_| name.is_metavariable())
    }
}
