//! The names of the machine's rules.

/// The seventeen rules of the paper's evaluation figure, in its order, and then Erlang's.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Rule {
    LetPush,
    ConsPush,
    ApplyPush,
    AddPush,
    Rec,
    CasePush,
    FirstArgument,
    CallNullary,
    NextArgument,
    Call,
    LetBind,
    ConsHead,
    ConsBuild,
    CaseMatch,
    CaseElse,
    AddRight,
    Add,
    ConsTail,
    TuplePush,
    NextElement,
    TupleBuild,
    Clause,
    Guard,
    CallRemote,
    TryPush,
    TryReturn,
    TryCatch,
    Unwind,
}

impl Rule {
    /// Every rule, with the name that users see and type.
    pub const NAMES: [(Self, &'static str); 28] = [
        (Self::LetPush, "let-push"),
        (Self::ConsPush, "cons-push"),
        (Self::ApplyPush, "apply-push"),
        (Self::AddPush, "add-push"),
        (Self::Rec, "rec"),
        (Self::CasePush, "case-push"),
        (Self::FirstArgument, "first-argument"),
        (Self::CallNullary, "call-nullary"),
        (Self::NextArgument, "next-argument"),
        (Self::Call, "call"),
        (Self::LetBind, "let-bind"),
        (Self::ConsHead, "cons-head"),
        (Self::ConsBuild, "cons-build"),
        (Self::CaseMatch, "case-match"),
        (Self::CaseElse, "case-else"),
        (Self::AddRight, "add-right"),
        (Self::Add, "add"),
        (Self::ConsTail, "cons-tail"),
        (Self::TuplePush, "tuple-push"),
        (Self::NextElement, "next-element"),
        (Self::TupleBuild, "tuple-build"),
        (Self::Clause, "clause"),
        (Self::Guard, "guard"),
        (Self::CallRemote, "call-remote"),
        (Self::TryPush, "try-push"),
        (Self::TryReturn, "try-return"),
        (Self::TryCatch, "try-catch"),
        (Self::Unwind, "unwind"),
    ];

    pub fn name(self) -> &'static str {
        Self::NAMES[self as usize].1
    }

    /// Whether it keeps the top frame, and goes on to that frame's next operand.
    pub fn moves_hole(self) -> bool {
        use Rule::*;
        matches!(self, FirstArgument | NextArgument | ConsHead | ConsTail | AddRight | NextElement)
    }

    /// What it does, for `:help rules`.
    pub fn meaning(self) -> &'static str {
        match self {
            Self::LetPush => "evaluate the bound expression first",
            Self::ConsPush => "evaluate the tail first; in Erlang, the head",
            Self::ApplyPush => "evaluate the callee first",
            Self::AddPush => "evaluate the left operand first",
            Self::Rec => "put the function for its name",
            Self::CasePush => "evaluate the subject first",
            Self::FirstArgument => "the callee is a value; on to the first argument",
            Self::CallNullary => "enter the function",
            Self::NextArgument => "on to the next argument",
            Self::Call => "enter the function, with its arguments put in",
            Self::LetBind => "put the value for the variable",
            Self::ConsHead => "the tail is a value; on to the head",
            Self::ConsBuild => "make the list cell",
            Self::CaseMatch => "the value matches the pattern",
            Self::CaseElse => "the value does not match the pattern",
            Self::AddRight => "the left operand is a value; on to the right",
            Self::Add => "add the two numbers",
            Self::ConsTail => "the head is a value; on to the tail",
            Self::TuplePush => "evaluate the first element",
            Self::NextElement => "on to the next element",
            Self::TupleBuild => "make the tuple",
            Self::Clause => "take the first clause that matches",
            Self::Guard => "a pattern matches; test its guard",
            Self::CallRemote => "call a built-in, or a function of a module",
            Self::TryPush => "evaluate under a handler",
            Self::TryReturn => "nothing was raised; drop the handler",
            Self::TryCatch => "the handler takes the exception",
            Self::Unwind => "the exception drops a frame",
        }
    }
}
