mod congruence;
mod erlang;

use super::Prover;
use crate::evidence::stored::StoredProof;
use crate::kernel::{self, Proof, Step, Theorem};
use crate::machine::{self, Code, Concrete, Ending, Machine, Meter, NoCode};
use crate::prover::Setting;
use crate::refuter::Refuter;
use crate::search;
use crate::term::{Dialect, Goal, Head, Name, Relation, Substitution, Symbol, Term};
use crate::testing::{Definitions, Generator};

const DEFINITIONS: &str = "
def unary/1(N) -> case N of [M] then unary(M) else case N of 0 then 0 else omega
def proper/1(L) -> case L of [_ | T] then proper(T) else case L of [] then 0 else omega
def add/2(N, M) -> case N of [A] then [add(A, M)] else M
def join/2(L, R) -> case L of [H | T] then [H | join(T, R)] else R
def snoc/2(L, X) -> case L of [H | T] then [H | snoc(T, X)] else [X]
def back/1(L) -> case L of [H | T] then snoc(back(T), H) else []
def onto/2(L, R) -> case L of [H | T] then onto(T, [H | R]) else R
def count/1(L) -> case L of [_ | T] then 1 + count(T) else 0
def tally/2(L, A) -> case L of [_ | T] then tally(T, A + 1) else A
def each/2(F, L) -> case L of [H | T] then [F(H) | each(F, T)] else []
def each_then/3(F, L, K) -> case L of [H | T] then each_then(F, T, fun (R) -> K([F(H) | R])) else K([])
def weight/1(T) -> case T of [L | R] then weight(L) + weight(R) else 1
def weigh/2(T, A) -> case T of [L | R] then weigh(L, weigh(R, A)) else A + 1
def down/1(N) -> case N of 0 then 0 else down(N - 1)
def knot/1(F) -> rec loop/1(X) -> F(loop/1, X) in loop/1
def zed/1(F) -> (fun (S) -> S(S))(fun (S) -> fun (X) -> F(fun (Y) -> S(S)(Y), X))
def from/1(N) -> [N | fun () -> from(N + 1)]
def lift/2(F, S) -> case S of [H | T] then [F(H) | fun () -> lift(F, T())] else omega
def until/3(P, F, X) -> case P(X) of 0 then until(P, F, F(X)) else X
def until_twice/3(P, F, X) ->
  case P(X) of 0 then (let Y = F(X) in case P(Y) of 0 then until_twice(P, F, F(Y)) else Y) else X
";

/// True goals that take little search, one for each method.
const QUICK: [&str; 14] = [
    "(X + 2) + Y === Y + (1 + X + 1)",
    "case X + X of 9 then 0 else 1 === let _ = X + 0 in 1",
    "G(fun (X) -> X + 1 + 1) === G(fun (X) -> 2 + X)",
    "join(join(A, B), C) === join(A, join(B, C))",
    "each(F, join(A, B)) === join(each(F, A), each(F, B))",
    "each_then(F, L, K) === K(each(F, L))",
    "count(join(A, B)) === count(A) + count(B)",
    "count(L) === tally(L, 0)",
    "add(N, 0) === N when unary(N)",
    "until(P, F, X) === until_twice(P, F, X)",
    "knot(F) === zed(F)",
    "lift(fun (X) -> X + 1, from(0)) === from(1)",
    "down(-1) === omega",
    "down(40) === 0",
];

fn goal(text: &str) -> Goal {
    Definitions::new(Dialect::Calculus, DEFINITIONS).goal(text)
}

fn setting<'a>(code: &'a dyn Code, meter: &'a Meter) -> Setting<'a> {
    Setting { code, theorems: &[], meter }
}

fn proved_with(goal: &Goal, code: &dyn Code, theorems: &[(Symbol, Theorem)], work: u64) -> Option<Theorem> {
    let meter = Meter::with_work(work);
    let mut prover = Prover::new(goal, &Setting { code, theorems, meter: &meter });
    while meter.spend(1).is_ok() {
        match prover.advance(10_000) {
            None if !prover.is_finished() => {}
            found => return found,
        }
    }
    None
}

fn proved(goal: &Goal, work: u64) -> Option<Theorem> {
    proved_with(goal, &NoCode, &[], work)
}

fn is_refuted(goal: &Goal) -> bool {
    let meter = Meter::with_work(150_000);
    let mut refuter = Refuter::new(goal, &Setting { code: &NoCode, theorems: &[], meter: &meter });
    while meter.spend(1).is_ok() && !refuter.is_finished() {
        if meter.within(50_000, || refuter.advance()).is_some() {
            return true;
        }
    }
    false
}

#[test]
fn each_method_proves_its_goal_and_the_proof_survives_storing() {
    for text in QUICK {
        let goal = goal(text);
        let theorem = proved(&goal, 1_000_000).unwrap_or_else(|| panic!("{text}"));
        let stored = ron::to_string(&StoredProof::new(&goal, theorem.proof())).unwrap();
        let read = ron::from_str::<StoredProof>(&stored).unwrap().read(&goal);
        assert_eq!(read.as_ref(), Ok(theorem.proof()), "{text}");
    }
}

