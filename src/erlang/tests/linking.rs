//! Equal terms must mean equal behaviour, and renaming should not make terms differ.

use super::{Modules, Source, answer, loaded, module};
use crate::machine::{Code, Lookup};
use crate::term::{Head, Mfa, Term};

fn function(version: &[Source], name: &str, arity: usize) -> Term {
    let Lookup::Function(function) = loaded(version).lookup(Mfa::new("m", name, arity)) else {
        panic!("no {name}")
    };
    assert!(function.is_closed());
    function
}

/// Whether `m:f/1` is the same term with each of the two texts put for `$`.
fn is_unchanged(definitions: &str, old: &str, new: &str) -> bool {
    let [old, new] = [old, new].map(|text| function(&[module("m", &definitions.replace('$', text))], "f", 1));
    old == new
}

#[test]
fn a_change_in_a_callee_is_a_change() {
    for caller in [
        "apply 'g'/1(X)",
        "call 'm':'g'(X)",
        "fun 'm':'g'/1",
        "call 'erlang':'make_fun'('m', 'g', 1)",
        "call X:'g'(1)",
        "call 'm':X(1)",
        "call X:X(1)",
        "call 'erlang':'apply'('m', 'g', X)",
        "call 'erlang':'apply'(X, X, X)",
        "call 'erlang':'make_fun'(X, 'g', X)",
        "fun 'erlang':'apply'/3",
        "call X:'apply'('m', 'g', [1])",
        "call 'erlang':'spawn'('m', 'g', [X])",
        "call 'timer':'tc'('m', 'g', [X])",
        "receive <_> when 'true' -> apply 'g'/1(X) after 0 -> 0",
    ] {
        let definitions = format!("'f'/1 = fun (X) -> {caller}\n'g'/1 = fun (X) -> $");
        assert!(!is_unchanged(&definitions, "1", "2"), "{caller}");
        assert!(is_unchanged(&definitions, "1", "1"), "{caller}");
    }
}

#[test]
fn a_change_that_no_call_can_reach_is_none() {
    for caller in ["call X:'other'(1)", "call X:'g'(1, 2)", "call 'n':X(1)", "call 'ets':'lookup'('m', X)"] {
        assert!(
            is_unchanged(&format!("'f'/1 = fun (X) -> {caller}\n'g'/1 = fun (X) -> $"), "1", "2"),
            "{caller}"
        );
    }
}

#[test]
fn unsupported_constructs_keep_all_their_parts() {
    let in_pattern = "case X of <#{#<A>(8,1,'integer',[]), #<B>($)}#> when 'true' -> A end";
    for (body, old, new) in [
        ("#{#<X>($,1,'integer',['unsigned','big'])}#", "8", "16"),
        ("#{#<X>(8,1,'integer',['unsigned',$])}#", "'big'", "'little'"),
        (in_pattern, "8,1,'integer',[]", "8,2,'integer',[]"),
        (in_pattern, "X,1,'integer',[]", "8,1,'integer',[]"),
        ("case X of <#{#<A>(8,1,'integer',[]), #<B>(8,1,'integer',[])}#> when 'true' -> $ end", "A", "B"),
        ("receive <$> when 'true' -> 1 after 0 -> 0", "'a'", "'b'"),
        ("receive after $ -> 0", "1", "2"),
        ("primop $()", "'recv_next'", "'remove_message'"),
        ("primop 'recv_wait_timeout'($)", "1", "2"),
    ] {
        assert!(!is_unchanged(&format!("'f'/1 = fun (X) -> {body}"), old, new), "{body}");
    }
}

#[test]
fn module_info_depends_on_the_exports() {
    assert!(!is_unchanged(
        "'f'/1 = fun (X) -> call 'erlang':'get_module_info'('m', X)\n'$'/0 = fun () -> 1",
        "a",
        "b"
    ));
}

#[test]
fn names_and_source_order_do_not_matter() {
    let first = "'f'/1 = fun (X) -> apply 'b_'/1(X)
                 'a_'/1 = fun (X) -> {apply 'b_'/1(X)}
                 'b_'/1 = fun (X) -> [apply 'c_'/1(X)]
                 'c_'/1 = fun (X) -> {apply 'a_'/1(X), 1}";
    let second = "'x_'/1 = fun (A) -> {apply 'z_'/1(A), 1}
                  'y_'/1 = fun (B) -> [apply 'x_'/1(B)]
                  'z_'/1 = fun (C) -> {apply 'y_'/1(C)}
                  'f'/1 = fun (D) -> apply 'y_'/1(D)";
    assert_eq!(function(&[module("m", first)], "f", 1), function(&[module("m", second)], "f", 1));
}

