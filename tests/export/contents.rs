//! What the two formats say, read with no browser and no TeX.

use crate::samples::{self, ERLANG, LONG_RUN, MARKUP, recorded};
use crate::support::{Home, project};

fn both(home: &Home) -> [String; 2] {
    ["html", "latex"]
        .map(|format| home.ciu(&["export", "it.ron", "--format", format], "").expect(0, "").out.clone())
}

/// What a reader sees of a page's body, if it is all unfolded.
fn visible(html: &str) -> String {
    visible_part(html.split_once("<body>").unwrap().1.rsplit_once("<script>").unwrap().0)
}

fn visible_part(body: &str) -> String {
    let text: String =
        body.split('<').map(|part| part.split_once('>').map_or(part, |(_, text)| text)).collect();
    text.replace("&lt;", "<").replace("&gt;", ">").replace("&quot;", "\"").replace("&amp;", "&")
}

#[track_caller]
fn assert_has(text: &str, parts: &[&str]) {
    for part in parts {
        assert!(text.contains(part), "{part:?} is not in\n{text}");
    }
}

#[test]
fn a_witness_has_its_substitution_its_context_and_both_runs() {
    let [html, latex] = both(&recorded(
        "% Order `matters`.\n% - It\n% does.\n%\n% So.\n:ciu [A, B] === [B, A] when int(A), int(B)",
    ));
    assert_has(
        &html,
        &[
            "<p>Order <code>matters</code>.</p>\n<p>- It\ndoes.</p>\n<p>So.</p>",
            "<h2>left</h2>",
            "<h2>right</h2>",
        ],
    );
    assert_has(&visible(&html), &["1 refuted", "A := ", "B := ", "  in  ", "case-push"]);
    assert_has(&latex, &[r"\ciucomment{Order ", r"\begin{ciuwitness}", "{case-push}"]);
}

#[test]
fn each_run_of_a_witness_ends_where_the_kernel_says() {
    for goal in ["X + 0 === X", "sum(upto(50)) === length(upto(50))"] {
        let home = recorded(&format!(":ciu {goal}"));
        let [html, _] = both(&home);
        let runs: Vec<_> = html.split("<div class=\"run\">").skip(1).collect();
        assert_eq!(runs.len(), 2);
        for run in runs {
            let last = run.rsplit_once("<span class=\"step\">").unwrap().1.split('<').next().unwrap();
            let ending = visible_part(run.split_once("</ol>").unwrap().1);
            assert!(
                [format!("after {last} step"), format!("by step {last} ")]
                    .iter()
                    .any(|it| ending.contains(it)),
                "{ending}"
            );
        }
    }
}

#[test]
fn a_proof_is_set_once_whether_or_not_it_is_asked_for() {
    for (why, opening) in [("", "<details class=\"proof\">"), (":why", "<details class=\"proof\" open>")] {
        let [html, latex] = both(&recorded(&format!(":ciu X + 1 === 1 + X\n{why}")));
        assert_has(&html, &[opening]);
        assert_eq!(html.matches("<details").count(), html.matches("</details>").count());
        assert_eq!([&html, &latex].map(|text| text.matches("Left to right.").count()), [1, 1]);
    }
    let [html, _] = both(&recorded(":prove swap: X + 1 === 1 + X\nauto\nauto\n:qed"));
    assert_has(&visible(&html), &["1 proved", "theorem swap: ", "Left to right."]);
}

#[test]
fn derivations_have_a_rule_for_each_step() {
    let [html, latex] = both(&recorded(":terminates 1 + 2\n:scope X + 1"));
    let rules: Vec<_> =
        latex.lines().filter_map(|line| line.strip_prefix(r"\infer")?.split('}').next()).collect();
    let rules = rules.join(" ").replace(r"[\ciurule{", ":");
    assert_eq!(
        rules,
        r"0:value 1:add 1:add-right 1:add-push [no rule]0:\ciubad{not in scope 1:value 0:literal 1:value 2:add"
    );
    assert_eq!(html.matches("<div class=\"inference").count(), 9);
    assert_has(&html, &["&dArr;<sup>3</sup>", "inference fails", "not scoped"]);
}

#[test]
fn long_runs_and_values_are_cut_and_say_so() {
    let [html, latex] = both(&recorded(&format!("{LONG_RUN}\nupto(20000)")));
    assert_eq!((html.matches("<li>").count(), latex.matches("\\ciustate{").count()), (200, 40));
    for text in [visible(&html), latex.replace("\\ ", " ")] {
        assert_has(&text, &[" steps left out", " more characters left out"]);
    }
}

#[test]
fn erlang_and_loaded_scripts_are_shown() {
    let [html, _] = both(&recorded(&format!(":load helpers.ciu\n{ERLANG}")));
    assert_has(
        &visible(&html),
        &["It ran 1 entry", "Twice as much.", "call-remote", "put last = 2", "1 refuted"],
    );
}

#[test]
fn the_transcript_of_a_diff_is_exported() {
    let home = Home::new();
    let [old, new] = ["old", "new"].map(|version| project(&format!("tests/erlang/core/{version}/jobs.core")));
    home.ciu(&["diff", old.to_str().unwrap(), new.to_str().unwrap(), "--record", "it.ron"], "").expect(1, "");
    let [html, latex] = both(&home);
    assert_has(&html, &["entry proved", "entry refuted", "stepper witness"]);
    assert_has(&latex, &[r"\begin{ciuproof}", r"\begin{ciuwitness}"]);
}

#[test]
fn users_text_stays_text() {
    let [html, latex] = both(&recorded(&samples::markup()));
    assert_has(&visible(&html), &MARKUP);
    assert_eq!(
        ["<script", "</script", "</style", "<!--", "<img"].map(|tag| html.matches(tag).count()),
        [1, 1, 1, 1, 0]
    );
    let body = latex.split_once("\\begin{document}").unwrap().1.replace("%\n", "");
    assert_eq!(
        [r"\input", r"\end{document}", "^^", "%", "$", "#", "&"].map(|it| body.matches(it).count()),
        [0, 1, 0, 0, 0, 0, 0]
    );
    assert_eq!(body.matches('{').count(), body.matches('}').count());
    assert_has(&body, &[r"\ciumissing{1F600}", r"\ciusign{\lambda}", r"\H{o}"]);
    for text in [html, latex] {
        assert!(text.chars().all(|letter| matches!(letter, ' '..='~' | '\n')));
    }
}
