use crate::machine::{Concrete, Ending, Frame, Machine, Meter, NoCode, run};
use crate::syntax::parser::NESTING_LIMIT;
use crate::syntax::{Reader, Scope, Strings, erlang_value};
use crate::term::{Dialect, Head, Mfa, Name, Relation, Term};
use crate::testing::{Definitions, erlang, expression, goal, show};

#[test]
fn sugar_is_what_it_stands_for() {
    let prelude = Definitions::prelude();
    for (sugar, plain) in [
        ("append(A, B)", "apply append/2(A, B)"),
        ("apply append(A, B)", "apply append/2(A, B)"),
        ("F(A)(B)", "apply (apply F(A))(B)"),
        ("[A, B]", "[A | [B | []]]"),
        ("(X + Y)[X ↦ Y, Y ↦ 1]", "Y + 1"),
        ("[X, Y][X ↦ Y][Y |-> 1]", "[1, 1]"),
        ("fun (Z) -> (fun (Y) -> [X, Y, Z])[X ↦ Z]", "fun (Z) -> fun (Y) -> [Z, Y, Z]"),
        ("(fun (Y) -> X)[X ↦ Y]", "fun (Z) -> Y"),
        ("f(1)[f/1 ↦ id/1] + 2", "id(1) + 2"),
        ("A - 1 - -2", "(A + -1) + 2"),
        ("omega", "apply (fun f/0() -> apply f/0())()"),
        ("1 + fun (X) -> X + 2", "1 + (fun (Y) -> (Y + 2))"),
        (
            "case A of 0 then case B of 0 then 1 else 2 else 3",
            "case A of 0 then (case B of 0 then 1 else 2) else 3",
        ),
    ] {
        assert_eq!(prelude.expression(sugar), prelude.expression(plain), "{sugar}");
    }
}

#[test]
fn binders_get_indices_in_the_order_written() {
    let [x, y] = ["X", "Y"].map(Name::new);
    let pair = Term::cons(Term::name(y), Term::name(x));
    assert_eq!(expression("fun (X, Y) -> [Y | X]"), Term::lambda(&[x, y], &pair));
    let case = Term::case(Term::name(x), &pair, &Term::name(x), Term::name(y));
    assert_eq!(expression("case X of [Y | X] then X else Y"), case);
    assert_eq!(expression("let X = X in X"), Term::let_in(x, Term::name(x), &Term::name(x)));
}

#[test]
fn a_defined_name_is_its_shared_value() {
    let prelude = Definitions::prelude();
    assert_eq!(
        prelude.expression("id(1)").children()[0].address(),
        prelude.lookup("id/1").unwrap().address()
    );
    assert_eq!(prelude.expression("fun id/1(X) -> id(X)"), expression("fun f/1(X) -> f(X)"));
}

#[test]
fn goals_have_metavariables_and_conditions() {
    let goal = goal("?E[X, 1] <= ?A when X + 0, F(X) = [H | _]");
    assert_eq!(goal.relation, Relation::Below);
    assert_eq!(goal.scope(), ["?E", "X", "?A", "F"].map(Name::new));
    assert_eq!(goal.metavariable_arity(Name::new("?E")), Some(2));
    let wildcard = Term::leaf(Head::Wildcard);
    assert_eq!(goal.conditions[1].pattern, Some(Term::cons(wildcard.clone(), wildcard)));

    let goal = Definitions::new(Dialect::Erlang, "").goal("X =< 1 === X == 1 when X =:= 2 = true, X >= 0");
    assert_eq!((goal.left, goal.right), (erlang("X =< 1"), erlang("X == 1")));
    assert_eq!(goal.conditions[0].pattern, Some(Term::boolean(true)));
}

#[test]
fn readers_compose() {
    let scope = Definitions::default().assuming("X, f/1");
    let mut reader = scope.reader("f(X) under □ + 1 :: [@ | []] :: id with X := [], f/1 := fun (Y) -> Y.");
    assert_eq!(show(&reader.expression().unwrap()), "f(X)");
    assert!(!reader.accept("with") && reader.accept("under"));
    let frames = reader.frames().unwrap();
    assert_eq!(frames.iter().map(show).collect::<Vec<_>>(), ["□ + 1", "[□]"]);
    assert!(frames.iter().all(|frame| Frame::read(frame, Dialect::Calculus).is_some()));
    assert!(reader.rest().starts_with("with") && reader.accept("with"));
    assert_eq!(reader.substitution().unwrap().get(Name::new("X")), Some(&Term::nil()));
    assert_eq!(reader.finish(), Ok(()));
}

#[test]
fn the_scope_can_number_names_and_resolve_modules() {
    struct Aliased;
    impl Scope for Aliased {
        fn lookup(&self, name: &str) -> Option<Term> {
            (name == "T_3").then(|| Term::name(Name { serial: 3, text: "T".into() }))
        }

        fn remote(&self, mfa: Mfa) -> Option<Term> {
            (mfa.module == "old").then(|| expression("fun (X) -> X"))
        }
    }
    let term = Reader::new("{old:f(T_3), fun new:f/1}", Dialect::Erlang, &Aliased)
        .whole(Reader::expression)
        .unwrap();
    assert_eq!(show(&term), "{(fun (X) -> X)(T_3), fun new:f/1}");
    assert_eq!(term.free_names()[0].serial, 3);
}

