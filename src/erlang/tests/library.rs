//! Library modules: carried as text, or fetched from the installed OTP.

use std::fs;

use super::{Modules, answer, module};
use crate::erlang::Library;
use crate::project::Toolchain;

fn carrying(texts: &[String]) -> Modules {
    let library = Library::default();
    library.carry(texts).unwrap();
    Modules::new(library)
}

#[test]
fn only_what_was_used_is_carried_on() {
    let whole = module(
        "queue",
        "'f'/0 = fun () -> apply 'helper_'/0()\n'helper_'/0 = fun () -> 'it\\'s  50%'\n'g'/0 = fun () -> 'idle'",
    );
    let code = carrying(&[whole.core]);
    assert!(code.library().used().is_empty());
    assert_eq!(answer("queue:f()", &code), "'it\\'s  50%'");
    let used = code.library().used();
    assert!(!used[0].contains("idle"));
    let replay = carrying(&used);
    assert_eq!(answer("queue:f()", &replay), "'it\\'s  50%'");
    assert_eq!(answer("queue:h()", &replay), "error undef");
    assert!(answer("queue:g()", &replay).starts_with("unsupported queue:g/0"));
}

#[test]
fn the_library_does_not_guess_which_version_a_name_means() {
    let code = carrying(&[module("queue", "'f'/1 = fun (M) -> call M:'g'()").core]);
    assert_eq!(answer("queue:f(queue)", &code), "unsupported a dynamic call in the library module queue");
}

#[test]
fn with_no_erlang_the_message_says_what_to_install() {
    let code = Modules::new(Toolchain { erlc: Some("no-such-erlc".into()), cache: None }.library(None));
    assert!(answer("lists:sort([])", &code).contains("install Erlang"));
    assert_eq!(answer("mine:f()", &code), "not loaded mine:f/0");
    assert_eq!(answer("os:cmd(\"true\")", &code), "unsupported os:cmd/1");
}

#[test]
#[ignore = "needs Erlang"]
fn fetched_modules_are_cached_and_a_damaged_cache_is_mended() {
    let cache = tempfile::tempdir().unwrap();
    let installed =
        || Modules::new(Toolchain { erlc: None, cache: Some(cache.path().to_owned()) }.library(None));
    let call = "ordsets:from_list([b, a, b])";
    let first = installed();
    assert_eq!(answer(call, &first), "[a,b]");
    assert_eq!(answer(call, &carrying(&first.library().used())), "[a,b]");

    let only_entry = |folder: &std::path::Path| fs::read_dir(folder).unwrap().next().unwrap().unwrap().path();
    let file = only_entry(&only_entry(cache.path())).join("ordsets.core");
    let text = fs::read_to_string(&file).unwrap();
    fs::write(&file, text.replace("'usort'", "'sort'")).unwrap();
    assert_eq!(answer(call, &installed()), "[a,b,b]", "the cache is what is read");
    fs::write(&file, &text[..text.len() / 2]).unwrap();
    assert_eq!(answer(call, &installed()), "[a,b]");
    assert_eq!(fs::read_to_string(&file).unwrap(), text);
    assert_eq!(answer("'../ebin/lists':sort([])", &first), "not loaded ../ebin/lists:sort/1");
}

#[test]
#[ignore = "needs Erlang"]
fn text_is_formatted_without_the_modules_that_are_off_limits() {
    let code = Modules::new(Toolchain { erlc: None, cache: None }.library(None));
    assert_eq!(answer("lists:flatten(io_lib:format(\"~3..0w\", [1]))", &code), "[48,48,49]");
    assert_eq!(answer("lists:flatten(io_lib:format(\"~p\", [{a}]))", &code), "[123,97,125]");
    assert_eq!(answer("io:format(\"~w\", [])", &code), "error badarg");
}
