//! Reads Core Erlang, as `erlc +to_core` and `+to_core0` write it, into terms in one pass.
//!
//! ```text
//! module     ::= module Atom [name, …] attributes [Atom = expr, …] definition… end
//! definition ::= name = fun (Variable, …) -> expr               name ::= Atom/Integer
//! ```
//!
//! Almost anything can stand in `( … -| [annotations] )`, which means nothing here. Variables become
//! indices at once. A function's name stays a free [`local_name`] until its `letrec` or the linker binds it.

mod expression;
mod lexer;
mod pattern;
mod unknown;

use std::ops::Range;

use rustc_hash::FxHashSet;

use self::lexer::{Fault, Lexer, Read, Token};
use super::native;
use crate::term::{Head, Location, Mfa, Name, Symbol, Term, deep};

/// How deeply constructs may nest. The cells of a list do not count.
const MAX_NESTING: usize = 100_000;

/// Where and why a text is not Core Erlang.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("line {line}, column {column}: {message}")]
pub struct SyntaxError {
    pub line: usize,
    pub column: usize,
    pub message: String,
}

/// A module that is read but not linked.
pub struct CoreModule {
    pub name: Symbol,
    pub exports: Vec<Mfa>,
    pub attributes: Vec<(Symbol, Term)>,
    pub definitions: Vec<Definition>,
    /// Whether a native library may replace any of its functions.
    pub has_undeclared_natives: bool,
}

impl CoreModule {
    fn attribute(&self, key: &str) -> Option<&Term> {
        self.attributes
            .iter()
            .find(|(known, value)| *known == key && value.is_closed())
            .map(|(_, value)| value)
    }

    pub fn on_load(&self) -> Option<Mfa> {
        let [name, arity] = self.attribute("on_load")?.children().first()?.children() else { return None };
        Some(Mfa::new(&self.name, name.as_atom()?, arity.as_int()?.try_into().ok()?))
    }

    /// The digest of its native library's sources, which the build of a project adds.
    pub fn native_sources(&self) -> Option<&Term> {
        self.attribute("ciu_native")
    }

    /// What tells it from the other version, if it only stands in for a module that was not compiled.
    pub fn unbuilt(&self) -> Option<&Term> {
        self.attribute("ciu_unbuilt")
    }
}

pub struct Definition {
    pub mfa: Mfa,
    /// A [`Head::Fun`] in which the functions of the module are free.
    pub function: Term,
    /// Its place in the text.
    pub span: Range<usize>,
    /// Whether its text could not be read.
    pub is_unknown: bool,
}

/// The free name that stands for a function of the same module or `letrec`.
pub fn local_name(mfa: Mfa) -> Name {
    Name { serial: mfa.arity as u32 + 1, text: mfa.function }
}

/// The inverse of [`local_name`].
pub fn local_function(module: Symbol, name: Name) -> Mfa {
    Mfa { module, function: name.text, arity: name.serial.saturating_sub(1) as usize }
}

/// Reads a whole module. `label` gives the name that its functions and lines are shown under.
pub fn read_module(text: &str, label: impl FnOnce(Symbol) -> Symbol) -> Result<CoreModule, SyntaxError> {
    read(text, Symbol::default(), |reader| {
        let module = reader.annotated(|reader| reader.module(label))?;
        if reader.lexer.token == Token::End {
            Ok(module)
        } else {
            reader.lexer.expected("the end of the file")
        }
    })
}

/// Reads the name and exports with which a module's text starts.
pub fn read_exports(text: &str) -> Result<(Symbol, Vec<Mfa>), SyntaxError> {
    read(text, Symbol::default(), |reader| reader.heading().map(|exports| (reader.module, exports)))
}

/// Reads the name with which a definition's text starts.
pub fn read_name(text: &str, module: Symbol) -> Result<Mfa, SyntaxError> {
    read(text, module, |reader| reader.annotated(Reader::function_name))
}

/// Reads one definition of `module`.
pub fn read_definition(text: &str, module: Symbol) -> Result<Definition, SyntaxError> {
    read(text, module, |reader| {
        reader.is_alone = true;
        reader.definition(Some(module))
    })
}

