//! The LaTeX, through pdflatex.

use std::process::Command;

use crate::samples::{self, ERLANG, MARKUP, exported};

/// The text of the PDF, with no spaces. Nothing may overflow, or be missing from its font.
fn typeset(script: &str) -> String {
    let home = exported(script, "it.tex");
    let run = |program: &str, arguments: &[&str]| {
        let output = Command::new(program).args(arguments).current_dir(home.path("")).output();
        let output = output.unwrap_or_else(|error| panic!("cannot run {program}: {error}"));
        let text = String::from_utf8_lossy(&output.stdout).into_owned();
        assert!(output.status.success(), "{text}");
        text
    };
    run("pdflatex", &["-interaction=nonstopmode", "-halt-on-error", "-no-shell-escape", "it.tex"]);
    let log = home.read("it.log");
    for complaint in ["Overfull", "Missing character", "Warning", "pk>"] {
        assert!(!log.contains(complaint), "{complaint} in\n{log}");
    }
    run("pdftotext", &["-raw", "it.pdf", "-"]).split_whitespace().collect()
}

#[test]
#[ignore = "needs pdflatex and pdftotext"]
fn investigations_are_typeset() {
    assert!(typeset(&samples::script("tour")).contains("Adding0looksharmless"));
    assert!(typeset(&samples::script("paper")).contains("add-push"));
    assert!(typeset(&format!(":load helpers.ciu\n{ERLANG}")).contains("putlast=2"));
}

#[test]
#[ignore = "needs pdflatex and pdftotext"]
fn large_terms_and_derivations_fit_the_page() {
    let text = typeset(&samples::large());
    assert!(text.contains(&"9".repeat(600)) && text.contains("D1="), "{text}");
}

#[test]
#[ignore = "needs pdflatex and pdftotext"]
fn users_text_is_printed_as_written() {
    let text = typeset(&samples::markup());
    for written in MARKUP.iter().chain(&[r"escape\u{1b}[2J", "U+1F600"]) {
        assert!(text.contains(&written.replace(' ', "")), "{written} is not in\n{text}");
    }
}

#[test]
#[ignore = "needs pdflatex and pdftotext"]
fn every_character_is_set_in_prose_and_in_code() {
    let blocks =
        ['\u{a0}'..='\u{3ff}', '\u{2000}'..='\u{22ff}', '\u{2500}'..='\u{25ff}', '\u{27e0}'..='\u{27ff}'];
    let all: String = blocks.into_iter().flatten().collect();
    let text = typeset(&format!("% a{all}\n%\n% `{all}`\n1"));
    assert_eq!([text.matches('λ').count(), text.matches("U+03FF").count()], [2, 2], "{text}");
}
