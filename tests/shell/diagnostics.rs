//! What a newcomer's mistakes look like.

use crate::support::{Ask, Home};

const MISTAKES: [&str; 30] = [
    "lenght([1])",
    "length(1, 2)",
    "let x = 1 in x",
    "case 1 of 1 then 2",
    "1 + Y",
    "X + 1 === 1 + X",
    "def X = 1 + []",
    "help",
    "auto",
    ":tarce 1",
    ":def f(X) -> X",
    ":trace",
    ":trace --call 1",
    ":undo 2",
    ":ciu f(X) === X",
    ":ciu name: X == X",
    ":step 1 under fun () -> @",
    ":back",
    ":witness both",
    ":why",
    ":prove X === X",
    ":qed",
    ":subst X",
    ":set feul 1",
    ":set fuel 1,5",
    ":dialect lisp",
    ":defs revrse",
    ":help proove",
    ":load absent.ciu",
    ":load broken.ciu",
];

#[test]
fn mistakes_are_pointed_at_with_a_way_out() {
    let home = Home::new();
    home.write("broken.ciu", "% A comment.\ndef f(X) ->\n  X + Z\n");
    let mut session = home.session();
    let shown: Vec<_> =
        MISTAKES.iter().map(|entry| format!("ciu> {entry}\n{}", session.refusal(entry))).collect();
    insta::assert_snapshot!(shown.join("\n").replace(&home.path("").display().to_string(), ""));
}

#[test]
fn a_fault_far_along_a_line_is_still_marked_briefly() {
    let entry = format!("[{}Y]", "1, ".repeat(50_000));
    let error = ciu::Session::new().enter(&entry).unwrap_err();
    assert_eq!(error.position(), Some((1, 150_002)));
    assert!(error.to_string().len() < 500 && error.to_string().contains("1, Y]"), "{error}");
}
