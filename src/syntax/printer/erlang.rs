//! How Erlang's data, and the constructs that come from Core Erlang, are written.

use super::Writer;
use super::layout::Written;
use super::naming::{Shadowing, Wish, is_remote};
use crate::syntax::lexer::KEYWORDS;
use crate::syntax::operator::{Level, Operation};
use crate::syntax::{Class, sugar};
use crate::term::{Binders, Bits, Head, Symbol, Term, spelling};

/// As `erl` shows it. What is valid UTF-8 is never taken for Latin-1, and is text if its characters are Latin-1.
pub(super) fn binary_text(bits: &Bits, ascii: bool) -> String {
    let text = str::from_utf8(&bits.bytes).ok().filter(|text| bits.padding == 0 && !text.is_ascii());
    let codes = |text: &str| Term::list(text.chars().map(|c| Term::int(u32::from(c))));
    let is_latin = |text: &&str| text.chars().all(|c| c <= 'ÿ');
    match text.filter(is_latin).and_then(|text| spelling::as_string(&codes(text), usize::MAX)) {
        Some(text) => format!("<<{}/utf8>>", spelling::quoted(&text, '"', ascii)),
        None => spelling::bits_text(bits, text.is_none(), ascii),
    }
}

impl Writer<'_> {
    pub(super) fn erlang(&mut self, term: &Term) -> Written {
        let ascii = self.options.ascii;
        match term.view() {
            (Head::Atom(text), _) => self.out.put(&self.atom(text), Class::Atom),
            (Head::Float(number), _) => self.out.put(&spelling::float_text(number.0), Class::Number),
            (Head::Bits(bits), _) => self.out.put(&binary_text(bits, ascii), Class::String),
            (Head::SelfPid, _) => self.named_form("self", &[]),
            (Head::Trace, _) => self.out.put(spelling::TRACE, Class::Elision),
            (Head::Tuple, items) => self.enclosed(["{", "}"], items, self.is_spaced(term)),
            (Head::Values, items) => self.enclosed(["<", ">"], items, true),
            (Head::Map, entries) => self.map(entries, "=>", self.is_spaced(term)),
            (Head::MapPattern, entries) => self.map(entries, ":=", true),
            (Head::Alias, [pattern]) => {
                self.term(&Term::leaf(Head::Bind), Level::Open)?;
                self.out.operator("=")?;
                self.term(pattern, Level::Open)
            }
            (head, _) if is_remote(term) || matches!(head, Head::External(_)) => {
                self.out.keyword("fun ")?;
                let name = format!("{}/{}", self.remote_name(term), term.arity().unwrap_or_default());
                self.out.put(&name, Class::Function)
            }
            (Head::Member(index), [group]) => self.letrec(group, Some(*index as usize)),
            (Head::Group(_), _) => self.letrec(term, None),
            (Head::Select, [subject, clauses @ ..]) => self.select(subject, clauses),
            (Head::Clause(names), [pattern, guard, body]) => self.clause(names, pattern, guard, body),
            (Head::Try(values, exception), [attempt, body, handler]) => match sugar::as_catch(term) {
                Some(inner) => self.out.keyword("catch ").and_then(|()| self.term(inner, Level::Open)),
                None => self.attempt(attempt, (values, body), (exception, handler)),
            },
            (Head::Outcome, parts @ [status, _]) => {
                let is_class = matches!(status.as_atom(), Some("error" | "exit" | "throw"));
                self.named_form(if is_class { "raise" } else { "outcome" }, parts)
            }
            (Head::Unsupported(construct), _) => self.named_form("unsupported", &[Term::atom(construct)]),
            (_, parts) => self.named_form("malformed", parts),
        }
    }

    fn named_form(&mut self, name: &str, parts: &[Term]) -> Written {
        self.out.put(name, Class::Function)?;
        self.enclosed(["(", ")"], parts, true)
    }

    /// As Erlang writes it, but the calculus's keywords need quotes too.
    pub(super) fn atom(&self, text: &str) -> String {
        let ascii = self.options.ascii;
        if KEYWORDS.contains(&text) {
            spelling::quoted(text, '\'', ascii)
        } else {
            spelling::atom(text, ascii)
        }
    }

    fn remote_name(&self, function: &Term) -> String {
        let (module, name) = super::naming::remote_parts(function).unwrap_or_default();
        format!(
            "{}:{}",
            spelling::atom(&module, self.options.ascii),
            spelling::atom(&name, self.options.ascii)
        )
    }

    pub(super) fn remote_callee(&mut self, function: &Term, arguments: usize) -> Written {
        if function.arity() == Some(arguments) {
            self.out.put(&self.remote_name(function), Class::Function)
        } else {
            self.term(function, Level::Primary)
        }
    }

    pub(super) fn operation(&mut self, operation: Operation) -> Written {
        match operation {
            Operation::Infix(left, operator, infix, right) => self.infix(left, operator, infix, right),
            Operation::Prefix(sign @ ("+" | "-"), operand) => {
                self.out.put(sign, Class::Operator)?;
                self.term(operand, Level::Primary)
            }
            Operation::Prefix(word, operand) => {
                self.out.keyword(&format!("{word} "))?;
                self.term(operand, Level::Primary)
            }
        }
    }

    fn map(&mut self, entries: &[Term], arrow: &str, is_spaced: bool) -> Written {
        self.out.plain("#{")?;
        self.out.open(2);
        self.items(entries.chunks_exact(2), is_spaced, |writer, entry| {
            writer.term(&entry[0], Level::Open)?;
            writer.out.operator(arrow)?;
            writer.term(&entry[1], Level::Open)
        })?;
        self.out.close();
        self.out.plain("}")
    }

    pub(super) fn group_names(&mut self, group: &Term) -> Vec<Symbol> {
        let Head::Group(binders) = group.head() else { return Vec::new() };
        let wish = |(hint, function): (Symbol, &Term)| {
            Wish::Function(function.function_name().or(Some(hint)), function.arity().unwrap_or_default())
        };
        let wishes: Vec<_> = binders.names().zip(group.children()).map(wish).collect();
        let bodies: Vec<_> = group.children().iter().map(|function| (function, wishes.len())).collect();
        self.naming.choose(&wishes, &bodies, Shadowing::Allowed)
    }

    fn letrec(&mut self, group: &Term, member: Option<usize>) -> Written {
        let siblings = self.group_names(group);
        self.naming.push(&siblings);
        self.out.open(0);
        self.out.keyword("letrec")?;
        self.block(siblings.iter().zip(group.children()), |writer, (&name, function)| {
            match function.view() {
                (Head::Fun(signature), [body]) => {
                    let itself = Wish::Function(None, signature.parameters.len());
                    let wishes: Vec<_> = [itself]
                        .into_iter()
                        .chain(signature.parameters.names().map(Wish::Variable))
                        .collect();
                    let mut names =
                        writer.naming.choose(&wishes, &[(body, wishes.len())], Shadowing::Allowed);
                    names[0] = name;
                    writer.function(&names, body)
                }
                _ => writer.term(function, Level::Open),
            }
        })?;
        self.naming.pop(siblings.len());
        if let Some(&name) = member.and_then(|index| siblings.get(index)) {
            self.out.line()?;
            self.out.keyword("in ")?;
            self.name(name)?;
        }
        self.out.close();
        Ok(())
    }

    /// Parts between semicolons: all on this line, or each indented on its own.
    fn block<T>(
        &mut self,
        parts: impl IntoIterator<Item = T>,
        write: impl Fn(&mut Self, T) -> Written,
    ) -> Written {
        self.group(2, |writer| {
            for (position, part) in parts.into_iter().enumerate() {
                writer.out.plain(if position > 0 { ";" } else { "" })?;
                writer.out.line()?;
                if writer.detail.is_some_and(|levels| position >= levels) {
                    return writer.elision();
                }
                write(writer, part)?;
            }
            Ok(())
        })
    }

    fn select(&mut self, subject: &Term, clauses: &[Term]) -> Written {
        self.group(0, |writer| {
            writer.out.keyword("case ")?;
            writer.group(4, |writer| writer.term(subject, Level::Send))?;
            writer.out.keyword(" of")?;
            writer.block(clauses, |writer, clause| writer.term(clause, Level::Open))?;
            writer.out.line()?;
            writer.out.keyword("end")
        })
    }

    fn clause(&mut self, binders: &Binders, pattern: &Term, guard: &Term, body: &Term) -> Written {
        let names = self.variables(binders, &[guard, body], Shadowing::Avoided);
        self.pattern(pattern, &names)?;
        if guard.as_atom() != Some("true") {
            self.out.keyword(" when ")?;
            self.group(4, |writer| writer.under(&names, guard, Level::Send))?;
        }
        self.out.trailing_operator("->")?;
        self.indented(|writer| writer.under(&names, body, Level::Open))
    }

    fn attempt(&mut self, attempt: &Term, success: (&Binders, &Term), failure: (&Binders, &Term)) -> Written {
        let ((values, body), (exception, handler)) = (success, failure);
        self.out.open(0);
        self.out.keyword("try")?;
        self.indented(|writer| writer.term(attempt, Level::Open))?;
        if values.len() != 1 || *body.head() != Head::Bound(0) {
            let names = self.variables(values, &[body], Shadowing::Avoided);
            self.out.line()?;
            self.out.keyword("of ")?;
            self.binder_list(&names)?;
            self.out.trailing_operator("->")?;
            self.indented(|writer| writer.under(&names, body, Level::Open))?;
        }
        let names = self.variables(exception, &[handler], Shadowing::Avoided);
        self.out.line()?;
        self.out.keyword("catch ")?;
        for (position, &name) in names.iter().enumerate() {
            self.out.plain(if position > 0 { ":" } else { "" })?;
            self.name(name)?;
        }
        self.out.trailing_operator("->")?;
        self.indented(|writer| writer.under(&names, handler, Level::Open))?;
        self.out.line()?;
        self.out.keyword("end")?;
        self.out.close();
        Ok(())
    }
}
