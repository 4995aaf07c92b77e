use std::fmt::Write;

use crate::syntax::{Diagnostic, Reader};
use crate::term::Dialect;
use crate::testing::Definitions;

/// Each mistake with its labels beneath it, its message and its hint.
fn report<T>(
    scope: &Definitions,
    read: fn(&mut Reader) -> Result<T, Diagnostic>,
    mistakes: &[&str],
) -> String {
    let mut report = String::new();
    for text in mistakes {
        let Err(diagnostic) = scope.reader(text).whole(read) else { panic!("`{text}` is accepted") };
        writeln!(report, "{}", text.escape_debug().to_string().replace("\\\"", "\"").replace("\\'", "'"))
            .unwrap();
        for label in &diagnostic.labels {
            let marks = "^".repeat(label.span.len().max(1));
            writeln!(report, "{}{marks} {}", " ".repeat(label.span.start), label.text).unwrap();
        }
        writeln!(report, "error: {diagnostic}").unwrap();
        diagnostic.hint.iter().for_each(|hint| writeln!(report, "hint: {hint}").unwrap());
        report.push('\n');
    }
    report
}

#[test]
fn expressions() {
    let mistakes = [
        "lenght([1])",
        "append([1])",
        "fun (Acc) -> Ac + Acx",
        "Y",
        "Length([])",
        "fun (x) -> x",
        "fun (X) -> x",
        "map(id, [])",
        "fun (F) -> f(1)",
        "case 1 of 0 then 1",
        "case 1 of 0 -> 1; _ -> 2 end",
        "case 1 of 0 than 1 else 2",
        "case [] of [X | X] then 1 else 2",
        "case [] of [h | t] then 1 else 2",
        "fun f/2(X) -> X",
        "fun (X) -> X end",
        "fun id/1",
        "let X = 1",
        "let [X] = [1] in X",
        "let X = 1, Y = 2 in X",
        "X = 1",
        "f(X) -> X",
        "X === X",
        "[1, 2",
        "[1 2]",
        "(1))",
        "let X = 1 in 2 - X",
        "2 * 3",
        "{1, 2}",
        "1.5",
        "true",
        "lists:sum([])",
        "[1] ++ [2]",
        "if 1 then 2 else 3",
        "_",
        "?E",
        "@ + 1",
        "1 \x1b",
    ];
    insta::assert_snapshot!(report(&Definitions::prelude(), |reader| reader.expression(), &mistakes));
}

#[test]
fn definitions_goals_and_contexts() {
    let scope = Definitions::prelude().assuming("A");
    let definitions = [
        "def x = 1",
        "def F(X) -> X",
        "def f(X) = X",
        "def f(0) -> 1",
        "def f(X) -> A",
        "def f(X) -> g(X)",
        "def in(X) -> X",
    ];
    let goals = [
        "X == X",
        "X",
        "?E[X] === ?E",
        "?E[X + 1] === X",
        "g(X) === X",
        "X === X === X",
        "X === X where int(X)",
        "e1 + 0 <= e1",
    ];
    let report = report(&scope, |reader| reader.definition(), &definitions)
        + &report(&scope, |reader| reader.goal(), &goals)
        + &report(&scope, |reader| reader.frames(), &["1", "@ + @"])
        + &report(&scope, |reader| reader.names(), &["X, f"])
        + &report(&scope, |reader| reader.substitution(), &["X := 1 + 1", "X := 1, X := 2"]);
    insta::assert_snapshot!(report);
}

#[test]
fn erlang() {
    let mistakes = [
        "1 < 2 < 3",
        "1 != 2",
        "lenght([])",
        "\"abc",
        "1.0e999",
        "2#12",
        "<<1.5/float>>",
        "fun(<<A/binary, B>>) -> A end",
        "fun(N, <<A:N>>) -> A end",
        "#{a := 1}",
        "#point{}",
        "#{K => 1 || K <- [1]}",
        "[X || X <- [1], max(X, 1) > 0]",
        "erlang:div(1, 2)",
        "begin case 1 of 1 -> X = a; _ -> b end, X end",
        "begin {X = 1}, X end",
        "{X = 1, X = 2}",
        "begin hd(X) = 1 end",
        "fun(X) -> a; (Y, Z) -> b end",
        "fun F(0) -> a; G(1) -> b end",
        "fun F(F) -> F end",
        "receive a -> b end",
        "{1, 2 3}",
        "{1, * 2}",
    ];
    insta::assert_snapshot!(report(
        &Definitions::new(Dialect::Erlang, ""),
        |reader| reader.expression(),
        &mistakes
    ));
}

#[test]
fn a_variable_that_only_looks_like_another_gets_a_warning() {
    let warned = |scope: &Definitions, text: &'static str| {
        let mut reader = scope.reader(text);
        reader.goal().unwrap();
        reader.warnings().iter().map(|warning| warning.labels[0].span.start).collect::<Vec<_>>()
    };
    let (calculus, erlang) = (Definitions::prelude(), Definitions::new(Dialect::Erlang, ""));
    assert_eq!(warned(&calculus, "X === Y when X = Y"), [17]);
    assert!(warned(&calculus, "X === Y when X = [H | _]").is_empty());
    assert_eq!(warned(&erlang, "case A of X -> 1 end === X"), [10]);
    assert_eq!(warned(&erlang, "begin case A of X -> 1 end, X end === A"), [16, 28]);
    assert!(warned(&erlang, "case A of X -> 1 end === case A of X -> 1 end").is_empty());
}
