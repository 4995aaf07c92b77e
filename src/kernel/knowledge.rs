//! Drawing the direct consequences of what a sequent knows, and answering tests from it.

use dashu_base::{Abs, Signed};
use smallvec::SmallVec;

use super::{Constraint, Evaluation, Kinds, Progress, Sequent, Sort, Test};
use crate::machine::{Exhausted, Meter};
use crate::term::{Head, Integer, Linear, Name, Substitution, Term};

/// What the sequent knows is contradictory, so it holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Absurd;

/// Stopping early only loses knowledge. Cyclic similarities could otherwise be unfolded for ever.
const MAX_ROUNDS: usize = 200;

/// The [`Term::effort`] after which a question about the constraints is left unanswered.
const MAX_TRIAL_EFFORT: u64 = 1 << 20;

/// Sharing can make a term exponentially larger than its memory. Past this size, nothing is learnt of it.
pub(super) const MAX_SIZE: u32 = 200_000;

pub(super) type Pairs = SmallVec<[(Term, Term); 2]>;

/// Whether two values with this head are equal just when their children are.
pub(super) fn is_data(head: &Head) -> bool {
    matches!(head, Head::Cons | Head::Tuple | Head::Map)
}

impl Sequent {
    /// The pairs on which it still depends whether `value` matches `pattern`; `None` if it cannot.
    pub fn residue(&self, value: &Term, pattern: &Term) -> Option<Pairs> {
        let mut open = Pairs::new();
        let mut pending = SmallVec::<[_; 8]>::from_elem((value, pattern), 1);
        while let Some((value, pattern)) = pending.pop() {
            Term::count_effort(2);
            if value == pattern || *pattern.head() == Head::Wildcard {
                continue;
            }
            let kinds = self.sort(value).meet(self.sort(pattern)).kinds;
            match (value.view(), pattern.view()) {
                _ if kinds == Kinds::NONE => return None,
                _ if value.size().min(pattern.size()) > MAX_SIZE => {
                    open.push((value.clone(), pattern.clone()))
                }
                ((Head::Free(_) | Head::Sum(_), _), _) | (_, (Head::Free(_) | Head::Sum(_), _)) => {
                    if let Some(gap) = self.difference(value, pattern)
                        && (gap.as_constant().is_some() || !(&gap.constant % gap.divisor()).is_zero())
                    {
                        return None;
                    }
                    open.push((value.clone(), pattern.clone()));
                }
                ((Head::Float(a), _), (Head::Float(b), _)) if self.release.same_float(a.0, b.0) => {}
                ((a, values), (_, patterns)) if is_data(a) && a == pattern.head() => {
                    if values.len() != patterns.len() {
                        return None;
                    }
                    pending.extend(values.iter().zip(patterns).rev());
                }
                // Two functions, or a world: they may yet turn out to be equal.
                _ if kinds.meets(Kinds::FUN)
                    || [value, pattern].iter().any(|t| *t.head() == Head::Values) =>
                {
                    open.push((value.clone(), pattern.clone()));
                }
                _ => return None,
            }
        }
        Some(open)
    }

    pub fn linear(&self, value: &Term) -> Option<Linear> {
        Linear::of(value).filter(|_| self.kinds(value) == Kinds::INT)
    }

    pub fn difference(&self, a: &Term, b: &Term) -> Option<Linear> {
        Some(self.linear(a)?.minus(&self.linear(b)?))
    }

    /// The answer to a test, if the sorts and constraints give it directly.
    pub fn decide(&self, test: &Test) -> Option<bool> {
        let refutes = |answer| {
            !self.constraints.is_empty() && {
                let mut trial = self.without_facts();
                trial.assume(test, answer).and_then(|()| trial.settle()).is_err()
            }
        };
        match test {
            Test::Kind(value, kinds) if self.kinds(value).within(*kinds) => Some(true),
            Test::Kind(value, kinds) => (!self.kinds(value).meets(*kinds)).then_some(false),
            Test::Matches(value, pattern) => match self.residue(value, pattern) {
                Some(open) if open.is_empty() => Some(true),
                Some(_) => refutes(true).then_some(false),
                None => Some(false),
            },
            Test::AtLeastZero(value) => match value.as_int() {
                Some(number) => Some(!number.is_negative()),
                None => [false, true].into_iter().find(|&answer| refutes(!answer)),
            },
        }
    }

