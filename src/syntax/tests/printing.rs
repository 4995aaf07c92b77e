use crate::syntax::{Class, Printer, Strings, TooLarge, erlang_source, erlang_value};
use crate::term::spelling::float_text;
use crate::term::{Dialect, Head, Integer, Linear, Name, Term};
use crate::testing::{Definitions, Generator, erlang, expression, goal, show};

fn calculus() -> Printer<'static> {
    Printer::new(Dialect::Calculus)
}

fn show_erlang(term: &Term) -> String {
    Printer::new(Dialect::Erlang).term(term).unwrap().to_string()
}

#[test]
fn random_terms_read_back_at_any_width() {
    let names = ["X", "Y1", "f/1", "g/0"].map(Name::new);
    let scope = Definitions::default().assuming("X, Y1, f/1, g/0");
    for seed in 0..3000 {
        let term = Generator::new(seed).open(&names[..seed as usize % 5], 5 + seed as usize % 90);
        let printer = Printer { width: [None, Some(10), Some(60)][seed as usize % 3], ..calculus() };
        let text = printer.term(&term).unwrap();
        assert_eq!(scope.expression(text.as_str()), term, "seed {seed}: {text}");
        assert_eq!(text.spans().map(|span| span.text).collect::<String>(), text.as_str());
    }
}

#[test]
fn tidy_text_prints_as_it_was_written() {
    for text in [
        "fun f/2(X, _) -> case X of [H, 1 | _] then f(H, X - 1) else omega",
        "let X = 1 in let X = X + 1 in [X, -2 | X]",
        "rec go/0() -> go() in (fun (F) -> F(1)(2))(go/0)",
        "1 + (2 + 3) + (let _ = 0 in 4)",
        "?E[X, fun (Y) -> ?A] + (-1)(2)",
    ] {
        assert_eq!(show(&expression(text)), text);
    }
    let text = "?A + X <= X when X + 0, F(X) = [_ | 1]";
    assert_eq!(calculus().goal(&goal(text)).unwrap().as_str(), text);
}

#[test]
fn erlang_expressions_print_as_they_were_written() {
    for text in [
        "{ok,[1,a|b],\"a\\nb\",'Two words',-2.5,1.0e308,<<\"ab\">>,<<1,2:3>>,'omega',fun m:f/1}",
        "(X + 1) * -Y - (2 - Z) =:= 3 andalso not X orelse erlang:self() ! [X] ++ Y",
        "catch queue:in((a)(1), fun(X) -> a / 2 end)",
        "case X of {A, B = [_ | _]} -> A; #{k := V} -> V; _ -> 0 end",
        "case X of {'in', Y} then fun f/0() -> f() end else maps:put(a, 1, #{})",
    ] {
        assert_eq!(show_erlang(&erlang(text)), text);
    }
}

#[test]
fn binders_give_way_to_free_and_defined_names() {
    let open = expression("fun (X) -> X + Y");
    let captured = open.substitute(&[(Name::new("Y"), expression("X"))].into_iter().collect());
    assert_eq!(show(&captured), "fun (X1) -> X1 + X");

    let definitions = Definitions::new(Dialect::Calculus, "def f(X) -> X\ndef G = f/1");
    let term = Definitions::new(Dialect::Calculus, "def g(X) -> X").expression("fun f/1(X) -> f(g(X))");
    assert_eq!(definitions.expression(&definitions.show(&term)), term);
}

#[test]
fn defined_functions_print_by_name_only_when_asked() {
    let prelude = Definitions::prelude();
    let term = prelude.expression("map(id/1, [])");
    assert_eq!(prelude.show(&term), "map(id/1, [])");
    assert_eq!(expression(&show(&term)), term);
    let definition = calculus().definition(Name::new("id/1"), &prelude.expression("id/1")).unwrap();
    assert_eq!(definition.as_str(), "def id/1(X) -> X");
}

#[test]
fn long_terms_break_at_their_structure() {
    let term =
        expression("fun append/2(L, R) -> case L of [H | T] then [H | append(T, R)] else let X = R in X");
    let text = Printer { width: Some(36), ..calculus() }.term(&term).unwrap();
    let expected =
        "fun append/2(L, R) ->\n  case L of [H | T] then\n    [H | append(T, R)]\n  else let X = R in X";
    assert_eq!(text.as_str(), expected);
}

#[test]
fn sums_show_their_coefficients() {
    let [x, y] = [Name::new("X"), Name { serial: 3, text: "T".into() }].map(Linear::unknown);
    let sum = x.times(&Integer::from(2)).minus(&y).plus(&Linear::number(-1));
    assert_eq!(show(&sum.to_term()), "2*X - T_3 - 1");
}

