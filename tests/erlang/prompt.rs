//! Erlang that is typed at the prompt means what it does once `erlc` has compiled it.

use crate::Sandbox;
use crate::beam::project_file;

fn fixture(name: &str) -> String {
    std::fs::read_to_string(project_file("tests/erlang/prompt").join(name)).unwrap()
}

/// The definitions, and each entry with its result.
fn cases(text: &str) -> (Vec<&str>, Vec<(&str, &str)>) {
    let lines = text.lines().filter(|line| !line.is_empty() && !line.starts_with('%'));
    let (definitions, entries): (Vec<_>, Vec<_>) = lines.partition(|line| line.starts_with("def "));
    (definitions, entries.into_iter().map(|line| line.split_once("  ==>  ").expect(line)).collect())
}

fn assert_results(entries: &[(&str, &str)], found: &[String]) {
    assert_eq!(entries.len(), found.len());
    let wrong = entries.iter().zip(found).filter(|((_, expected), found)| expected != found);
    let wrong: Vec<_> =
        wrong.map(|((entry, expected), found)| format!("{entry}: {found}, not {expected}")).collect();
    assert!(wrong.is_empty(), "{}", wrong.join("\n"));
}

fn check_at_the_prompt(sandbox: &Sandbox, module: &str) {
    let text = fixture("cases.txt");
    let (definitions, entries) = cases(&text);
    let typed: String = entries.iter().map(|(entry, _)| format!("{entry}.\nf().\n")).collect();
    sandbox.write(module, &fixture(module));
    sandbox.write("cases.ciu", &format!(":load {module}\n{}\n{typed}", definitions.join(".\n")));
    let done = sandbox.ciu(&["run", "--json", "cases.ciu"]);
    let result = |line: &str| {
        let answer: serde_json::Value = serde_json::from_str(line).unwrap();
        match ["value", "class", "reason"].map(|field| answer[field].as_str()) {
            [Some(value), ..] => value.to_owned(),
            [_, Some(class), Some(reason)] => format!("{class}:{reason}"),
            _ => panic!("{line}"),
        }
    };
    let found: Vec<_> = done.stdout.lines().skip(1 + definitions.len()).step_by(2).map(result).collect();
    assert_results(&entries, &found);
}

#[test]
fn typed_erlang_gives_the_recorded_results() {
    check_at_the_prompt(&Sandbox::without_erlang(), "shapes.core");
}

#[test]
#[ignore = "needs Erlang"]
fn the_compiler_gives_the_same_results() {
    let sandbox = Sandbox::with_erlang();
    check_at_the_prompt(&sandbox, "shapes.erl");

    let text = fixture("cases.txt");
    let (definitions, entries) = cases(&text);
    let functions: String = definitions.iter().map(|line| format!("{}.\n", &line["def ".len()..])).collect();
    let thunks: Vec<_> = entries.iter().map(|(entry, _)| format!("fun() -> {entry} end")).collect();
    let main = r#"main() ->
        io:setopts([{encoding, unicode}]),
        [try erase(), F() of V -> io:format("~0tp~n", [V]) catch C:R -> io:format("~w:~0tp~n", [C, R]) end || F <- cases()]."#;
    let module = fixture("shapes.erl").replace("origin/0", "origin/0, main/0");
    sandbox
        .write("shapes.erl", &format!("{module}{functions}cases() -> [{}].\n{main}\n", thunks.join(",\n")));
    let run = |program, arguments: &[&str]| {
        let done = sandbox.command(program, "").args(arguments).output().unwrap();
        let printed = String::from_utf8(done.stdout).unwrap();
        assert!(done.status.success(), "{printed}");
        printed
    };
    run("erlc", &["-W0", "shapes.erl"]);
    let printed = run("erl", &["-noshell", "-s", "shapes", "main", "-s", "init", "stop"]);
    assert_results(&entries, &printed.lines().map(str::to_owned).collect::<Vec<_>>());
}
