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
        "<<X>>",
        "#{a := 1}",
        "#point{}",
        "[X || X <- [1]]",
        "erlang:div(1, 2)",
        "fun(X) -> case 1 of X -> a end end",
        "fun(X) -> a; (Y) -> b end",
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
