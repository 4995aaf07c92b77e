//! Mutated scripts: each entry gets a sound diagnostic, or a term that prints and reads back.

use fastrand::Rng;

use super::takes;
use crate::syntax::{
    Diagnostic, Entries, Form, Printer, Reader, Strings, classify, decode, erlang_source, erlang_value,
    is_incomplete,
};
use crate::term::{Dialect, Head, Term};
use crate::testing::Definitions;

const SEEDS: [&str; 16] = [
    "def f/2(X, _) -> case X of [H, -1 | T] then f(T, H - 1) else omega % note\n",
    "let F = fun (X) -> X + 1 in\nrec g(Y) -> apply F(Y) in [g(2), g/1 | []].",
    "?E[X, fun f/0() -> f()] ≡ ?A when X + 0, F(X) = [_ | 1]",
    "case □ of 0 then Ω else 1 :: @(1) :: id",
    "X := [1], f/1 := fun (Y) → Y",
    "{a, 'B c', \"s\\n\\x{100}\", $x, 16#ff, -2.5e3, <<1, \"b\", 3:5>>, #{k => V}#{k := 1}}",
    "catch not A andalso -B * 2 div 3 =< m:f(C) ++ [D] orelse self() ! fun m:g/1",
    "fun F(X) -> {Y, Z = [_]} = X, case Y of #{a := 1} when Z > 1, b; c -> F(Z); \"p\" ++ _ -> M:g() end end",
    "try begin a, b end of c -> if d -> e end catch throw:R:S -> R; _ -> apply(a, b, []) end",
    "fun (X, Y) -> case {X, Y} of {in, [Z | _]} then X / Z - -1 else (a)(fun length/1)",
    "[{X, Y} || {X, X} = P <- L, X > 1, <<Y:4, 1:4>> <= << <<Z/utf8>> || Z <- P >>]",
    "begin case A of {B, <<N, _:N/binary>>} -> C = 1; [B] = [C] -> ok end, {B, C = 2} end",
    "(fun F(0, #r{a = A, _ = 1}) when A#r.a -> try a after b end; F(N, N) -> #r{}#r{a = #r.b} end)",
    "def ev(0) -> true; ev(N) -> od(N - 1) and od(N) when a and b -> X = ev(N), not X",
    "(X + f(Y))[X ↦ Y, f/1 ↦ fun (Z) -> Z][Y |-> 1] ≡ciu ?E[1][X ↦ 2]",
    "⟨□ + 1 :: Id, 2⟩ ⇓\nΓ ∪ {X} ⊢e X",
];

fn mutate(rng: &mut Rng) -> Vec<u8> {
    let mut bytes = rng.choice(SEEDS).unwrap().as_bytes().to_vec();
    for _ in 0..rng.usize(1..4) {
        let start = rng.usize(..=bytes.len());
        let end = bytes.len().min(start + rng.usize(..6));
        let donor = rng.choice(SEEDS).unwrap().as_bytes();
        let from = rng.usize(..donor.len());
        let patch = match rng.u8(..4) {
            0 => Vec::new(),
            1 => vec![rng.u8(..)],
            _ => donor[from..donor.len().min(from + rng.usize(1..12))].to_vec(),
        };
        bytes.splice(start..end, patch);
    }
    bytes
}

fn check_diagnostic(text: &str, diagnostic: &Diagnostic) {
    assert!(!diagnostic.labels.is_empty(), "{text:?}: {diagnostic:?}");
    assert!(
        diagnostic.labels.iter().all(|label| text.get(label.span.clone()).is_some()),
        "{text:?}: {diagnostic:?}"
    );
    let mut words = diagnostic
        .labels
        .iter()
        .map(|label| &label.text)
        .chain(&diagnostic.hint)
        .chain([&diagnostic.message]);
    assert!(words.all(|words| !words.contains(char::is_control)), "{text:?}: {diagnostic:?}");
}

fn check_term(text: &str, term: &Term, scope: &Definitions, dialect: Dialect) {
    let printed = Printer { width: Some(30), ..Printer::new(dialect) }.term(term).unwrap();
    assert!(!printed.as_str().contains(|c: char| c.is_control() && c != '\n'), "{text:?}");
    assert!(Printer::new(dialect).brief(term, 20).width() <= 20, "{text:?}");
    assert!(erlang_value(term, Strings::On).is_ok(), "{text:?}");
    let mut is_core = false;
    term.walk(|part| {
        is_core |= match part.view() {
            (Head::Clause(_), [_, guard, _]) => guard.as_atom() != Some("true"),
            (head, _) => matches!(head, Head::Try(..)),
        };
        true
    });
    if !is_core {
        assert_eq!(scope.expression(printed.as_str()), *term, "{text:?} prints as {printed}");
    }
    if let Ok(source) = erlang_source(term) {
        Definitions::new(Dialect::Erlang, "").expression(&source);
    }
}

/// The number of entries that were expressions.
fn check_script(bytes: &[u8], dialect: Dialect) -> usize {
    let Ok(script) = decode(bytes) else { return 0 };
    let scope = Definitions::new(dialect, "");
    assert!(
        classify(&script, dialect).is_sorted_by(|(first, _), (second, _)| first.end <= second.start),
        "{script:?}"
    );
    let waits = is_incomplete(&script, dialect, takes);
    let (mut entries, mut accepted) = (Entries::new(&script, takes), 0);
    while let Some(entry) = entries.next(dialect) {
        let text = entry.text;
        let reader = || scope.reader(text).open();
        let expression = reader().whole(Reader::expression);
        if let Ok(term) = &expression {
            assert!(!waits || text != script.trim(), "a prompt would wait for more after {text:?}");
            check_term(text, term, &scope, dialect);
            accepted += 1;
        }
        Form::of(text, dialect);
        let others = [
            reader().whole(Reader::definitions).err(),
            reader().whole(Reader::sequence).err(),
            reader().whole(Reader::goal).err(),
            reader().whole(Reader::frames).err(),
            reader().whole(Reader::substitution).err(),
            reader().whole(Reader::pattern).err(),
        ];
        others
            .into_iter()
            .chain([expression.err()])
            .flatten()
            .for_each(|diagnostic| check_diagnostic(text, &diagnostic));
    }
    accepted
}

#[test]
fn mutated_scripts_are_read_or_refused() {
    let mut accepted = 0;
    for seed in 0..32_000 {
        let bytes = mutate(&mut Rng::with_seed(seed));
        accepted += check_script(&bytes, Dialect::Calculus) + check_script(&bytes, Dialect::Erlang);
    }
    assert!(accepted > 1000, "only {accepted} mutants were expressions");
}

#[test]
fn earlier_findings_stay_fixed() {
    // A tab quoted in a message, and an alias whose name is not used.
    assert_eq!(check_script(b"'\t c', 1", Dialect::Calculus), 0);
    assert_eq!(check_script(b"fun (X) -> case X of [Z | Y = _] then Z else 0", Dialect::Erlang), 1);
}
