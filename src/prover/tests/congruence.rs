use super::{DEFINITIONS, proved_with};
use crate::erlang::Modules;
use crate::evidence::stored::StoredProof;
use crate::kernel::Theorem;
use crate::machine::Meter;
use crate::prover::{Setting, by_congruence};
use crate::term::{Dialect, Errors, Goal, Name, Relation, Symbol, Term};
use crate::testing::{Definitions, Generator, show};

struct Session {
    definitions: Definitions,
    code: Modules,
    theorems: Vec<(Symbol, Theorem)>,
}

impl Session {
    fn new(dialect: Dialect, script: &str, theorems: &[&str]) -> Self {
        let (definitions, code) = (Definitions::new(dialect, script), Modules::default());
        let prove = |text: &str| {
            let theorem = proved_with(&definitions.goal(text), &code, &[], 10_000_000);
            (Symbol::from(text), theorem.unwrap_or_else(|| panic!("{text}")))
        };
        let theorems = theorems.iter().copied().map(prove).collect();
        Self { definitions, code, theorems }
    }

    fn follows(&self, goal: &Goal) -> bool {
        let setting =
            Setting { code: &self.code, theorems: &self.theorems, meter: &Meter::with_work(3_000_000) };
        let Some(theorem) = by_congruence(goal, &setting) else { return false };
        assert_eq!(StoredProof::of(&theorem).read(goal).as_ref(), Ok(theorem.proof()));
        true
    }

    /// Each `@` of a context is filled with one side and then with the other.
    fn assert_congruent(&self, contexts: &[&str], pairs: &[[&str; 2]]) {
        let fill = |context: &&str, pair: &[&str; 2]| {
            pair.map(|side| context.replace('@', &format!("({side})"))).join(" === ")
        };
        let goals = contexts.iter().flat_map(|context| pairs.iter().map(move |pair| fill(context, pair)));
        self.assert_all(true, &goals.collect::<Vec<_>>());
    }

    fn assert_all(&self, follows: bool, goals: &[impl AsRef<str>]) {
        let goals = goals.iter().map(AsRef::as_ref);
        let wrong: Vec<_> =
            goals.filter(|text| self.follows(&self.definitions.goal(text)) != follows).collect();
        assert!(wrong.is_empty(), "{wrong:#?}");
    }
}

#[test]
fn a_theorem_holds_in_every_kind_of_context() {
    let theorems =
        ["count(L) === tally(L, 0)", "knot(F) === zed(F)", "fun (L) -> weight(L) === fun (L) -> weigh(L, 0)"];
    Session::new(Dialect::Calculus, DEFINITIONS, &theorems).assert_congruent(
        &[
            "@",
            "[@, 1 | @]",
            "G(@, H(@))",
            "let L = G(1) in [L | @]",
            "case G(L) of [L | _] then @ else H(@)",
            "fun (L) -> fun () -> @",
            "each(fun (L) -> @, M)",
            "@(1)(@)",
            "rec go/1(L) -> case L of [_ | T] then [@ | go(T)] else G(go/1, @) in go(M)",
            "rec go/1(L) -> [@ | fun () -> go([L])] in go/1",
        ],
        &[
            ["count(L)", "tally(L, 0)"],
            ["tally([1 | L], 0)", "count([1 | L])"],
            ["count(back(L))", "tally(back(L), 0)"],
            ["knot(fun (A, B) -> count(L))", "zed(fun (A, B) -> tally(L, 0))"],
            ["fun (L) -> weight(L)", "fun (L) -> weigh(L, 0)"],
        ],
    );
}

