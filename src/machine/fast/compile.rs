//! Terms to bytecode. Only what the term refers to is compiled, and each shared part once.

use rustc_hash::FxHashMap;

use super::bytecode::{CLOSURE, FIRST_ARGUMENT, Function, Instruction, Program, Register};
use super::heap::Heap;
use super::value::{Tag, Value};
use super::{Limit, Limits};
use crate::term::{Head, Term, deep};

pub enum Refusal {
    /// The term is not a closed term of the calculus.
    Foreign,
    Limit(Limit),
}

type Compiled<T = ()> = Result<T, Refusal>;

pub fn compile(term: &Term, limits: Limits) -> Compiled<(Program, Heap)> {
    if !term.is_closed() {
        return Err(Refusal::Foreign);
    }
    let mut compiler = Compiler::new(limits);
    compiler.emit(Instruction::Halt);
    compiler.expression(term, Target::Return, FIRST_ARGUMENT)?;
    let mut done = 0;
    while done < compiler.program.functions.len() {
        compiler.function_body(done)?;
        done += 1;
    }
    Ok((compiler.program, compiler.heap))
}

/// Where a variable's value is.
#[derive(Clone, Copy)]
enum Place {
    Register(Register),
    Captured(u32),
    /// It is this closed function.
    Known(u32),
}

/// Where an expression's value is to go. A register is written only once the value is ready.
#[derive(Clone, Copy)]
enum Target {
    Return,
    Register(Register),
}

struct Compiler<'a> {
    limits: Limits<'a>,
    program: Program,
    heap: Heap,
    /// By the address of their terms.
    functions: FxHashMap<usize, u32>,
    loaded: FxHashMap<usize, Value>,
    captures_in_all: usize,
    /// The function being compiled, and the variables bound inside it, innermost last.
    current: usize,
    scope: Vec<Place>,
    /// The steps taken on the way here that no instruction has counted yet.
    steps: u32,
}

impl<'a> Compiler<'a> {
    fn new(limits: Limits<'a>) -> Self {
        let (program, heap, functions, loaded, scope) = Default::default();
        Self { limits, program, heap, functions, loaded, captures_in_all: 0, current: 0, scope, steps: 0 }
    }

    fn emit(&mut self, instruction: Instruction) -> usize {
        self.program.code.push(instruction);
        self.program.code.len() - 1
    }

    /// Makes the jump or match at `from` go to the next instruction.
    fn land(&mut self, from: usize) {
        let here = self.program.code.len() as u32;
        if let Instruction::Jump { target, .. }
        | Instruction::MatchImmediate { otherwise: target, .. }
        | Instruction::MatchBig { otherwise: target, .. }
        | Instruction::MatchCons { otherwise: target, .. } = &mut self.program.code[from]
        {
            *target = here;
        }
    }

    fn take_steps(&mut self) -> u32 {
        std::mem::take(&mut self.steps)
    }

    fn check(&self) -> Compiled {
        let code = self.program.code.len() * size_of::<Instruction>();
        // Each capture turns into an entry of two tables and perhaps an instruction.
        self.limits.check(code + self.heap.bytes() + self.captures_in_all * 32).map_err(Refusal::Limit)
    }

    /// The number of a function. Its body is compiled later.
    fn function(&mut self, term: &Term) -> Compiled<u32> {
        if let Some(&known) = self.functions.get(&term.address()) {
            return Ok(known);
        }
        let mut captures = Vec::new();
        let mut pending: Vec<_> = term.children().iter().map(|body| (body, term.head().binds(0))).collect();
        while let Some((part, depth)) = pending.pop() {
            match part.view() {
                _ if part.loose_indices() <= depth => {}
                (Head::Bound(index), _) => captures.push(index - depth),
                (Head::Fun(_), _) => {
                    let inner = deep(|| self.function(part))?;
                    let inner = &self.program.functions[inner as usize].captures;
                    captures.extend(inner.iter().filter_map(|index| index.checked_sub(depth)));
                }
                (head, children) => {
                    let depths = (0..).map(|position| depth + head.binds(position));
                    pending.extend(children.iter().zip(depths));
                }
            }
        }
        captures.sort_unstable();
        captures.dedup();
        self.captures_in_all += captures.len();
        self.check()?;
        let number = self.program.functions.len() as u32;
        let (arity, captures) = (term.head().binds(0) - 1, captures.into());
        self.program.functions.push(Function { term: term.clone(), entry: 0, arity, captures });
        self.functions.insert(term.address(), number);
        Ok(number)
    }

    fn function_body(&mut self, number: usize) -> Compiled {
        let function = &mut self.program.functions[number];
        function.entry = self.program.code.len() as u32;
        let (term, free) = (function.term.clone(), FIRST_ARGUMENT + function.arity);
        let itself = if term.is_closed() { Place::Known(number as u32) } else { Place::Register(CLOSURE) };
        self.current = number;
        self.scope = (FIRST_ARGUMENT..free).rev().map(Place::Register).chain([itself]).collect();
        term.children().iter().try_for_each(|body| self.expression(body, Target::Return, free))
    }

