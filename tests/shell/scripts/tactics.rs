//! Proof mode: how goals are shown, what tactics say, and what `:why` cites.

use crate::support::{Ask, Home, fixture};

const LISTS: &str = "def snoc(L, X) -> case L of [H | T] then [H | snoc(T, X)] else [X]
def back(L) -> case L of [H | T] then snoc(back(T), H) else []
:set budget 2000000
:assert back_snoc: back(snoc(L, X)) <= [X | back(L)]
:assert nil: append(L, []) === L when list(L)";

const TWICE: &str = ":prove twice: back(back(L)) <= L when list(L)";

fn session(entries: &str) -> ciu::Session {
    let mut session = ciu::Session::new();
    session.text(&format!("{LISTS}\n{entries}"));
    session
}

#[track_caller]
fn assert_has(text: &str, parts: &[&str]) {
    let text = text.split_whitespace().collect::<Vec<_>>().join(" ");
    parts.iter().for_each(|part| assert!(text.contains(part), "{part:?} is not in: {text}"));
}

#[test]
fn proofs_with_numbers_from_the_first_release_run() {
    Home::new().run(&fixture("released-proofs.ciu")).expect(0, "theorem numbered");
}

#[test]
fn goals_are_nested_and_their_names_last() {
    let mut session = session("");
    let start =
        session.text(":prove p: back(append(L, M)) <= append(back(M), back(L)) when list(L), list(M)");
    assert_has(
        &start,
        &["h1: list(L) ends", "h2: list(M) ends", "⊢ back(append(L, M)) = append(back(M), back(L))"],
    );
    let step = session.text("forget h1\ninduct append(L, M)");
    assert_has(&step, &["case L = [H | T]", "ih: for all L, M: if list(M) ends", "h2: list(M) ends"]);
    assert!(!step.contains("R_") && !step.contains("h1"), "{step}");
    // The kernel has renumbered the fact.
    assert_has(&session.text("facts"), &["1. list(M) ⇓ R_", "(h2)"]);
    assert_has(&session.text("unfold h2"), &["Unfolded list(M)."]);
    assert_has(&session.refusal("unfold h1"), &["no hypothesis h1"]);
}

#[test]
fn an_unknown_is_not_shown_under_a_defined_name() {
    let mut session = session(&format!("def T = 5\n{TWICE}"));
    assert_has(&session.text("induct list"), &["case L = [H | T2]"]);
    assert_has(&session.text("split T2 = []"), &["case L = [H]"]);
}

#[test]
fn a_result_that_is_its_own_argument_is_not_nested() {
    let mut session = session(":prove p: length(append(back(L), [])) <= 0 when list(back(L))");
    assert_has(&session.text("rewrite nil"), &["append(back(L), []) = back(L)", "⊢ length(back(L)) = 0"]);
}

#[test]
fn tactics_say_what_they_did_and_what_they_lacked() {
    let mut session = session(&format!("{TWICE}\ninduct h1\nsimplify"));
    assert_has(&session.text("rewrite ih"), &["By ih, back(back(T)) = T."]);
    assert_has(&session.text("rewrite back_snoc"), &["By back_snoc, ", "That closes the goal."]);
    assert_has(&session.text("lemma same: X <= X\nsimplify"), &["The lemma same is proved."]);
    session.text(":abort\n:prove p: append(M, []) <= M");
    assert_has(&session.refusal("rewrite nil"), &["nil fits, but it could not be shown that list(M) ends"]);
    assert_has(&session.refusal("induct back(M)"), &["back(M) is not known to give a value"]);
}

#[test]
fn every_hint_can_be_typed_and_leaves_the_goals_that_it_says() {
    let mut count = 0;
    for tactics in ["", "induct h1", "induct h1\nsimplify"] {
        let mut session = session(&format!("{TWICE}\n{tactics}"));
        let before = session.json(":goals")["goals"].as_u64().unwrap();
        for hint in session.text("hint").lines().skip(1) {
            let left = hint.split_once("% leaves ").map_or(0, |(_, rest)| rest[..1].parse().unwrap());
            assert_eq!(session.json(hint.trim())["goals"], before - 1 + left, "{hint}");
            session.text(":undo");
            count += 1;
        }
    }
    assert!(count >= 6, "{count}");
}

#[test]
fn the_tactics_of_other_provers_get_a_pointer() {
    let mut session = session(TWICE);
    for (typed, ours) in [
        ("induction L.", "`induct CALL`"),
        ("simp", "`simplify`"),
        ("rw [nil]", "`rewrite NAME`"),
        ("rewrite <- nil.", "`rewrite NAME`"),
        ("apply nil.", "`rewrite NAME`"),
        ("Qed.", "`:qed`"),
    ] {
        assert_has(&session.refusal(typed), &[ours]);
    }
    assert_has(&session.text("apply back/1([1, 2])"), &["[2, 1]"]);
}