fn read<'a, T>(
    text: &'a str,
    module: Symbol,
    part: impl FnOnce(&mut Reader<'a>) -> Read<T>,
) -> Result<T, SyntaxError> {
    let reader = |lexer| Reader {
        lexer,
        module,
        label: module,
        line: None,
        scope: Vec::new(),
        nesting: 0,
        is_alone: false,
    };
    Lexer::new(text).and_then(|lexer| part(&mut reader(lexer))).map_err(|fault| {
        let before = &text[..fault.offset];
        let column = before.chars().rev().take_while(|&c| c != '\n').count() + 1;
        SyntaxError { line: before.matches('\n').count() + 1, column, message: fault.message }
    })
}

struct Reader<'a> {
    lexer: Lexer<'a>,
    module: Symbol,
    label: Symbol,
    /// A `%% Line` comment holds for the construct after it, and for that one's parts.
    line: Option<u32>,
    /// The variables in scope. The last has index 0.
    scope: Vec<&'a str>,
    nesting: usize,
    /// Whether the text is a single definition.
    is_alone: bool,
}

impl<'a> Reader<'a> {
    fn heading(&mut self) -> Read<Vec<Mfa>> {
        self.lexer.expect("module")?;
        self.module = self.annotated(Self::atom)?;
        self.sequence("[", "]", |reader| reader.annotated(Self::function_name))
    }

    fn module(&mut self, label: impl FnOnce(Symbol) -> Symbol) -> Read<CoreModule> {
        let exports = self.heading()?;
        self.label = label(self.module);
        self.lexer.expect("attributes")?;
        let attributes = self.sequence("[", "]", |reader| {
            let key = reader.annotated(Self::atom)?;
            reader.lexer.expect("=")?;
            Ok((key, reader.expression()?))
        })?;
        let mut definitions = self.definitions("end", Some(self.label))?;
        let all = Term::tuple(definitions.iter().map(|each| Term::name(local_name(each.mfa))));
        for Definition { function, .. } in definitions.iter_mut().filter(|each| each.is_unknown) {
            *function = function
                .map_children(|_, body| body.with_children(body.children().iter().chain([&all]).cloned()));
        }
        let defined: FxHashSet<Name> = definitions.iter().map(|each| local_name(each.mfa)).collect();
        for Definition { function, span, .. } in &definitions {
            if let Some(name) = function.free_names().into_iter().find(|name| !defined.contains(name)) {
                let Mfa { function, arity, .. } = local_function(self.module, name);
                let message = format!("this uses {:?}/{arity}, which is not defined", function.as_str());
                return Err(Fault::at(span.start, message));
            }
        }
        let has_undeclared_natives = native::are_undeclared(&definitions);
        Ok(CoreModule { name: self.module, exports, attributes, definitions, has_undeclared_natives })
    }

    fn definitions(&mut self, closing: &str, top_level: Option<Symbol>) -> Read<Vec<Definition>> {
        let mut definitions = Vec::new();
        let mut seen = FxHashSet::default();
        while !self.lexer.accept(closing)? {
            let definition = self.definition(top_level)?;
            if !seen.insert(definition.mfa) {
                let message = "this function is defined twice".to_owned();
                return Err(Fault::at(definition.span.start, message));
            }
            definitions.push(definition);
        }
        Ok(definitions)
    }

    fn definition(&mut self, top_level: Option<Symbol>) -> Read<Definition> {
        let start = self.lexer.start;
        let mfa = self.annotated(Self::function_name)?;
        self.lexer.expect("=")?;
        let function = self.annotated(|reader| {
            reader.lexer.expect("fun")?;
            reader.function(Some(mfa.function), top_level)
        });
        let function = match function {
            Err(fault) if fault.is_unknown && top_level.is_some() => {
                let text = self.lexer.text;
                let end =
                    if self.is_alone { Some(text.len()) } else { unknown::next_definition(text, start) };
                let Some(end) = end.filter(|&end| fault.offset < end) else { return Err(fault) };
                self.lexer.resume_at(end)?;
                return Ok(unknown::stand_in(mfa, text, start..end, &fault.message));
            }
            function => function?,
        };
        if function.arity() != Some(mfa.arity) {
            let message = "this function's name and parameters disagree on its arity".to_owned();
            return Err(Fault::at(start, message));
        }
        Ok(Definition { mfa, function, span: start..self.lexer.previous_end, is_unknown: false })
    }

