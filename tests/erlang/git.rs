//! `ciu diff --git`.

use std::fs;

use crate::{Sandbox, snapshot};

/// A repository with one commit, since which only a header has changed.
fn repository() -> Sandbox {
    let sandbox = Sandbox::with_erlang();
    sandbox
        .write("app/src/a.erl", "-module(a). -export([f/0, g/0]). -include(\"a.hrl\"). f() -> ?N. g() -> 0.");
    sandbox.write("app/src/gone.erl", "-module(gone). -export([f/0]). f() -> 0.");
    sandbox.write("headers/a.hrl", "-define(N, 1).");
    sandbox.write(".gitignore", "deps\n");
    let commit = ["-c", "user.name=test", "-c", "user.email=test@example.invalid", "commit", "-qm", "Start"];
    for arguments in [&["init", "-q"][..], &["add", "."], &commit] {
        assert!(
            sandbox
                .command("git", "")
                .args(arguments)
                .output()
                .expect("this test needs git")
                .status
                .success()
        );
    }
    sandbox.write("headers/a.hrl", "-define(N, 2).");
    sandbox
}

#[test]
#[ignore = "needs Erlang and git"]
fn a_revision_is_compared_with_its_own_headers_and_nothing_changes() {
    let sandbox = repository();
    fs::remove_file(sandbox.path("app/src/gone.erl")).unwrap();
    sandbox.write("app/src/fresh.erl", "-module(fresh). -export([f/0]). f() -> 0.");
    sandbox.write("deps/ignored.erl", "not Erlang");
    let before = snapshot(&sandbox.path(""));
    let all = ["a:f/0 refuted", "a:g/0 proved", "fresh:f/0 added", "gone:f/0 removed"];
    assert_eq!(sandbox.ciu(&["diff", "--json", "-I", "headers", "--git", "HEAD"]).verdicts(), all);
    let within = |path| {
        sandbox.ciu_within("app", &["diff", "--json", "-I", "../headers", "--git", "HEAD", path]).verdicts()
    };
    assert_eq!(within("src/a.erl"), all[..2]);
    assert_eq!(within("src/gone.erl"), all[3..]);
    assert_eq!(snapshot(&sandbox.path("")), before);
}

#[test]
#[ignore = "needs Erlang and git"]
fn a_header_found_from_the_working_directory_is_the_revisions_too() {
    let done = repository().ciu_within("headers", &["diff", "--json", "--git", "HEAD", "../app/src/a.erl"]);
    assert_eq!(done.verdicts(), ["a:f/0 refuted", "a:g/0 proved"]);
}

#[test]
#[ignore = "needs Erlang and git"]
fn bad_revisions_and_paths_are_refused() {
    let sandbox = repository();
    sandbox.ciu(&["diff", "--git", "nowhere"]).assert_refused("no revision `nowhere`");
    sandbox.ciu(&["diff", "--git=--help"]).assert_refused("no revision `--help`");
    sandbox.ciu(&["diff", "--git", "HEAD", "app", "typo"]).assert_refused("typo is neither in HEAD");
    sandbox.ciu(&["diff", "--git", "HEAD", "headers"]).assert_refused("has a .erl or .core file");
    Sandbox::with_erlang().ciu(&["diff", "--git", "HEAD"]).assert_refused("git failed");
}
