use super::takes;
use crate::syntax::{Class, Entries, PRELUDE, classify, decode, is_incomplete, position, printable};
use crate::term::Dialect;
use crate::testing::{Definitions, expression, goal};

fn entries(text: &str, dialect: Dialect) -> Vec<(usize, &str)> {
    let mut entries = Entries::new(text, takes);
    std::iter::from_fn(|| entries.next(dialect))
        .inspect(|entry| assert!(text[entry.offset..].starts_with(entry.text)))
        .map(|entry| (entry.line, entry.text))
        .collect()
}

#[test]
fn every_encoding_gives_the_same_text() {
    let clean = "% café\n1 + 2\n";
    let utf16 =
        |text: &str, bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect::<Vec<_>>();
    let marked = format!("\u{feff}{}", clean.replace('\n', "\r\n"));
    for bytes in [
        marked.as_bytes().to_vec(),
        b"% caf\xe9\r1 + 2\r".to_vec(),
        utf16(&marked, u16::to_le_bytes),
        utf16(&marked, u16::to_be_bytes),
        utf16(clean, u16::to_le_bytes),
        utf16(clean, u16::to_be_bytes),
    ] {
        assert_eq!(decode(&bytes).unwrap(), clean);
    }
    for binary in [&b"\x7fELF\0\0"[..], b"\xff\xfe1\0+", b"\xff\xfe\x00\xd8"] {
        assert!(decode(binary).unwrap_err().message.contains("not a text file"));
    }
}

#[test]
fn pasted_symbols_mean_the_plain_ones() {
    assert_eq!(expression("fun\u{a0}(X)\t→ X − 1 + –2."), expression("fun (X) -> X - 1 + -2"));
    assert_eq!(goal("fun () −> Ω ≡ X. % done"), goal("fun () -> omega === X"));
    assert_eq!(goal("X ≤ 1."), goal("X <= 1"));
}

#[test]
fn entries_continue_when_indented_or_incomplete() {
    let script = "% one\n1\n  + 2\n\n% two\n\t+ 3\nlet X = 1\nin X\ncase 1 of 0 then 1\ndef A =\n:load it's(\n:ciu X\n=== X\n4\n";
    let expected = [
        (2, "1\n  + 2\n\n% two\n\t+ 3"),
        (7, "let X = 1\nin X"),
        (9, "case 1 of 0 then 1"),
        (10, "def A ="),
        (11, ":load it's("),
        (12, ":ciu X\n=== X"),
        (14, "4"),
    ];
    assert_eq!(entries(script, Dialect::Calculus), expected);
    assert_eq!(entries("  1\n    + 2\n  3", Dialect::Calculus), [(1, "1\n    + 2"), (3, "3")]);
    assert_eq!(entries("fun(X) ->\nX\nend\n{in, \"(\"}\na", Dialect::Erlang).len(), 3);
}

#[test]
fn a_prompt_waits_only_for_what_can_be_completed() {
    let waits = |text| is_incomplete(text, Dialect::Calculus, takes);
    for text in [
        "[1,",
        "1 + % more",
        "def f(X)",
        "def X",
        "fun (X)",
        "rec f() -> 1",
        "case X of 0 then 1",
        ":ciu X",
        ":step (1",
    ] {
        assert!(waits(text), "{text}");
    }
    for text in [
        "",
        "1)",
        "[1)",
        ":ciu",
        ":help let",
        ":ciu X == Y",
        "let X = 1.",
        "case X of 0 -> 1; _ -> 2 end",
        "f(\"a",
    ] {
        assert!(!waits(text), "{text}");
    }
    let waits = |text| is_incomplete(text, Dialect::Erlang, takes);
    assert!(waits("case X of a -> fun() -> b end") && waits("try a catch _ -> b") && waits("#{a =>"));
    assert!(!waits("lists:map(fun m:f/1, queue:in(a, Q))") && !waits("f(fun(X) -> X, [])") && !waits("$("));
}

#[test]
fn large_scripts_are_read() {
    let chain: String = (1..20_000).map(|n| format!("def f{n}(X) -> f{}(X)\n", n - 1)).collect();
    let definitions = Definitions::new(Dialect::Calculus, "def f0(X) -> X").with(&chain);
    assert!(definitions.expression("f19999/1").is_closed());
    let column = format!("[\n{}0]\n1", "1,\n".repeat(100_000));
    assert_eq!(entries(&column, Dialect::Calculus).last(), Some(&(100_003, "1")));
}

#[test]
fn each_definition_of_the_prelude_has_a_comment() {
    let lines: Vec<_> = PRELUDE.lines().collect();
    for (line, entry) in entries(PRELUDE, Dialect::Calculus) {
        assert!(entry.starts_with("def ") && lines[line - 2].starts_with("% "), "{entry}");
    }
}

#[test]
fn tokens_have_classes() {
    let text = ":ciu f/1(?E) <= let X = 1 % é";
    let classes: Vec<_> =
        classify(text, Dialect::Calculus).into_iter().map(|(span, class)| (&text[span], class)).collect();
    for token in [
        (":ciu", Class::Command),
        ("f", Class::Function),
        ("?E", Class::Metavariable),
        ("<=", Class::Operator),
        ("let", Class::Keyword),
        ("X", Class::Variable),
        ("1", Class::Number),
        ("% é", Class::Comment),
    ] {
        assert!(classes.contains(&token), "{token:?} in {classes:?}");
    }
}

#[test]
fn positions_count_characters_and_controls_are_escaped() {
    assert_eq!(position("a\n→é X", 8), (2, 4));
    assert_eq!(printable("a\x1b[2J\u{202e}\n"), "a\\u{1b}[2J\\u{202e}\n");
}