    fn function_name(&mut self) -> Read<Mfa> {
        Ok(Mfa { module: self.module, function: self.atom()?, arity: self.arity()? })
    }

    fn arity(&mut self) -> Read<usize> {
        self.lexer.expect("/")?;
        let arity = if let Token::Int(arity) = &self.lexer.token { u8::try_from(arity).ok() } else { None };
        let Some(arity) = arity else { return self.lexer.expected("an arity from 0 to 255") };
        self.lexer.advance()?;
        Ok(arity.into())
    }

    fn atom(&mut self) -> Read<Symbol> {
        let Token::Atom(text) = &self.lexer.token else { return self.lexer.expected("a quoted atom") };
        let atom = Symbol::from(text);
        self.lexer.advance()?;
        Ok(atom)
    }

    fn variable(&mut self) -> Read<&'a str> {
        let Token::Variable(name) = self.lexer.token else { return self.lexer.expected("a variable") };
        self.lexer.advance()?;
        Ok(name)
    }

    /// `opening item, … closing`.
    fn sequence<T>(
        &mut self,
        opening: &str,
        closing: &str,
        mut item: impl FnMut(&mut Self) -> Read<T>,
    ) -> Read<Vec<T>> {
        self.lexer.expect(opening)?;
        let mut items = Vec::new();
        while !self.lexer.accept(closing)? {
            if !items.is_empty() && !self.lexer.accept(",")? {
                return self.lexer.expected(&format!("`,` or `{closing}`"));
            }
            items.push(item(self)?);
        }
        Ok(items)
    }

    /// Reads one level of nesting, under the line comment that stands before it.
    fn nested<T>(&mut self, part: impl FnOnce(&mut Self) -> Read<T>) -> Read<T> {
        if self.nesting == MAX_NESTING {
            return self.lexer.fault(format!("constructs nest more than {MAX_NESTING} deep"));
        }
        let outer_line = self.line;
        self.line = self.lexer.line_comment.or(outer_line);
        self.nesting += 1;
        let result = if self.nesting % 8 == 1 { deep(|| part(self)) } else { part(self) };
        self.nesting -= 1;
        self.line = outer_line;
        result
    }

    fn annotated<T>(&mut self, part: impl FnOnce(&mut Self) -> Read<T>) -> Read<T> {
        self.nested(|reader| {
            let opened = reader.lexer.accept("(")?;
            let result = part(reader)?;
            if opened {
                reader.close_annotation()?;
            }
            Ok(result)
        })
    }

    /// Reads a construct that starts with a `first` part, where a leading `(` can belong to either.
    fn annotated_pair<A, T>(
        &mut self,
        first: impl FnOnce(&mut Self) -> Read<A>,
        rest: impl FnOnce(&mut Self, A) -> Read<T>,
    ) -> Read<T> {
        self.nested(|reader| {
            let mut opened = reader.lexer.accept("(")?;
            let first = first(reader)?;
            if opened && reader.lexer.at("-|") {
                reader.close_annotation()?;
                opened = false;
            }
            let result = rest(reader, first)?;
            if opened {
                reader.close_annotation()?;
            }
            Ok(result)
        })
    }

    /// `-| [annotations] )`.
    fn close_annotation(&mut self) -> Read<()> {
        self.lexer.expect("-|")?;
        self.lexer.expect("[")?;
        let mut open = 1usize;
        while open > 0 {
            match self.lexer.advance()? {
                Token::Sign("[") => open += 1,
                Token::Sign("]") => open -= 1,
                Token::End => return self.lexer.expected("`]`"),
                _ => {}
            }
        }
        self.lexer.expect(")")
    }

    fn under<T>(&mut self, names: &[&'a str], part: impl FnOnce(&mut Self) -> Read<T>) -> Read<T> {
        let outer = self.scope.len();
        self.scope.extend(names.iter().rev());
        let result = part(self);
        self.scope.truncate(outer);
        result
    }

    fn location(&self) -> Option<Location> {
        self.line.filter(|&line| line > 0).map(|line| Location { module: self.label, line })
    }

    fn node(&self, head: Head, children: impl IntoIterator<Item = Term>) -> Term {
        Term::located(head, children, self.location())
    }
}