    /// Puts a closed value on the heap.
    fn load(&mut self, value: &Term) -> Compiled<Value> {
        let (mut cells, mut rest) = (Vec::new(), value);
        let mut loaded = loop {
            match rest.view() {
                (Head::Nil, _) => break Value::NIL,
                (Head::Int(number), _) => break self.heap.integer(number.clone()),
                _ if let Some(&known) = self.loaded.get(&rest.address()) => break known,
                (Head::Cons, [head, tail]) => {
                    cells.push((rest, head));
                    rest = tail;
                }
                (Head::Fun(_), _) => {
                    let function = self.function(rest)?;
                    let closure = self.heap.allocate(Tag::Closure, &[Value::count(function as usize)]);
                    self.loaded.insert(rest.address(), closure);
                    break closure;
                }
                _ => return Err(Refusal::Foreign),
            }
        };
        for (cell, head) in cells.into_iter().rev() {
            self.check()?;
            let head = deep(|| self.load(head))?;
            loaded = self.heap.allocate(Tag::Cons, &[head, loaded]);
            self.loaded.insert(cell.address(), loaded);
        }
        Ok(loaded)
    }

    fn constant(&mut self, value: Value) -> u32 {
        self.heap.constants.push(value);
        self.heap.constants.len() as u32 - 1
    }

    fn emit_value(&mut self, value: &Term, to: Register) -> Compiled {
        let instruction = match self.load(value)? {
            value if value.is_boxed() => Instruction::Constant { to, index: self.constant(value) },
            value => Instruction::Immediate { to, value },
        };
        self.emit(instruction);
        Ok(())
    }

    fn place(&self, index: u32) -> Place {
        match index.checked_sub(self.scope.len() as u32) {
            None => self.scope[self.scope.len() - 1 - index as usize],
            Some(loose) => {
                let captures = &self.program.functions[self.current].captures;
                Place::Captured(captures.partition_point(|&captured| captured < loose) as u32)
            }
        }
    }

    /// Where a term's value is already, if no instruction has to make it.
    fn place_of(&mut self, term: &Term) -> Compiled<Option<Place>> {
        Ok(match term.head() {
            Head::Bound(index) => Some(self.place(*index)),
            Head::Fun(_) if term.is_closed() => Some(Place::Known(self.function(term)?)),
            _ => None,
        })
    }

    /// A register that holds the term's value. If that is `free`, it is free no longer.
    fn operand(&mut self, term: &Term, free: &mut Register) -> Compiled<Register> {
        if let Some(Place::Register(register)) = self.place_of(term)? {
            return Ok(register);
        }
        self.expression(term, Target::Register(*free), *free)?;
        *free += 1;
        Ok(*free - 1)
    }

    /// Registers from `free` on may be overwritten.
    fn expression(&mut self, term: &Term, target: Target, mut free: Register) -> Compiled {
        self.check()?;
        self.program.frame_size = self.program.frame_size.max((free + FIRST_ARGUMENT) as usize);
        deep(|| match (term.view(), target) {
            ((Head::Let(names), [bound, body]), _) if names.len() == 1 => {
                self.bind(bound, 1, body, target, free)
            }
            ((Head::Rec, [function, body]), _) if function.is_value() => {
                self.bind(function, 0, body, target, free)
            }
            ((Head::Case(_), [subject, pattern, matched, otherwise]), _) => {
                self.case([subject, pattern, matched, otherwise], target, free)
            }
            ((Head::Apply, [callee, arguments @ ..]), _) => self.call(callee, arguments, target, free),
            (_, Target::Register(to)) => self.simple(term, to, free),
            (_, Target::Return) => {
                let from = self.operand(term, &mut free)?;
                let steps = self.take_steps();
                self.emit(Instruction::Return { from, steps });
                Ok(())
            }
        })
    }

    /// An expression that has no part in tail position.
    fn simple(&mut self, term: &Term, to: Register, mut free: Register) -> Compiled {
        let instruction = match term.view() {
            _ if term.is_value() && term.is_closed() => return self.emit_value(term, to),
            (Head::Bound(index), _) => match self.place(*index) {
                Place::Register(from) => Instruction::Move { to, from },
                Place::Captured(index) => Instruction::Captured { to, index },
                Place::Known(function) => {
                    let function = self.program.functions[function as usize].term.clone();
                    return self.emit_value(&function, to);
                }
            },
            (Head::Fun(_), _) => {
                let function = self.function(term)?;
                let captures = self.program.functions[function as usize].captures.clone();
                let first = self.program.captured.len() as u32;
                for &index in &captures {
                    let register = self.operand(&Term::leaf(Head::Bound(index)), &mut free)?;
                    self.program.captured.push(register);
                }
                Instruction::Closure { to, function, first, count: captures.len() as u32 }
            }
            (Head::Cons, [head, tail]) => {
                // A cell whose parts are variables or values is a value by the time that it is reached.
                let step = u32::from(!term.is_value());
                self.steps += step;
                let tail = self.operand(tail, &mut free)?;
                self.steps += step;
                let head = self.operand(head, &mut free)?;
                self.steps += step;
                Instruction::Cons { to, head, tail }
            }
            (Head::Add, [left, right]) => {
                self.steps += 1;
                let left = self.operand(left, &mut free)?;
                self.steps += 1;
                let addition = match right.as_int().and_then(Value::small) {
                    Some(right) => Instruction::AddImmediate { to, left, right, steps: self.steps },
                    None => Instruction::Add {
                        to,
                        left,
                        right: self.operand(right, &mut free)?,
                        steps: self.steps,
                    },
                };
                self.steps += 1;
                addition
            }
            _ => return Err(Refusal::Foreign),
        };
        self.emit(instruction);
        Ok(())
    }

