//! The paper's other relations.

use crate::failure::Failure;
use crate::inquiry::{Inquiry, Verdict};
use crate::relations::{self, Judgement};
use crate::session::{Answer, Command, Manual, Session};
use crate::stepper::{self, not_a_stack};
use crate::syntax::{self, Class, Diagnostic, Reader, span_of};
use crate::term::{Dialect, Goal, Head, Relation, Term};

pub const MANUALS: &[Manual] = &[
    Manual {
        command: Command::Ctx,
        name: "ctx",
        arguments: "GOAL",
        summary: "contextual equivalence or preorder",
        details: "A counterexample is one whole program with a hole, which also binds Γ, to values that meet the \
                  conditions. No context can bind a metavariable, so those are chosen beside it.",
        example: ":ctx X + Y === X + X",
    },
    Manual {
        command: Command::Logrel,
        name: "logrel",
        arguments: "GOAL",
        summary: "the step-indexed logical relation",
        details: "Relates two expressions, two values, or two frame stacks, each written with the hole `@`. For a \
                  refuted pair it gives an index at which they are apart, and says whether that is known to be the \
                  least. Two values must also have functions of equal arity in the same places; the answer says if \
                  they are related only as expressions.",
        example: ":logrel fun (X) -> X === fun (X) -> X + 0\n:logrel @ + 1 === 2 + @",
    },
    Manual {
        command: Command::Behav,
        name: "behav",
        arguments: "GOAL",
        summary: "the application-indexed behavioural preorder",
        details: "For a refuted pair it gives the depth at which the two values part, and the way down to there. \
                  Taking a head or a tail, and applying a function, each go one deeper.",
        example: ":behav [1, fun (X) -> X] === [1, fun (X) -> 0]",
    },
    Manual {
        command: Command::Naive,
        name: "naive",
        arguments: "GOAL",
        summary: "naive behavioural and naive contextual equivalence",
        details: "Both ask for the very same result, so they tell equivalent functions apart by their text. The \
                  behavioural one is read for every closing substitution. The contextual one is syntactic equality, \
                  whatever the conditions.",
        example: ":naive 1 + 1 === 2",
    },
    Manual {
        command: Command::Compare,
        name: "compare",
        arguments: "GOAL",
        summary: "all the relations in one table",
        details: "The four precise relations coincide, except that two values need equal arities to be in the logical \
                  relation, and that a context binds f/k only to a function. The two naive ones are finer: too fine for \
                  functions.",
        example: ":compare fun (X) -> X + 2 === fun (X) -> (X + 1) + 1",
    },
];

impl Session {
    /// Asks for CIU, and has `judge` say what its verdict means for another relation.
    pub(super) fn relate(
        &mut self,
        text: &str,
        judge: fn(&mut Inquiry, Goal, Verdict) -> Result<Judgement, Failure>,
    ) -> Result<Answer, Failure> {
        let (goal, mut inquiry) = (self.calculus_goal(text)?, self.inquiry());
        let verdict = inquiry.ask(&goal)?;
        judge(&mut inquiry, goal, verdict).map(Answer::from)
    }

    pub(super) fn logical(&mut self, text: &str) -> Result<Answer, Failure> {
        if syntax::classify(text, self.dialect()).iter().all(|(_, class)| *class != Class::Hole) {
            return self.relate(text, |inquiry, goal, verdict| relations::logical(inquiry, goal, verdict, 0));
        }
        self.check_calculus()?;
        let names = self.names();
        let mut reader = Reader::new(text, Dialect::Calculus, &names).open();
        let read_stack = |reader: &mut Reader| {
            let start = reader.offset();
            let context =
                reader.frames()?.iter().fold(Term::leaf(Head::Hole), |inner, frame| frame.plug(&inner));
            let span = span_of(text[start..reader.offset()].trim_end(), text);
            stepper::under(&context, Term::nil(), Dialect::Calculus)
                .map(|_| context)
                .ok_or_else(|| not_a_stack(span, Dialect::Calculus))
        };
        let left = read_stack(&mut reader)?;
        let relation = [("===", Relation::Equivalent), ("<=", Relation::Below)]
            .into_iter()
            .find(|(sign, _)| reader.accept(sign));
        let here = reader.offset();
        let (_, relation) =
            relation.ok_or_else(|| Diagnostic::new("expected `===` or `<=`").at(here..here, ""))?;
        let right = reader.whole(read_stack)?;

        relations::logical_on_stacks(&mut self.inquiry(), left, relation, right).map(Answer::from)
    }

    pub(super) fn compare(&mut self, text: &str, all: bool) -> Result<Answer, Failure> {
        let goal = self.calculus_goal(text)?;
        Ok(Answer::Compared(Box::new(relations::compare(&mut self.inquiry(), goal, all)?)))
    }

    fn calculus_goal(&self, text: &str) -> Result<Goal, Failure> {
        self.check_calculus()?;
        Ok(self.read_goal(text)?)
    }

    fn check_calculus(&self) -> Result<(), Failure> {
        match self.dialect() {
            Dialect::Calculus => Ok(()),
            Dialect::Erlang => Err(Failure::bad("the paper defines this relation for the calculus only")
                .hint("ask `:ciu`, or go back with `:dialect calculus`")),
        }
    }
}
