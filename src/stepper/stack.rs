//! Frame stacks, as users write them.

use crate::machine::{Frame, Machine};
use crate::syntax::{Diagnostic, Reader, Scope, span_of};
use crate::term::{Dialect, Head, Term};

/// Reads `e` or `e under K`.
pub fn read_configuration(text: &str, dialect: Dialect, names: &dyn Scope) -> Result<Machine, Diagnostic> {
    let mut reader = Reader::new(text, dialect, names);
    let mut machine = Machine::new(reader.expression()?);
    if reader.accept("under") {
        let start = reader.offset();
        for context in reader.frames()?.iter().rev() {
            let inner = under(context, Term::nil(), dialect)
                .ok_or_else(|| not_a_stack(span_of(text[start..].trim(), text), dialect))?;
            machine.stack.extend(inner.stack);
        }
    }
    reader.finish()?;
    Ok(machine)
}

/// The paper's `⟨K, e⟩` for `context[e]`. `None` unless every construct around the hole is a frame.
pub fn under(context: &Term, focus: Term, dialect: Dialect) -> Option<Machine> {
    let mut stack = Vec::new();
    let mut rest = context;
    while *rest.head() != Head::Hole {
        let position =
            rest.children().iter().position(|child| child.holds(|part| *part.head() == Head::Hole))?;
        let hole = Term::leaf(Head::Hole);
        let outermost =
            rest.map_children(|at, child| if at == position { hole.clone() } else { child.clone() });
        stack.push(Frame::read(&outermost, dialect)?);
        rest = &rest.children()[position];
    }
    Some(Machine { focus, stack })
}

pub fn not_a_stack(span: std::ops::Range<usize>, dialect: Dialect) -> Diagnostic {
    let lists = match dialect {
        Dialect::Calculus => "; the tail of a list is evaluated before its head",
        Dialect::Erlang => "",
    };
    Diagnostic::new("this is not a frame stack").at(span, "the machine would not evaluate the hole next").hint(
        format!(
            "the hole cannot be in a function's body or a branch, and whatever is evaluated before it must be a \
             value{lists}"
        ),
    )
}