#[test]
fn a_theorem_holds_in_random_contexts() {
    let session = Session::new(Dialect::Calculus, DEFINITIONS, &["knot(F) === zed(F)"]);
    let sides = ["knot(F)", "zed(F)"].map(|text| session.definitions.expression(text));
    let hole = Name::new("Hole");
    let mut tried = 0;
    for seed in 0..150 {
        let context = Generator::new(seed).open(&[hole, Name::new("F")], 16);
        let [left, right] = sides.each_ref().map(|side| context.replace(&[Term::name(hole)], side));
        tried += usize::from(left != right);
        let goal =
            Goal { relation: Relation::Equivalent, right, ..Goal::divergence(left, Dialect::Calculus) };
        assert!(session.follows(&goal), "{}", show(&context));
    }
    assert!(tried > 75, "only {tried} contexts had a hole");
}

#[test]
fn conditions_directions_and_metavariables_are_respected() {
    let theorems = [
        "add(N, 0) === N when unary(N)",
        "let _ = count(L) in down(N) <= down(N)",
        "let X = ?A in let _ = count(X) in ?B[X] === let X = ?A in ?B[X]",
    ];
    let session = Session::new(Dialect::Calculus, DEFINITIONS, &theorems);
    session.assert_all(true, &[
        "G(fun () -> add(M, 0)) === G(fun () -> M) when unary(M)",
        "G(fun () -> add([M], 0)) === G(fun () -> [M]) when unary(M)",
        "G(fun (K) -> let _ = count(K) in down(K)) <= G(fun (K) -> down(K))",
        "fun (K) -> let Y = G(K) in let _ = count(Y) in [Y | H(K)] === fun (K) -> let Y = G(K) in [Y | H(K)]",
    ]);
    session.assert_all(
        false,
        &[
            "G(fun () -> add(M, 0)) === G(fun () -> M)",
            "G(fun (M) -> add(M, 0)) === G(fun (M) -> M) when unary(M)",
            "G(fun (K) -> let _ = count(K) in down(K)) === G(fun (K) -> down(K))",
            "G(add(M, 0), 1) === G(M, 2) when unary(M)",
        ],
    );
}

#[test]
fn a_theorem_holds_in_erlang_contexts() {
    let script = "
def size_of(L) -> case L of [_ | T] -> 1 + size_of(T); _ -> 0 end
def size_too(L) -> case L of [_ | T] -> size_too(T) + 1; _ -> 0 end
def twice(F, X) -> F(F(X))
";
    let theorems = [
        "size_of(L) === size_too(L)",
        "twice(F, X) === F(F(X))",
        "twice(fun(Y) -> Y end, X) === X",
        "X * 1 === X when is_integer(X)",
    ];
    let session = Session::new(Dialect::Erlang, script, &theorems);
    session.assert_congruent(
        &[
            "{@, G(@)}",
            "begin self() ! a, R = @, self() ! R, @ end",
            "try @ catch error:E -> {E, @} end",
            "case G(L) of {ok, N} when N > 3 -> @; _ -> [@] end",
            "G(fun(L) -> {self(), @} end)",
            "rec go/1(L) -> case L of [_ | T] -> [@ | go(T)]; _ -> G(go/1) end in go(M)",
        ],
        &[["size_of(L)", "size_too(L)"], ["twice(H, L)", "H(H(L))"], ["L", "twice(fun(Y) -> Y end, L)"]],
    );
    session.assert_all(
        true,
        &["G(fun() -> N * 1 end) === G(fun() -> N end) when is_integer(N)", "G(7 * 1) === G(7)"],
    );
    session.assert_all(false, &["G(fun() -> N * 1 end) === G(fun() -> N end)"]);
    let mut lenient = session.definitions.goal("G(fun() -> size_of(L) end) === G(fun() -> size_too(L) end)");
    lenient.observation.errors = Errors::Any;
    assert!(session.follows(&lenient));
}

#[test]
fn the_search_falls_back_on_congruence() {
    let session = Session::new(Dialect::Calculus, DEFINITIONS, &["knot(F) === zed(F)"]);
    let context = "case G(L) of [L | _] then @(L) else H(@(L))";
    let goal =
        session.definitions.goal(&["knot", "zed"].map(|name| context.replace('@', name)).join(" === "));
    assert!(proved_with(&goal, &session.code, &session.theorems, 300_000).is_some());
}
