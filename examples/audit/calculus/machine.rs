//! An evaluator with environments. Only termination can be observed, so the order of operands is free.

use super::syntax::{Expr, Fun};

/// A place in the machine's bindings, or none for the empty environment.
pub type Env = Option<usize>;

#[derive(Clone, Copy)]
pub enum Value<'a> {
    Integer(i128),
    Nil,
    Cell(usize),
    Closure(&'a Fun, Env),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stop {
    Stuck,
    OutOfFuel,
    Overflow,
}

pub type Outcome<'a> = Result<Value<'a>, Stop>;

enum Task<'a> {
    Evaluate(&'a Expr, Env),
    /// The values of the operands are on the stack.
    Finish(&'a Expr, Env),
    Call(usize),
}

/// Nothing is freed before the machine is, so no long list is dropped by recursion.
#[derive(Default)]
pub struct Machine<'a> {
    cells: Vec<[Value<'a>; 2]>,
    bindings: Vec<(&'a str, Value<'a>, Env)>,
}

impl<'a> Machine<'a> {
    pub fn cell(&self, place: usize) -> [Value<'a>; 2] {
        self.cells[place]
    }

    pub fn bind(&mut self, name: &'a str, value: Value<'a>, env: Env) -> Env {
        self.bindings.push((name, value, env));
        Some(self.bindings.len() - 1)
    }

    pub fn evaluate(&mut self, expression: &'a Expr, env: Env, fuel: u32) -> Outcome<'a> {
        self.run(Task::Evaluate(expression, env), Vec::new(), fuel)
    }

    pub fn call(&mut self, callee: Value<'a>, arguments: &[Value<'a>], fuel: u32) -> Outcome<'a> {
        self.run(Task::Call(arguments.len()), [&[callee], arguments].concat(), fuel)
    }

    fn run(&mut self, task: Task<'a>, mut values: Vec<Value<'a>>, fuel: u32) -> Outcome<'a> {
        let mut tasks = vec![task];
        for _ in 0..fuel {
            match tasks.pop() {
                None => return pop(&mut values),
                Some(Task::Evaluate(expression, env)) => {
                    let operands = match expression {
                        Expr::Cell(operands) | Expr::Sum(operands) => &operands[..],
                        Expr::Call(operands) => operands,
                        Expr::Case(parts) => &parts[..1],
                        _ => &[],
                    };
                    tasks.push(Task::Finish(expression, env));
                    tasks.extend(operands.iter().rev().map(|operand| Task::Evaluate(operand, env)));
                }
                Some(Task::Finish(expression, env)) => {
                    tasks.extend(self.finish(expression, env, &mut values)?)
                }
                Some(Task::Call(arity)) => {
                    let start = values.len() - arity - 1;
                    let Value::Closure(fun, env) = values[start] else { return Err(Stop::Stuck) };
                    if fun.parameters.len() != arity {
                        return Err(Stop::Stuck);
                    }
                    let names = [&fun.name].into_iter().chain(&fun.parameters);
                    let bound = names.zip(values.drain(start..));
                    let env = bound.fold(env, |env, (name, value)| self.bind(name, value, env));
                    tasks.push(Task::Evaluate(&fun.body, env));
                }
            }
        }
        Err(Stop::OutOfFuel)
    }

    fn finish(
        &mut self,
        expression: &'a Expr,
        env: Env,
        values: &mut Vec<Value<'a>>,
    ) -> Result<Option<Task<'a>>, Stop> {
        let value = match expression {
            Expr::Integer(integer) => Value::Integer(*integer),
            Expr::Nil => Value::Nil,
            Expr::Name(name) => self.look_up(name, env).ok_or(Stop::Stuck)?,
            Expr::Fun(fun) => Value::Closure(fun, env),
            Expr::Cell(_) => {
                let (tail, head) = (pop(values)?, pop(values)?);
                self.cells.push([head, tail]);
                Value::Cell(self.cells.len() - 1)
            }
            Expr::Sum(_) => match (pop(values)?, pop(values)?) {
                (Value::Integer(a), Value::Integer(b)) => {
                    Value::Integer(a.checked_add(b).ok_or(Stop::Overflow)?)
                }
                _ => return Err(Stop::Stuck),
            },
            Expr::Call(operands) => return Ok(Some(Task::Call(operands.len() - 1))),
            Expr::Case(parts) => {
                let [_, pattern, matched, otherwise] = &**parts;
                return Ok(Some(match self.matching(pattern, pop(values)?, env) {
                    Some(env) => Task::Evaluate(matched, env),
                    None => Task::Evaluate(otherwise, env),
                }));
            }
        };
        values.push(value);
        Ok(None)
    }

    fn look_up(&self, name: &str, env: Env) -> Option<Value<'a>> {
        let mut bindings =
            std::iter::successors(env, |&place| self.bindings[place].2).map(|at| self.bindings[at]);
        bindings.find(|binding| binding.0 == name).map(|binding| binding.1)
    }

    fn matching(&mut self, pattern: &'a Expr, value: Value<'a>, env: Env) -> Option<Env> {
        match (pattern, value) {
            (Expr::Name(name), _) => Some(self.bind(name, value, env)),
            (Expr::Integer(a), Value::Integer(b)) if *a == b => Some(env),
            (Expr::Nil, Value::Nil) => Some(env),
            (Expr::Cell(parts), Value::Cell(place)) => {
                let [head, tail] = self.cell(place);
                let env = self.matching(&parts[0], head, env)?;
                self.matching(&parts[1], tail, env)
            }
            _ => None,
        }
    }
}

fn pop<'a>(values: &mut Vec<Value<'a>>) -> Outcome<'a> {
    values.pop().ok_or(Stop::Stuck)
}
