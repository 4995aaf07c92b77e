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
    pub const NAMES: [(Self, &'static str); 27] = [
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
}