    /// Counts the effort of copying the sequent, or of going through it once.
    pub fn count_pass(&self) {
        Term::count_effort(self.scope.len() / 4 + 4 * self.facts.len() + 2 * self.constraints.len());
    }

    fn without_facts(&self) -> Self {
        Term::count_effort(self.scope.len() / 4 + 2 * self.constraints.len());
        Self {
            scope: self.scope.clone(),
            facts: Vec::new(),
            constraints: self.constraints.clone(),
            claim: super::Claim::falsehood(),
            progress: Progress::None,
            tracked: Term::nil(),
            blocked: None,
            equations: Vec::new(),
            ..*self
        }
    }

    pub(super) fn assume(&mut self, test: &Test, answer: bool) -> Result<(), Absurd> {
        match (test, answer) {
            (Test::Kind(value, kinds), _) => {
                self.narrow(value, (if answer { *kinds } else { !*kinds }).into())?
            }
            (Test::Matches(value, pattern), true) => {
                let shape = self.fill(pattern);
                self.equations.push((value.clone(), shape));
            }
            (Test::Matches(value, pattern), false) => {
                self.constraints.push(Constraint::Apart(value.clone(), pattern.clone()));
            }
            (Test::AtLeastZero(value), true) => self.constraints.push(Constraint::AtLeastZero(value.clone())),
            (Test::AtLeastZero(value), false) => {
                let opposite = self.linear(value).map(|sum| Linear::number(-1).minus(&sum).to_term());
                self.constraints.extend(opposite.map(Constraint::AtLeastZero));
            }
        }
        Ok(())
    }

    /// The pattern with a fresh unknown for each `_`.
    fn fill(&mut self, pattern: &Term) -> Term {
        match pattern.view() {
            (Head::Wildcard, _) => self.fresh("X", Kinds::ALL),
            (head, _) if is_data(head) => {
                pattern.map_children(|position, child| match (head, child.head()) {
                    (Head::Cons, Head::Wildcard) => self.fresh(["H", "T"][position.min(1)], Kinds::ALL),
                    _ => crate::term::deep(|| self.fill(child)),
                })
            }
            _ => pattern.clone(),
        }
    }

    /// Takes it as known that `value` is of this sort.
    pub(super) fn narrow(&mut self, value: &Term, sort: Sort) -> Result<(), Absurd> {
        let narrowed = self.sort(value).meet(sort);
        if let Some(name) = value.as_name()
            && let Ok(position) = self.scope.binary_search_by_key(&name, |entry| entry.0)
        {
            self.scope[position].1 = narrowed;
        }
        if narrowed.kinds == Kinds::NONE { Err(Absurd) } else { Ok(()) }
    }

    /// The sequent with its consequences drawn; `None` if it is contradictory.
    pub(super) fn settled(mut self, meter: &Meter) -> Result<Option<Self>, Exhausted> {
        let consistent = self.settle_while(&|| meter.spend(0).is_ok()).is_ok();
        // A meter that has run out stays so, and nothing half settled gets past here.
        meter.spend(0)?;
        Ok(consistent.then_some(self))
    }

    /// Looks for a contradiction with a fixed effort, where no meter is at hand.
    pub(super) fn settle(&mut self) -> Result<(), Absurd> {
        let until = Term::effort().saturating_add(MAX_TRIAL_EFFORT);
        self.settle_while(&|| Term::effort() < until)
    }

    /// Substitutes equations away, merges equal calls and simplifies constraints, until nothing changes.
    fn settle_while(&mut self, may_go_on: &dyn Fn() -> bool) -> Result<(), Absurd> {
        for _ in 0..MAX_ROUNDS {
            while let Some((a, b)) = self.equations.pop()
                && may_go_on()
            {
                self.unify(&a, &b)?;
            }
            self.count_pass();
            self.merge_facts(may_go_on);
            self.simplify_constraints(may_go_on)?;
            for position in 0..self.scope.len() {
                let (name, sort) = self.scope[position];
                if let Some(pattern) = sort.kinds.as_pattern() {
                    self.assume(&Test::Matches(Term::name(name), pattern), true)?;
                }
            }
            if self.equations.is_empty() || !may_go_on() {
                break;
            }
        }
        self.equations.clear();
        Ok(())
    }