#[test]
fn nesting_works_up_to_its_limit() {
    let lets = |depth| format!("{}X", "let X = 1 in ".repeat(depth));
    let deepest = expression(&lets(NESTING_LIMIT));
    assert_eq!(expression(&show(&deepest)), deepest);
    let scope = Definitions::new(Dialect::Erlang, "");
    let repeated = |opener: &str| opener.repeat(NESTING_LIMIT + 2);
    for text in [
        lets(NESTING_LIMIT + 1),
        repeated("("),
        repeated("apply "),
        repeated("- "),
        repeated("a ++ "),
        format!("begin {}", repeated("a, ")),
        format!("[a || {}b]", repeated("_ <- c, ")),
        repeated("<<"),
    ] {
        let diagnostic = scope.reader(&text).whole(Reader::expression).unwrap_err();
        assert!(diagnostic.message.contains("nesting limit of 20000"), "{diagnostic}");
    }
    let flat = expression(&format!("0{}", " + 1".repeat(100_000)));
    assert_eq!(expression(&show(&flat)), flat);
}

#[test]
fn erlang_spellings_are_what_they_stand_for() {
    for (sugar, plain) in [
        ("1 + 2 * 3 - 4", "erlang:'-'(erlang:'+'(1, erlang:'*'(2, 3)), 4)"),
        ("A ++ B -- C", "A ++ (B -- C)"),
        (
            "A ! B ! not C and D < E orelse F andalso G",
            "A ! (B ! ((((not C) and D) < E) orelse (F andalso G)))",
        ),
        ("[$a, $\\n, 16#fF, 2#1_0, 1_000, -$a]", "[97, 10, 255, 2, 1000, -97]"),
        ("\"a\\x{100}\" \"\\101\\^a\\s\"", "[97, 256, 65, 1, 32]"),
        ("<<\"a\", -1, 1:4, 2:4, \"é\"/utf8>>", "<<97, 255, 18, 195, 169>>"),
        ("M#{a => 1, b := 2}", "maps:update(b, 2, maps:put(a, 1, M))"),
        ("M:f(1)", "(erlang:make_fun(M, f, 1))(1)"),
        ("apply(F, [length(X)])", "erlang:apply(F, [erlang:length(X)])"),
        ("A<-1", "A < -1"),
        ("{case A of X -> X end, case B of X -> X end}", "{case A of X -> X end, case B of Y -> Y end}"),
        ("fun length/1", "fun erlang:length/1"),
        ("fun(X) -> a, X end(1)", "(fun (X) -> let _ = a in X)(1)"),
        ("fun F(X) -> Y = F(X), Y end", "fun f/1(X) -> let Y = f(X) in Y"),
        ("g:h(fun(X) -> X, L)", "g:h(fun(X) -> X end, L)"),
    ] {
        assert_eq!(erlang(sugar), erlang(plain), "{sugar}");
    }
    let shadowing = Definitions::new(Dialect::Erlang, "def length(X) -> 0");
    assert_eq!(shadowing.expression("length(a)"), erlang("(fun(X) -> 0 end)(a)"));
}

#[test]
fn erlang_blocks_mean_what_they_do_in_erlang() {
    for (text, expected) in [
        ("begin {A, [B] = C} = {1, [2]}, {C, B, A} end", "{[2],2,1}"),
        ("begin [_] = [1] end", "[1]"),
        ("case \"abc\" of \"ab\" ++ T -> T end", "\"c\""),
        ("case 1 of X when hd(X) -> a; X when X > 1; X < 2, X > 0 -> b end", "b"),
        ("if 1 > 2 -> a; true -> b end", "b"),
        (
            "{catch throw(a), catch exit(b), catch error(c), catch d}",
            "{a,{'EXIT',b},{'EXIT',{c,[{'?','?',0,[]}]}},d}",
        ),
        ("let Y = 1 in try throw(2) of _ -> a catch error:_ -> b; X -> {X, Y} end", "{2,1}"),
        ("let Y = 1 in try 2 of X -> {X, Y} catch _:_ -> b end", "{2,1}"),
        ("try try exit(a) catch _ -> b end catch C:R -> {C, R} end", "{exit,a}"),
        ("try 1 andalso 2 catch _:R -> R end", "{badarg,1}"),
        ("try case 1 of 2 -> a end catch _:R -> R end", "{case_clause,1}"),
        ("try a = b catch _:R -> R end", "{badmatch,b}"),
        ("case #{a => 1, b => 2} of #{b := X} then X else 0", "2"),
    ] {
        let mut host = Concrete::new(Dialect::Erlang, &NoCode);
        match run(&mut Machine::new(erlang(text)), &mut host, &Meter::with_work(1000)).ending {
            Ending::Value(value) => {
                assert_eq!(erlang_value(&value, Strings::On).unwrap(), expected, "{text}")
            }
            other => panic!("{text} ends as {other:?}"),
        }
    }
}

#[test]
fn a_relation_can_have_its_name() {
    assert_eq!(goal("X ≡ciu (Y)"), goal("X === Y"));
    assert_eq!(goal("X ≤_ctx Y"), goal("X <= Y"));
    let scope = Definitions::new(Dialect::Erlang, "");
    assert_eq!(scope.goal("X ≡ciu b"), scope.goal("X === b"));
    assert_eq!(scope.goal("X ≡b when X"), scope.goal("X === b when X"));
}