#[test]
fn a_chain_closes_a_goal_or_names_the_link_that_fails() {
    let mut session = session(&format!("{TWICE}\ninduct list(L)"));
    let wrong =
        session.refusal("calc back(back(L)) = back(snoc(back(T), H)) = [H | back(T)] by back_snoc = L");
    assert_has(&wrong, &["could not be shown: back(snoc(back(T), H)) = [H | back(T)]", "fails in a test"]);
    assert_has(&session.refusal("calc back(back(L))"), &["expected `=` or `<=`"]);
    assert_has(&session.refusal("calc back(back(L)) = L by"), &["expected the name of a theorem"]);
    assert_has(&session.refusal("calc back(back(L)) = L by other"), &["no theorem or lemma other"]);
    // A chain that stops short is kept, and so is a link that is put off.
    assert_eq!(session.json("calc back(back(T)) = T by hand")["goals"], 3);
    assert_has(&session.text("rewrite ih\nsimplify"), &["That closes the goal.", "h3: back(back(T)) = T"]);
    assert_has(&session.text("simplify\nrewrite back_snoc\nsimplify\n:qed"), &["theorem twice"]);
}

#[test]
fn a_chain_serves_both_directions_unless_a_link_is_one_way() {
    let goal = ":prove p: sum(append(M, [])) === sum(M) when list(M)";
    let mut session = session(goal);
    assert_eq!(session.json("calc sum(append(M, [])) <= sum(M) by nil")["goals"], 1);
    assert_eq!(session.json(":undo\ncalc sum(M) = sum(append(M, [])) by nil")["goals"], 0);
    assert_has(&session.text(":qed\n:why"), &["By theorem nil, append(M, []) ⇓ M."]);
}

#[test]
fn congruence_carries_a_theorem_into_any_context() {
    let mut session = session(":assert b: back(L) === reverse(L)");
    for context in [
        "sum(map(F, @(M)))",
        "fun (X) -> [X | fun () -> G(@([X | M]))]",
        "?E[fun (X) -> @(X)]",
        "rec f(X) -> case X of [H | T] then [@(H) | f(T)] else G(f/1) in f(M)",
    ] {
        let [left, right] = ["back", "reverse"].map(|function| context.replace('@', function));
        assert_has(
            &session.text(&format!(":prove p: {left} === {right}\ncongruence b\n:qed")),
            &["theorem p"],
        );
    }
    session.text(":prove p: G(append(M, [])) === G(M)");
    assert_has(&session.refusal("congruence nil"), &["differ only by nil"]);
}

#[test]
fn a_theorem_whose_lower_side_is_a_value_can_be_used() {
    // The second has no condition, so leaving the value's fact out changes the numbers of names too.
    for (theorem, instance) in [
        ("L <= back(back(L)) when list(L)", "L := M"),
        ("0 <= case append(L, []) of _ then 0 else 1", "L := M"),
    ] {
        let mut session = session(&format!(":assert t: {theorem}"));
        let goal = theorem.replace('L', "M");
        let used = session.text(&format!(":prove p: {goal}\nrewrite t with {instance}"));
        assert_has(&used, &["By t, "]);
        if !used.contains("no goals left") {
            session.text("simplify");
        }
        assert_has(&session.text(":qed\n:why"), &["By theorem t, "]);
    }
}

#[test]
fn why_cites_names_also_after_a_replay() {
    let home = Home::new();
    let proof = "lemma step: back(snoc(back(T), H)) <= [H | back(back(T))]\nrewrite back_snoc\nsimplify
induct h1\nsimplify\nrewrite ih\nrewrite step\nsimplify\n:qed";
    let mut session = home.session();
    let why = session.text(&format!("{LISTS}\n{TWICE}\n{proof}\n:why twice"));
    assert_has(&why, &["Lemma step.", "By theorem back_snoc, ", "By lemma step, "]);
    assert!(!why.contains("steps of snoc"), "{why}");
    assert_eq!(session.text(":save p.ron\n:reset\n:replay p.ron\n:why twice"), why);
    // A proof does not cite itself, nor what came later.
    assert!(!session.text(":why back_snoc").contains("By theorem"));
}

#[test]
fn why_folds_proofs_that_a_run_ends() {
    let mut session = session(":assert t: 0 <= let _ = length(L) in 0");
    let (short, full) = (session.text(":why"), session.text(":why t --full"));
    assert_has(&short, &["A routine induction"]);
    assert!(!full.contains("routine") && full.lines().count() > short.lines().count(), "{full}");
}

#[test]
fn an_export_shows_the_goals_between_tactics() {
    let home = Home::new();
    let proof =
        "induct h1\nsplit T = []\n:undo\nfacts\nsimplify\nrewrite ih\nrewrite back_snoc\nsimplify\n:qed";
    home.ciu(&["run", "--record", "p.ron", "-"], &format!("{LISTS}\n{TWICE}\n{proof}")).expect(0, "");
    let page = home.ciu(&["export", "p.ron"], "").out;
    assert_eq!(page.matches("Goal 1 of").count(), 7);
    assert_has(&page, &["By ih, ", "(h2, shorter)", "no goals left"]);
}

#[test]
fn an_erlang_proof_that_falls_into_cases_is_taken_over_at_its_induction() {
    let mut session = ciu::Session::new();
    let unknown = session.json(
        ":dialect erlang\n:set budget 200000
def fib(N) -> case N of 0 -> 0; 1 -> 1; _ -> fib(N - 1) + fib(N - 2) end
def loop(N, A, B) -> case N of 0 -> A; _ -> loop(N - 1, B, A + B) end
:ciu {fib(N)} === {loop(N, 0, 1)}",
    );
    assert_eq!(unknown["verdict"], "unknown");
    assert_has(&session.text(":prove p"), &["ih: for all N", "for shorter runs of fib(N): fib(N - 1)"]);
}