#[test]
fn lemmas_are_discovered() {
    for text in [
        "back(L) === onto(L, [])",
        "back(back(L)) === L when proper(L)",
        "add(N, M) === add(M, N) when unary(N), unary(M)",
        "weight(T) === weigh(T, 0)",
        "each_then(F, L, fun (R) -> R) === each(F, L)",
        "case count(L) of -1 then 0 else 1 === 1",
    ] {
        let theorem = proved(&goal(text), 10_000_000).unwrap_or_else(|| panic!("{text}"));
        assert!(theorem.proof().lemmas.len() > 1, "{text}");
    }
}

#[test]
fn an_earlier_theorem_shortens_a_later_search() {
    let first = proved(&goal("back(back(L)) === L when proper(L)"), 10_000_000).unwrap();
    let later = goal("count(back(back(L))) === count(L) when proper(L)");
    assert!(proved(&later, 8_000).is_none());
    assert!(proved_with(&later, &NoCode, &[("twice".into(), first)], 8_000).is_some());
}

#[test]
fn endless_runs_are_shown_to_be_so_and_slow_ones_are_not() {
    let diverges = |text: &str, dialect| {
        let script = if dialect == Dialect::Calculus { DEFINITIONS } else { "" };
        let expression = Definitions::new(dialect, script).expression(text);
        super::diverges(&expression, dialect, &setting(&NoCode, &Meter::with_work(2_000_000))).is_some()
    };
    for text in [
        "rec up/1(N) -> up(N + 1) in up(0)",
        "down(-3)",
        "rec skip/1(N) -> case N of 0 then 0 else skip(N - 2) in skip(1001)",
        "rec grow/1(L) -> case L of [] then 0 else grow([0 | L]) in grow([1])",
        "rec deep/1(N) -> case N of 0 then 0 else N + deep(N - 1) in deep(-1)",
        "rec flip/2(B, N) -> case N of 0 then 0 else case B of 0 then flip(1, N + 3) else flip(0, N - 1) in flip(0, 1)",
    ] {
        assert!(diverges(text, Dialect::Calculus), "{text}");
    }
    let sum = "rec sum/2(N, A) -> case N of 0 then A else sum(N - 1, A + N) in sum(-1, 0)";
    assert!(diverges(sum, Dialect::Erlang));
    assert!(!diverges("down(100000000)", Dialect::Calculus));
    let skip = "rec skip/1(N) -> case N of 0 then 0 else skip(N - 2) in skip(100000000)";
    assert!(!diverges(skip, Dialect::Calculus));
    assert!(!diverges(
        "rec skip/1(N) -> case N of 0 then 0 else skip(N - 2) in skip(100000000)",
        Dialect::Calculus
    ));
}

/// Changes one small thing somewhere in a term, inside the definitions that it uses too.
fn mutate(term: &Term, random: &mut fastrand::Rng) -> Term {
    let names = term.free_names();
    let mut sites = 0;
    term.rewrite(|_, _| {
        sites += 1;
        None
    });
    let (chosen, mut site) = (random.usize(..sites), 0);
    term.rewrite(|part, _| {
        site += 1;
        if site != chosen + 1 {
            return None;
        }
        Some(match part.view() {
            (Head::Int(number), _) => Term::int(number + 1),
            (Head::Nil, _) => Term::int(0),
            (Head::Free(_), _) => Term::name(*random.choice(&names)?),
            (Head::Add, [kept, _]) => kept.clone(),
            (Head::Cons, [_, tail]) if tail.loose_indices() > 0 => tail.clone(),
            (Head::Apply, [callee, first, rest @ .., last]) => {
                Term::apply(callee.clone(), [last].into_iter().chain(rest).chain([first]).cloned())
            }
            (Head::Apply, [_, argument]) => argument.clone(),
            _ => return None,
        })
    })
}

fn mutants(goal: &Goal, seed: u64, count: usize) -> Vec<Goal> {
    let mut random = fastrand::Rng::with_seed(seed);
    let mut found = Vec::new();
    for _ in 0..20 * count {
        let mut mutant = goal.clone();
        match random.u8(..5) {
            0 => mutant.conditions.clear(),
            1 | 2 => mutant.left = mutate(&goal.left, &mut random),
            _ => mutant.right = mutate(&goal.right, &mut random),
        }
        if mutant != *goal && found.len() < count && !found.contains(&mutant) {
            found.push(mutant);
        }
    }
    found
}

#[test]
fn no_mutant_of_a_true_goal_is_both_proved_and_refuted() {
    let mut refuted = 0;
    for (seed, text) in QUICK.into_iter().enumerate() {
        for mutant in mutants(&goal(text), seed as u64, 8).iter().filter(|mutant| is_refuted(mutant)) {
            refuted += 1;
            assert!(proved(mutant, 150_000).is_none(), "{mutant:?}");
        }
    }
    assert!(refuted > 50, "only {refuted} mutants were false");
}

