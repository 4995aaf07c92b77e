//! Prose with terms in it, nested by depth, for any renderer to lay out.

use crate::term::{Substitution, Term};

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Piece {
    Text(String),
    /// Text that heads something, such as `Lemma 2`.
    Heading(String),
    /// A symbol that has an ASCII spelling too: `(unicode, ascii)`.
    Symbol(&'static str, &'static str),
    Term(Term),
}

/// A line heads the deeper lines that follow it.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Line {
    pub depth: usize,
    pub pieces: Vec<Piece>,
}

pub type Outline = Vec<Line>;

/// The pieces with the substitution made in each term.
pub fn substituted(mut pieces: Vec<Piece>, substitution: &Substitution) -> Vec<Piece> {
    for piece in &mut pieces {
        if let Piece::Term(term) = piece {
            term.substitute_in_place(substitution);
        }
    }
    pieces
}

impl From<&str> for Piece {
    fn from(text: &str) -> Self {
        Self::Text(text.to_owned())
    }
}

impl From<String> for Piece {
    fn from(text: String) -> Self {
        Self::Text(text)
    }
}

impl From<Term> for Piece {
    fn from(term: Term) -> Self {
        Self::Term(term)
    }
}

impl From<&Term> for Piece {
    fn from(term: &Term) -> Self {
        Self::Term(term.clone())
    }
}

/// A `Vec<Piece>` of texts, terms and pieces.
macro_rules! pieces {
    ($($piece:expr),* $(,)?) => { vec![$($crate::evidence::Piece::from($piece)),*] };
}
pub(crate) use pieces;
