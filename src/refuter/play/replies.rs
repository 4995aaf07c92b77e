//! How the opponent answers a call: from its table, or with a reply that it makes up.

use super::opponent::{Entry, Reply, Role, Table, Value, announcement};
use super::{Halt, Play, Turn};
use crate::kernel::Kinds;
use crate::machine::Effect;
use crate::refuter::charge;
use crate::refuter::choice::{Site, below};
use crate::refuter::draft::is_data;
use crate::refuter::values::samples;
use crate::term::{Dialect, Head, Term};

/// So many of the newest functions that an entry holds have an option each, and all share one more.
/// More lets a play learn which of them to call, and makes each choice rarer.
const RECENT: usize = 4;

impl Play<'_> {
    /// Makes an open root a new unknown function.
    pub(super) fn make_function(&mut self, root: &Term, arity: usize) -> Result<bool, Halt> {
        if !self.unknowns.kinds(root).meets(Kinds::FUN) {
            return Ok(false);
        }
        // Each name of the goal has habits of its own. The functions that come up later share theirs.
        let owner = root.as_name().map_or(0, |name| name.serial as usize).min(self.scope_size);
        let table = self.callback(arity, Site::FUNCTION.and(owner).and(arity))?;
        let function = self.opponent.closure(table, Vec::new());
        Ok(self.unknowns.assign(root, function))
    }

    fn callback(&mut self, arity: usize, site: Site) -> Result<usize, Halt> {
        charge(self.meter, 8);
        let table = self.opponent.table(Role::Callback, arity, site);
        if self.dialect == Dialect::Erlang {
            let name = Some(samples::plain(Kinds::OTHER_ATOM, 5 + self.opponent.names_used));
            self.opponent.names_used += 1;
            match self.chooser.choose(site.and(0), &[5, 3, 1])? {
                0 => self.opponent.tables[table].announces = name,
                1 => {}
                _ => self.opponent.tables[table].remembers = name,
            }
        }
        Ok(table)
    }

    /// What the call of an instance goes on as.
    pub(super) fn answer(&mut self, instance: usize, arguments: &[Term]) -> Result<Term, Halt> {
        let (number, mut held) = self.opponent.instances[instance].clone();
        charge(self.meter, 4 + held.len() / 4);
        let table = &mut self.opponent.tables[number];
        if let Some(name) = &table.announces {
            self.process.effects.push(Effect::Send(announcement(name, arguments)));
        }
        let was_called = std::mem::replace(&mut table.was_called, true);
        let memory =
            table.remembers.as_ref().map(|_| Term::atom(if was_called { "true" } else { "undefined" }));
        let question = Term::tuple(memory.into_iter().chain(arguments.iter().cloned()));
        let reply = match self.look_up(number, &question)? {
            Some(position) => {
                let entry = &self.opponent.tables[number].entries[position];
                self.collect_functions(&entry.key, &question, &mut held);
                entry.reply.clone()
            }
            None => self.add_entry(number, &question, &mut held)?,
        };
        match reply {
            Reply::Return(value) => Ok(self.build(&value, &held)),
            Reply::Raise(class, reason) => Ok(Term::raise(class, reason)),
            Reply::Call { held: callee, arguments, then } => {
                let arguments: Vec<_> = arguments.iter().map(|value| self.build(value, &held)).collect();
                let call = Term::apply(held.get(callee).ok_or(Halt::Abandoned)?.clone(), arguments);
                Ok(Term::apply(self.opponent.instance(then, held), [call]))
            }
            Reply::Stop => Err(Halt::ToldApart),
        }
    }

    /// The entry for this question; `None` once it has been set apart from all of them.
    fn look_up(&mut self, table: usize, question: &Term) -> Result<Option<usize>, Halt> {
        let mut undecided = Vec::new();
        for (position, entry) in self.opponent.tables[table].entries.iter().enumerate() {
            match self.unknowns.residue(question, &entry.key) {
                Some(open) if open.is_empty() => return Ok(Some(position)),
                Some(open) => undecided.push((position, open)),
                None => {}
            }
        }
        let site = self.opponent.tables[table].site.and(1);
        let weights = [if self.chooser.temper.is_deep() { 40 } else { 6 }, 1];
        if self.turn != Turn::Second && !undecided.is_empty() && self.chooser.choose(site, &weights)? == 1 {
            let (position, open) = &undecided[below(undecided.len(), &mut self.chooser.dice(site))];
            if self.unknowns.unify(open) {
                return Ok(Some(*position));
            }
        }
        for (position, open) in undecided {
            if !self.unknowns.separate(open.clone()) {
                return if self.unknowns.unify(&open) { Ok(Some(position)) } else { Err(Halt::Abandoned) };
            }
        }
        Ok(None)
    }

    /// The parts of `question` in the places where `key` has functions, from left to right.
    fn collect_functions(&self, key: &Term, question: &Term, held: &mut Vec<Term>) {
        let mut pending = vec![(key, question.clone())];
        while let Some((key, part)) = pending.pop() {
            charge(self.meter, 1);
            if key.arity().is_some() {
                held.push(self.unknowns.root(&part));
            } else if is_data(key) {
                let parts = self.unknowns.root(&part);
                pending.extend(key.children().iter().zip(parts.children().iter().cloned()).rev());
            }
        }
    }

    fn add_entry(&mut self, table: usize, question: &Term, held: &mut Vec<Term>) -> Result<Reply, Halt> {
        let Table { role, site, .. } = self.opponent.tables[table];
        let stops =
            self.turn == Turn::Second && (role == Role::Observer || self.dialect == Dialect::Calculus);
        if !stops && role == Role::Callback && self.dialect == Dialect::Calculus {
            self.foresee_function(question, site.and(2))?;
        }
        let key = self.unknowns.resolved(question);
        let before = held.len();
        self.collect_functions(&key, question, held);
        let reply =
            if stops { Reply::Stop } else { self.invent_reply(role, site, held, held.len() - before)? };
        self.opponent.tables[table].entries.push(Entry { key, reply: reply.clone() });
        Ok(reply)
    }

    /// An argument that is still open may be called later on, and then only a call here could tell it apart.
    fn foresee_function(&mut self, question: &Term, site: Site) -> Result<(), Halt> {
        for argument in question.children() {
            let root = self.unknowns.root(argument);
            let is_of_goal = root.as_name().is_some_and(|name| (name.serial as usize) < self.scope_size);
            if is_of_goal
                && self.unknowns.is_open(&root)
                && let Some(arity) = self.chooser.choose(site, &[40, 1, 2, 1])?.checked_sub(1)
            {
                self.make_function(&root, arity)?;
            }
        }
        Ok(())
    }

    fn invent_reply(&mut self, role: Role, site: Site, held: &[Term], news: usize) -> Result<Reply, Halt> {
        let has_news = news > 0;
        let may_raise = role == Role::Callback && self.dialect == Dialect::Erlang;
        let calls = match (held.len(), role, has_news) {
            (0, ..) => 0,
            (_, Role::Observer, true) => 60,
            (_, _, true) => 16,
            // To go on calling the same functions would make a deep play wide as well.
            _ if self.chooser.temper.is_deep() => 2,
            _ => 8,
        };
        let asked = site.and(3).and(usize::from(has_news));
        let weights = [12, calls, u32::from(may_raise)];
        let option = if calls > 0 || may_raise { self.chooser.choose(asked, &weights)? } else { 0 };
        Ok(match option {
            0 if role == Role::Observer => Reply::Return(Value::Data(Term::int(0))),
            0 => Reply::Return(self.invent_value(site.and(4), held.len(), 0)?),
            1 => {
                let callee = self.choose_held(asked.and(5), held.len(), news)?;
                let arity = held[callee].arity().ok_or(Halt::Abandoned)?;
                let argument = |at| self.invent_value(site.and(6).and(at), held.len(), 0);
                let arguments = (0..arity).map(argument).collect::<Result<_, _>>()?;
                let next = if role == Role::Observer { site } else { Site::FUNCTION.and(60) };
                Reply::Call { held: callee, arguments, then: self.opponent.table(role, 1, next) }
            }
            _ => {
                let class = ["error", "throw", "exit"][below(3, &mut self.chooser.dice(asked))];
                Reply::Raise(class, self.unknowns.fresh())
            }
        })
    }

    /// One of `count` functions, and mostly one of the last `news`, which have only just been given.
    fn choose_held(&mut self, site: Site, count: usize, news: usize) -> Result<usize, Halt> {
        let recent = if news > 0 { news } else { count }.min(RECENT);
        let mut weights = [0; RECENT + 1];
        weights[..recent].fill(6);
        weights[RECENT] = u32::from(count > recent) * if news > RECENT { 12 } else { 1 };
        let age = if count > 1 { self.chooser.choose(site, &weights)? } else { 0 };
        Ok(if age < RECENT { count - 1 - age } else { below(count, &mut self.chooser.dice(site)) })
    }

    /// An unknown can become anything closed, so the other options are only for passing on what is held.
    fn invent_value(&mut self, site: Site, held: usize, depth: usize) -> Result<Value, Halt> {
        // A play that goes deep keeps to simple values, or its witness would be past reading.
        let rich = u32::from(!self.chooser.temper.is_deep() && depth < 3);
        let weights = [if depth == 0 { 24 } else { 6 }, 6, rich, 2 * rich, rich, 2 * rich];
        Ok(match if held > 0 { self.chooser.choose(site, &weights)? } else { 0 } {
            0 => Value::Data(self.unknowns.fresh()),
            1 => Value::Held(self.choose_held(site.and(10), held, 0)?),
            option @ 2..=4 => Value::Closure(self.callback(option - 2, Site::FUNCTION.and(61))?),
            _ => {
                let head = self.invent_value(site.and(11), held, depth + 1)?;
                Value::Cons(Box::new([head, self.invent_value(site.and(12), held, depth + 1)?]))
            }
        })
    }

    fn build(&mut self, value: &Value, held: &[Term]) -> Term {
        match value {
            Value::Data(data) => data.clone(),
            Value::Held(position) => held.get(*position).cloned().unwrap_or_else(Term::nil),
            Value::Closure(table) => self.opponent.closure(*table, held.to_vec()),
            Value::Cons(parts) => Term::new(Head::Cons, parts.each_ref().map(|part| self.build(part, held))),
        }
    }
}