#[test]
fn brief_text_keeps_to_its_columns() {
    let long = Term::list((1..1000).map(Term::int));
    assert_eq!(calculus().brief(&long, 20).as_str(), "[1, 2, 3, 4, 5, …]");
    assert_eq!(Printer { ascii: true, ..calculus() }.brief(&long, 20).as_str(), "[1, 2, 3, 4, 5, ...]");
    for seed in 0..300 {
        let (term, columns) = (Generator::new(seed).closed(60), seed as usize);
        let (brief, whole) = (calculus().brief(&term, columns), calculus().term(&term).unwrap());
        assert!(brief.width() <= columns, "{brief}");
        assert_eq!(brief == whole, whole.width() <= columns, "{whole}");
    }
}

#[test]
fn one_node_is_highlighted() {
    let term = expression("[F(1), F(1)]");
    let second = &term.children()[1].children()[0];
    let text = Printer { highlight: Some(second), ..calculus() }.term(&term).unwrap();
    let marked: String = text.spans().map(|span| if span.highlighted { span.text } else { "." }).collect();
    assert_eq!(marked, ".....F(1).");
    assert_eq!(text.spans().nth(1).map(|span| (span.text, span.class)), Some(("F", Class::Variable)));
}

#[test]
fn huge_values_print_or_fail_without_recursion() {
    let doubled = (0..200).fold(Term::nil(), |half, _| Term::cons(half.clone(), half));
    assert_eq!(calculus().term(&doubled), Err(TooLarge));
    assert_eq!(erlang_value(&doubled, Strings::On), Err(TooLarge));
    assert!(calculus().brief(&doubled, 80).width() > 20);

    let long = Term::list((0..1_000_000).map(|_| Term::int(7)));
    let text = Printer { width: Some(80), ..calculus() }.term(&long).unwrap();
    assert_eq!(text.as_str().matches('7').count(), 1_000_000);
    assert!(text.as_str().lines().all(|line| line.len() <= 80));

    let nested = (0..100_000).fold(Term::nil(), |inner, _| Term::list([inner]));
    assert_eq!(calculus().term(&nested).unwrap().as_str().len(), 200_002);
}

#[test]
fn floats_print_as_erlang_prints_them() {
    let cases = [
        (0.0, "0.0"),
        (-0.0, "-0.0"),
        (100.0, "100.0"),
        (1000.0, "1.0e3"),
        (0.0001, "0.0001"),
        (0.00001, "1.0e-5"),
        (123456.0, "123456.0"),
        (9007199254740992.0, "9.007199254740992e15"),
        (1259266790452956.0 + 0.25, "1259266790452956.2"),
        (0.1 + 0.2, "0.30000000000000004"),
    ];
    for (number, text) in cases {
        assert_eq!(float_text(number), text);
    }
}

#[test]
fn erlang_values_show_strings_only_when_asked() {
    let map = Term::new(Head::Map, [erlang("a"), erlang("\"hi\""), erlang("'\\e[0m'"), erlang("<<\"A\">>")]);
    assert_eq!(erlang_value(&map, Strings::On).unwrap(), "#{a => \"hi\",'\\e[0m' => <<\"A\">>}");
    assert_eq!(erlang_value(&map, Strings::Off).unwrap(), "#{a => [104,105],'\\e[0m' => <<65>>}");
    assert_eq!(
        erlang_value(&erlang("[omega(), 'end', in]").children()[1], Strings::On).unwrap(),
        "['end',in]"
    );
}

#[test]
fn erlang_source_binds_each_variable_once() {
    for (text, source) in [
        ("m:f(fun (X) -> let _ = self() ! X in ok)", "m:f(fun(X) -> self() ! X, ok end)"),
        (
            "fun (X) -> case X of [X] then X else omega",
            "fun(X) -> case X of [X1] -> X1; _ -> (fun F() -> F() end)() end end",
        ),
        ("rec f(N) -> f(N) in f(1)", "begin F = fun F1(N) -> F1(N) end, F(1) end"),
        (
            "try m:f() catch _:R -> R end",
            "try m:f() catch Class:Reason -> case {Class,Reason,[]} of {_,R,_} -> R end end",
        ),
        ("[m:a(), m:b()]", "[m:a(),m:b()]"),
    ] {
        assert_eq!(erlang_source(&erlang(text)).unwrap(), source);
        erlang(source);
    }
    assert!(erlang_source(&erlang("X")).is_err());
}