    fn unify(&mut self, a: &Term, b: &Term) -> Result<(), Absurd> {
        let mut open = self.residue(a, b).ok_or(Absurd)?;
        let Some((a, b)) = open.pop() else { return Ok(()) };
        self.equations.extend(open);
        if [&a, &b].iter().any(|side| matches!(side.head(), Head::Sum(_))) {
            self.narrow(&a, Kinds::INT.into())?;
            self.narrow(&b, Kinds::INT.into())?;
            return self.difference(&a, &b).map_or(Ok(()), |gap| self.solve(gap));
        }
        // Of two unknowns the older name stays. Two different functions teach nothing that is kept.
        match (a.as_name(), b.as_name()) {
            (Some(x), y) if y < Some(x) => self.eliminate(x, &b),
            (_, Some(y)) => self.eliminate(y, &a),
            _ => Ok(()),
        }
    }

    /// Solves `gap = 0` over the integers, by Euclid's algorithm on its coefficients.
    fn solve(&mut self, gap: Linear) -> Result<(), Absurd> {
        let divisor = gap.divisor();
        if !(&gap.constant % &divisor).is_zero() {
            return Err(Absurd);
        }
        let gap = gap.floor_divided(&divisor);
        Term::count_effort(gap.terms().len().pow(2) / 8);
        // Any unknown would do; one that is alone on its side leaves the plainest sum.
        let company =
            |factor: &Integer| gap.terms().iter().filter(|(_, other)| other.sign() == factor.sign()).count();
        let Some((name, factor)) =
            gap.terms().iter().rev().min_by_key(|(_, factor)| (factor.abs(), company(factor))).cloned()
        else {
            return if gap.constant.is_zero() { Ok(()) } else { Err(Absurd) };
        };
        let (gap, factor) = (gap.times(&factor.signum()), factor.abs());
        let mut solution = Linear::unknown(name).minus(&gap.floor_divided(&factor));
        if !factor.is_one() {
            // A change of variable, after which every other coefficient is smaller than this one.
            let fresh = self.fresh("N", Kinds::INT);
            solution = solution.plus(&Linear::of(&fresh).unwrap_or_default());
            self.equations.push((gap.to_term(), Term::int(0)));
        }
        self.eliminate(name, &solution.to_term())
    }

    fn eliminate(&mut self, name: Name, value: &Term) -> Result<(), Absurd> {
        let Ok(position) = self.scope.binary_search_by_key(&name, |entry| entry.0) else { return Ok(()) };
        // Values are finite.
        if value.mentions(name) {
            return Err(Absurd);
        }
        self.count_pass();
        if self.terms_mut().any(|term| term.has_free_names() && term.size() > MAX_SIZE) {
            return Ok(());
        }
        let (_, sort) = self.scope.remove(position);
        self.narrow(value, sort)?;
        let substitution: Substitution = [(name, value.clone())].into_iter().collect();
        self.terms_mut().for_each(|term| term.substitute_in_place(&substitution));
        Ok(())
    }

    pub(super) fn terms_mut(&mut self) -> impl Iterator<Item = &mut Term> {
        let runs = self.facts.iter_mut().map(|fact| &mut fact.run).chain([&mut self.claim.run]);
        let equations = self.equations.iter_mut().flat_map(|(a, b)| [a, b]);
        let measure = if let Progress::Size(measure) = &mut self.progress { Some(measure) } else { None };
        let constraints = self.constraints.iter_mut().flat_map(Constraint::terms_mut);
        runs.flat_map(Evaluation::terms_mut)
            .chain(constraints)
            .chain(equations)
            .chain(measure)
            .chain([&mut self.tracked])
    }

    /// Runs are deterministic, so two facts about one run have one outcome and one length.
    fn merge_facts(&mut self, may_go_on: &dyn Fn() -> bool) {
        let mut position = 0;
        while let Some((earlier, [fact, ..])) = self.facts.split_at_mut_checked(position)
            && may_go_on()
        {
            Term::count_effort(position / 8);
            let run = &fact.run;
            let twin =
                earlier.iter_mut().find(|f| f.run.expression == run.expression && f.run.before == run.before);
            let outcome = match (twin, run.expression.view()) {
                (Some(twin), _) => {
                    twin.rank = twin.rank.max(fact.rank);
                    [twin.run.status.clone(), twin.run.value.clone(), twin.run.after.clone()]
                }
                (_, (Head::Outcome, [status, value])) => [status.clone(), value.clone(), run.before.clone()],
                _ if run.expression.is_value() => {
                    [Evaluation::returns(), run.expression.clone(), run.before.clone()]
                }
                _ => {
                    position += 1;
                    continue;
                }
            };
            let Evaluation { status, value, after, .. } = self.facts.remove(position).run;
            self.equations.extend([status, value, after].into_iter().zip(outcome));
        }
    }