    /// `let`, which takes one step to push a frame, or `rec`, which takes none. Both take one to bind.
    fn bind(&mut self, bound: &Term, push: u32, body: &Term, target: Target, mut free: Register) -> Compiled {
        self.steps += push;
        let place = match self.place_of(bound)? {
            Some(place) => place,
            None => Place::Register(self.operand(bound, &mut free)?),
        };
        self.steps += 1;
        self.scope.push(place);
        self.expression(body, target, free)?;
        self.scope.pop();
        Ok(())
    }

    fn case(&mut self, parts: [&Term; 4], target: Target, free: Register) -> Compiled {
        let [subject, pattern, matched, otherwise] = parts;
        self.steps += 1;
        let mut free_if_matched = free;
        let subject = self.operand(subject, &mut free_if_matched)?;
        self.steps += 1;
        let (steps, outer) = (self.steps, self.scope.len());
        let failures = self.pattern(pattern, subject, &mut free_if_matched)?;
        self.expression(matched, target, free_if_matched)?;
        self.scope.truncate(outer);
        let first_exit = self.exit(target);
        failures.into_iter().for_each(|failure| self.land(failure));
        self.steps = steps;
        self.expression(otherwise, target, free)?;
        let second_exit = if self.steps > 0 { self.exit(target) } else { None };
        first_exit.into_iter().chain(second_exit).for_each(|exit| self.land(exit));
        Ok(())
    }

    /// Branches that join count their steps first, since they have taken different numbers.
    fn exit(&mut self, target: Target) -> Option<usize> {
        let steps = self.take_steps();
        matches!(target, Target::Register(_)).then(|| self.emit(Instruction::Jump { target: 0, steps }))
    }

    /// Brings the pattern's names into scope, and gives the instructions that can fail.
    fn pattern(&mut self, pattern: &Term, subject: Register, free: &mut Register) -> Compiled<Vec<usize>> {
        let (mut failures, outer) = (Vec::new(), self.scope.len());
        let mut pending = vec![(pattern, subject)];
        while let Some((pattern, subject)) = pending.pop() {
            let test = match pattern.view() {
                (Head::Wildcard, _) => continue,
                (Head::Bind, _) => {
                    self.scope.push(Place::Register(subject));
                    continue;
                }
                (Head::Nil, _) => Instruction::MatchImmediate { subject, value: Value::NIL, otherwise: 0 },
                (Head::Int(number), _) => match self.heap.integer(number.clone()) {
                    big if big.is_boxed() => {
                        Instruction::MatchBig { subject, constant: self.constant(big), otherwise: 0 }
                    }
                    value => Instruction::MatchImmediate { subject, value, otherwise: 0 },
                },
                (Head::Cons, [head, tail]) => {
                    let to = *free;
                    *free += 2;
                    pending.extend([(tail, to + 1), (head, to)]);
                    Instruction::MatchCons { subject, to, otherwise: 0 }
                }
                _ => return Err(Refusal::Foreign),
            };
            failures.push(self.emit(test));
        }
        self.scope[outer..].reverse();
        Ok(failures)
    }

    fn call(&mut self, callee: &Term, arguments: &[Term], target: Target, frame: Register) -> Compiled {
        let count = arguments.len() as u32;
        self.steps += 1;
        let known = match self.place_of(callee)? {
            Some(Place::Known(function)) if self.program.functions[function as usize].arity == count => {
                Some(function)
            }
            _ => None,
        };
        if known.is_none() {
            self.expression(callee, Target::Register(frame + CLOSURE), frame + CLOSURE)?;
        }
        for (register, argument) in (frame + FIRST_ARGUMENT..).zip(arguments) {
            self.steps += 1;
            self.expression(argument, Target::Register(register), register)?;
        }
        let steps = self.take_steps() + 1;
        self.emit(match (known, target) {
            (Some(function), Target::Return) => Instruction::TailCallKnown { frame, function, steps },
            (Some(function), _) => Instruction::CallKnown { frame, function, steps },
            (None, Target::Return) => Instruction::TailCall { frame, arguments: count, steps },
            (None, _) => Instruction::Call { frame, arguments: count, steps },
        });
        if let Target::Register(to) = target
            && to != frame
        {
            self.emit(Instruction::Move { to, from: frame });
        }
        Ok(())
    }
}