fn corrupt(proof: &Proof, random: &mut fastrand::Rng) -> Proof {
    let mut proof = proof.clone();
    let derivations = proof.lemmas.iter().map(|lemma| &lemma.steps).chain(&proof.directions);
    let others: Vec<Step> = derivations.flatten().cloned().collect();
    if let Some(lemma) =
        random.choice(0..proof.lemmas.len()).filter(|_| random.bool()).map(|index| &mut proof.lemmas[index])
    {
        let statement = &mut lemma.statement;
        match random.u8(..5) {
            0 => lemma.group = random.u32(..3),
            1 => lemma.measure = kernel::Measure::Calls(random.usize(..3)),
            2 => drop(statement.facts.pop()),
            3 => statement.constraints.clear(),
            _ => statement.claim.run.expression = mutate(&statement.claim.run.expression, random),
        }
        return proof;
    }
    let mut derivations: Vec<_> =
        proof.lemmas.iter_mut().map(|lemma| &mut lemma.steps).chain(&mut proof.directions).collect();
    let steps = derivations.swap_remove(random.usize(..derivations.len()));
    if let (Some(position), Some(other)) = (random.choice(0..steps.len()), random.choice(others)) {
        match random.u8(..3) {
            0 => drop(steps.remove(position)),
            1 => steps[position] = other,
            _ => steps.insert(position, other),
        }
    }
    proof
}

#[test]
fn no_corruption_of_a_valid_proof_proves_a_false_goal() {
    let mut random = fastrand::Rng::with_seed(7);
    let (mut rejected, mut tried) = (0, 0);
    for (seed, text) in QUICK.into_iter().enumerate() {
        let goal = goal(text);
        let theorem = proved(&goal, 1_000_000).unwrap();
        let false_goals: Vec<_> = mutants(&goal, seed as u64, 4).into_iter().filter(is_refuted).collect();
        for round in 0..60 {
            let proof = (0..round % 4).fold(theorem.proof().clone(), |proof, _| corrupt(&proof, &mut random));
            let accepts =
                |goal| kernel::prove(goal, proof.clone(), &NoCode, &Meter::with_work(200_000)).is_ok();
            assert!(!false_goals.iter().any(accepts), "{text}: {proof:?}");
            tried += usize::from(proof != *theorem.proof());
            rejected += usize::from(!accepts(&goal));
        }
    }
    // Some changes are harmless, such as running a finished claim again.
    assert!(rejected * 2 > tried, "{rejected} of {tried}");
}

#[test]
fn random_preorders_that_are_proved_survive_testing() {
    let names = ["X", "Y"].map(Name::new);
    let mut theorems = 0;
    for seed in 0..400 {
        let mut generator = Generator::new(seed);
        let left = generator.open(&names, 9);
        let right = mutate(&left, &mut fastrand::Rng::with_seed(seed));
        let goal = Goal { relation: Relation::Below, right, ..Goal::divergence(left, Dialect::Calculus) };
        if goal.left == goal.right || proved(&goal, 20_000).is_none() {
            continue;
        }
        theorems += 1;
        for _ in 0..20 {
            let values: Substitution = names.iter().map(|name| (*name, generator.value(4))).collect();
            let run = |side: &Term| {
                let (mut machine, meter) = (Machine::new(side.substitute(&values)), Meter::with_work(5_000));
                machine::run(&mut machine, &mut Concrete::new(Dialect::Calculus, &NoCode), &meter).ending
            };
            match (run(&goal.left), run(&goal.right)) {
                (Ending::Value(lower), Ending::Value(upper)) => {
                    let has_function = super::subgoal::holds_closure([&lower]);
                    assert!(has_function || lower == upper, "seed {seed}");
                }
                (Ending::Value(_), other) => assert!(matches!(other, Ending::Exhausted(_)), "seed {seed}"),
                _ => {}
            }
        }
    }
    assert!(theorems > 30, "only {theorems} were proved");
}

/// False, and the prover's attempts at it are long and leave hundreds of subgoals to be sorted.
const UNROLLED: &str = "fun (G, S) -> rec walk/1(N) -> G(walk/1, fun () -> N) in walk(S) \
    === fun (G, S) -> G(fun (M) -> G(fun (_) -> omega, fun () -> M), fun () -> S)";

#[test]
fn the_prover_leaves_none_of_its_work_for_the_refuter_to_pay() {
    let (goal, meter) = (goal(UNROLLED), Meter::with_work(1_000_000));
    assert!(Prover::new(&goal, &setting(&NoCode, &meter)).advance(18_000).is_none());
    let spent = meter.spent();
    meter.spend(0).unwrap();
    assert_eq!(meter.spent(), spent);
}

#[test]
fn long_attempts_at_a_proof_do_not_starve_the_refuter() {
    let goal = goal(UNROLLED);
    let setting = Setting { code: &NoCode, theorems: &[], meter: &Meter::with_work(6_000_000) };
    assert!(matches!(search::settle(&goal, &setting), search::Verdict::Refuted { .. }));
}