    fn simplify_constraints(&mut self, may_go_on: &dyn Fn() -> bool) -> Result<(), Absurd> {
        let mut pending = std::mem::take(&mut self.constraints);
        pending.reverse();
        while may_go_on()
            && let Some(constraint) = pending.pop()
        {
            Term::count_effort(2 + (self.constraints.len() + self.facts.len()) / 2);
            let kept = match &constraint {
                Constraint::Apart(value, pattern) => self.simplify_apart(value, pattern)?,
                Constraint::AtLeastZero(value) => self.simplify_bound(value)?,
                Constraint::Similar(lower, upper) => self.simplify_similar(lower, upper, &mut pending)?,
                Constraint::Endless(expression, world) => {
                    if self.facts.iter().any(|f| f.run.expression == *expression && f.run.before == *world) {
                        return Err(Absurd);
                    }
                    Some(constraint)
                }
            };
            self.constraints.extend(kept.filter(|kept| !self.constraints.contains(kept)));
        }
        self.constraints.extend(pending);
        Ok(())
    }

    fn simplify_apart(&mut self, value: &Term, pattern: &Term) -> Result<Option<Constraint>, Absurd> {
        let Some(open) = self.residue(value, pattern) else { return Ok(None) };
        match open.as_slice() {
            [] => Err(Absurd),
            [(value, pattern)] => {
                let kinds = Kinds::of_head(pattern.head());
                if kinds.as_pattern().as_ref() == Some(pattern) && value.as_name().is_some() {
                    return self.narrow(value, (!kinds).into()).map(|()| None);
                }
                Ok(Some(Constraint::Apart(value.clone(), pattern.clone())))
            }
            _ => {
                let (values, patterns): (Vec<_>, Vec<_>) = open.into_iter().unzip();
                Ok(Some(Constraint::Apart(Term::list(values), Term::list(patterns))))
            }
        }
    }

    fn simplify_bound(&mut self, value: &Term) -> Result<Option<Constraint>, Absurd> {
        let Some(sum) = self.linear(value) else { return Ok(None) };
        let sum = sum.floor_divided(&sum.divisor());
        if let Some(number) = sum.as_constant() {
            return if number.is_negative() { Err(Absurd) } else { Ok(None) };
        }
        for other in &self.constraints {
            let Constraint::AtLeastZero(other) = other else { continue };
            match Linear::of(other).map(|other| other.plus(&sum)).as_ref().and_then(Linear::as_constant) {
                Some(slack) if slack.is_negative() => return Err(Absurd),
                Some(slack) if slack.is_zero() => self.equations.push((sum.to_term(), Term::int(0))),
                _ => {}
            }
        }
        Ok(Some(Constraint::AtLeastZero(sum.to_term())))
    }

    /// Similar values have one shape, and differ only in the functions that they hold.
    fn simplify_similar(
        &mut self,
        lower: &Term,
        upper: &Term,
        pending: &mut Vec<Constraint>,
    ) -> Result<Option<Constraint>, Absurd> {
        if lower == upper {
            return Ok(None);
        }
        let kinds = self.kinds(lower) & self.kinds(upper);
        self.narrow(lower, kinds.into())?;
        self.narrow(upper, kinds.into())?;
        if !kinds.meets(Kinds::HIGHER) {
            self.equations.push((lower.clone(), upper.clone()));
            return Ok(None);
        }
        if is_data(lower.head()) && lower.head() == upper.head() && lower.size() <= MAX_SIZE {
            if lower.children().len() != upper.children().len() {
                return Err(Absurd);
            }
            let parts = lower.children().iter().zip(upper.children());
            pending.extend(parts.map(|(a, b)| Constraint::Similar(a.clone(), b.clone())));
            return Ok(None);
        }
        for (known, unknown) in [(lower, upper), (upper, lower)] {
            if *known.head() == Head::Tuple && unknown.as_name().is_some() {
                let shape = known.map_children(|_, _| Term::leaf(Head::Wildcard));
                self.assume(&Test::Matches(unknown.clone(), shape), true)?;
            }
        }
        Ok(Some(Constraint::Similar(lower.clone(), upper.clone())))
    }
}