#[test]
fn a_letrec_is_split_and_keeps_its_scope() {
    let code = loaded(&[module(
        "m",
        "'f'/2 = fun (N, K) -> letrec 'e'/1 = fun (X) -> case X of 0 when 'true' -> apply 'k'/0() \
         _ when 'true' -> apply 'o'/1(call 'erlang':'-'(X, 1)) end \
         'o'/1 = fun (X) -> [N | apply 'e'/1(call 'erlang':'-'(X, 1))] 'k'/0 = fun () -> [K] in {apply 'e'/1(N), K}
         'k'/0 = fun () -> 'shadowed'",
    )]);
    assert_eq!(answer("m:f(4, k)", &code), "{[4,4,k],k}");
}

#[test]
fn each_version_calls_itself() {
    let version = |result: &str| {
        [
            module("a", "'static'/0 = fun () -> call 'b':'g'()\n'dynamic'/1 = fun (M) -> call M:'g'()"),
            module("b", &format!("'g'/0 = fun () -> '{result}'")),
        ]
    };
    let mut code = Modules::default();
    code.load(&version("before"), Some("old")).unwrap();
    assert!(answer("b:g()", &code).starts_with("unsupported"));
    code.load(&version("since"), None).unwrap();
    assert_eq!(
        answer("{old_a:static(), old_a:dynamic(b), a:static(), a:dynamic(b)}", &code),
        "{before,before,since,since}"
    );
    assert_eq!(answer("old_a:dynamic(a)", &code), "error undef");
    assert_eq!(answer("old_a:dynamic(z)", &code), "not loaded z:g/0");
}

#[test]
fn a_stub_behaves_as_its_built_in() {
    let lists = module(
        "lists",
        "'reverse'/1 = fun (L) -> apply 'reverse'/2(L, [])\n'reverse'/2 = fun (A, B) -> call 'erlang':'nif_error'('undef')",
    );
    let mut code = Modules::default();
    code.load(&[lists], Some("old")).unwrap();
    assert_eq!(answer("{old:reverse([1, 2]), old:reverse([1], [2])}", &code), "{[2,1],[1,2]}");
}

#[test]
fn operands_that_are_not_values_run_from_left_to_right_but_for_a_tail() {
    let (one, two) = ("call 'erlang':'throw'(X)", "call 'erlang':'throw'(2)");
    for body in [
        format!("[{two} | {one}]"),
        format!("~{{'b' => {one}, 'a' => {two}}}~"),
        format!("call X:{one} ({two})").replace(one, &format!("( {one} -| [] )")),
    ] {
        assert_eq!(
            answer("m:f(1)", &loaded(&[module("m", &format!("'f'/1 = fun (X) -> {body}"))])),
            "throw 1",
            "{body}"
        );
    }
}

#[test]
fn functions_keep_their_names_and_lines() {
    let mut code = Modules::default();
    let loaded = code
        .load(&[module("m", "'f'/1 = fun (X) ->\n%% Line 7\n{call 'erlang':'abs'(X)}")], Some("old"))
        .unwrap();
    let function = &loaded[0].exports[&("f".into(), 1)];
    assert_eq!(function.signature().unwrap().module.0, Some("old".into()));
    assert_eq!(function.function_name(), Some("f".into()));
    let call = &function.children()[0].children()[0];
    assert_eq!(
        (call.head(), call.location().map(|at| (at.module.as_str(), at.line))),
        (&Head::Apply, Some(("old", 7)))
    );
}

#[test]
fn a_call_takes_the_line_of_its_module() {
    let text = "'f'/1 = fun (X) ->\n%% Line 7\nlet Y = call %% Line 9\n'erlang':'self'() in {Y}";
    let function = function(&[module("m", text)], "f", 1);
    let lines: Vec<_> =
        function.children()[0].children().iter().map(|part| part.location().unwrap().line).collect();
    assert_eq!(lines, [9, 7]);
}

#[test]
fn a_failed_load_changes_nothing() {
    let mut code = loaded(&[module("m", "'f'/0 = fun () -> 1")]);
    let twice = [module("m", "'f'/0 = fun () -> 2"), module("m", "'f'/0 = fun () -> 3")];
    assert!(code.load(&twice, None).unwrap_err().to_string().contains("is also in"));
    assert_eq!(answer("m:f()", &code), "1");
}
