//! `ciu diff --git`.

use std::fs;

use crate::{Done, Sandbox, module, snapshot};

fn git(sandbox: &Sandbox, folder: &str, arguments: &[&str]) {
    let identity = ["-c", "user.name=test", "-c", "user.email=test@example.invalid"];
    let done =
        sandbox.command("git", folder).args(identity).args(arguments).output().expect("this test needs git");
    assert!(done.status.success(), "{done:?}");
}

fn commit(sandbox: &Sandbox, folder: &str) {
    for arguments in [&["init", "-q"][..], &["add", "."], &["commit", "-qm", "Save"]] {
        git(sandbox, folder, arguments);
    }
}

fn against_head(sandbox: &Sandbox, more: &[&str]) -> Done {
    sandbox.ciu(&[&["diff", "--json", "--git", "HEAD"], more].concat())
}

/// A repository with one commit, since which only a header has changed.
fn repository() -> Sandbox {
    let sandbox = Sandbox::with_erlang();
    sandbox
        .write("app/src/a.erl", "-module(a). -export([f/0, g/0]). -include(\"a.hrl\"). f() -> ?N. g() -> 0.");
    sandbox.write("app/src/gone.erl", "-module(gone). -export([f/0]). f() -> 0.");
    sandbox.write("headers/a.hrl", "-define(N, 1).");
    sandbox.write(".gitignore", "deps\n");
    commit(&sandbox, "");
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

#[test]
#[ignore = "needs Erlang and git"]
#[cfg(unix)]
fn no_other_copy_of_the_application_supplies_its_headers() {
    for resource in ["src/shop.app.src", "src/no-resource-file"] {
        let sandbox = Sandbox::with_erlang();
        sandbox.write(resource, "");
        sandbox.write("src/m.erl", &module("m", "-include_lib(\"shop/include/n.hrl\").", "?N"));
        sandbox.write("include/n.hrl", "-define(N, 1).");
        sandbox.write(".gitignore", "_build\n");
        commit(&sandbox, "");
        sandbox.write("include/n.hrl", "-define(N, 2).");
        sandbox.write("_build/default/lib/shop/ebin/shop.app", "");
        std::os::unix::fs::symlink("../../../../include", sandbox.path("_build/default/lib/shop/include"))
            .unwrap();
        let mut command = sandbox.command(env!("CARGO_BIN_EXE_ciu"), "");
        command.env("ERL_LIBS", "_build/default/lib").args([
            "diff",
            "--git",
            "HEAD",
            "-I",
            "_build/default/lib",
        ]);
        let said = String::from_utf8(command.output().unwrap().stdout).unwrap();
        assert!(said.contains("old   returns 1") && said.contains("new   returns 2"), "{said}");
    }
}

#[test]
#[ignore = "needs Erlang and git"]
#[cfg(unix)]
fn a_revision_is_copied_as_a_checkout_would_have_it() {
    let sandbox = Sandbox::with_erlang();
    sandbox.write(
        ".gitattributes",
        "lines.erl eol=crlf\nstamp.erl ident\nwide.erl working-tree-encoding=ISO-8859-1\n",
    );
    sandbox.write(".gitignore", "made.hrl\n");
    sandbox.write("lines.erl", &module("lines", "", "\"a\nb\"").replace('\n', "\r\n"));
    sandbox.write("stamp.erl", &module("stamp", "", "\"$Id$\""));
    fs::write(
        sandbox.path("wide.erl"),
        b"%% coding: latin-1\n-module(wide). -export([f/0]). f() -> \"\xe9\".",
    )
    .unwrap();
    sandbox.write(
        "linked.erl",
        &module("linked", "-include(\"link/n.def\"). -include(\"made.hrl\").", "?N + ?M"),
    );
    sandbox.write("real/n.def", "-define(N, 1).");
    sandbox.write("made.hrl", "-define(M, 10).");
    std::os::unix::fs::symlink(sandbox.path("real").canonicalize().unwrap(), sandbox.path("link")).unwrap();
    commit(&sandbox, "");
    fs::remove_file(sandbox.path("stamp.erl")).unwrap();
    git(&sandbox, "", &["checkout", "stamp.erl"]);
    sandbox.write("real/n.def", "-define(N, 2).");
    assert_eq!(
        against_head(&sandbox, &[]).results(),
        ["lines:f/0 proved", "linked:f/0 11 12", "stamp:f/0 proved", "wide:f/0 proved"]
    );
}

#[test]
#[ignore = "needs Erlang and git"]
fn a_submodule_has_the_commit_that_the_revision_names() {
    let sandbox = Sandbox::with_erlang();
    sandbox.write("shared/n.hrl", "-define(N, 1).");
    commit(&sandbox, "shared");
    sandbox.write("m.erl", &module("m", "-include(\"shared/n.hrl\").", "?N"));
    sandbox.write("other.erl", &module("other", "", "0"));
    commit(&sandbox, "");
    sandbox.write("shared/n.hrl", "-define(N, 2).");
    commit(&sandbox, "shared");
    assert_eq!(against_head(&sandbox, &[]).results(), ["m:f/0 1 2", "other:f/0 proved"]);

    git(&sandbox, "", &["add", "shared"]);
    fs::remove_dir_all(sandbox.path("shared")).unwrap();
    let done = against_head(&sandbox, &["other.erl"]);
    assert_eq!((done.status, done.noticed("changed")), (3, vec!["the submodule shared".to_owned()]));
}

#[test]
#[ignore = "needs Erlang and git"]
fn calls_are_followed_beyond_the_paths() {
    for marker in ["rebar.config", "no-build-file"] {
        let sandbox = Sandbox::with_erlang();
        sandbox.write(marker, "");
        sandbox.write("src/a.erl", &module("a", "", "b:f()"));
        sandbox.write("src/b.erl", &module("b", "", "1"));
        sandbox.write("src/broken.erl", "not Erlang");
        commit(&sandbox, "");
        sandbox.write("src/b.erl", &module("b", "", "2"));
        let done = sandbox.ciu_within("src", &["diff", "--json", "--git", "HEAD", "a.erl"]);
        assert_eq!(done.results(), ["a:f/0 1 2"]);
        assert_eq!((done.status, done.noticed("skipped")), (1, vec!["broken.erl".to_owned()]));
    }
}
