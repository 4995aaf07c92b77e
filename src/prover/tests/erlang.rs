use super::{proved_with, setting};
use crate::erlang::Modules;
use crate::kernel::{self, Fate};
use crate::machine::{Ending, Meter, Run};
use crate::search::{self, Verdict};
use crate::term::{Dialect, Head, Name, Side, Substitution, Term};
use crate::testing::{Definitions, erlang};

#[test]
fn erlang_laws_hold_only_with_their_conditions() {
    let code = Modules::default();
    let verdict = |text: &str| {
        let goal = Definitions::new(Dialect::Erlang, "").goal(text);
        match search::settle(&goal, &setting(&code, &Meter::with_work(400_000))) {
            Verdict::Proved(_) => Some(true),
            Verdict::Refuted { .. } => Some(false),
            Verdict::Unknown(_) => None,
        }
    };
    for text in [
        "X + Y === Y + X",
        "(X + Y) + Z === X + (Y + Z) when is_integer(X), is_integer(Y), is_integer(Z)",
        "X < 3 andalso X > 7 === false",
        "X rem 4 + X div 4 * 4 === X when is_integer(X)",
        "max(X, Y) >= min(X, Y) === true",
        "length(L) >= 0 === true when length(L)",
        "maps:get(K, maps:put(K, V, M)) === V when is_map(M)",
        "maps:put(a, X, maps:put(b, Y, M)) === maps:put(b, Y, maps:put(a, X, M))",
        "element(1, T) === case T of {A, _} -> A end when is_tuple(T), tuple_size(T) = 2",
        "begin ?A, ?B end === ?B when ?A",
    ] {
        assert_eq!(verdict(text), Some(true), "{text}");
    }
    for text in [
        "?A + ?B === ?B + ?A",
        "(X + Y) + Z === X + (Y + Z)",
        "X * 1 === X",
        "begin X div Y, 0 end === begin Y div X, 0 end",
        "X == Y === X =:= Y",
        "X > 3 === X >= 4",
        "X div 2 * 2 =< X === true when is_integer(X)",
        "max(X, Y) === max(Y, X)",
        "[F(1), F(1)] === let R = F(1) in [R, R]",
        "maps:put(K, X, maps:put(b, Y, M)) === maps:put(b, Y, maps:put(K, X, M))",
        // Neither ends, but one of them goes on sending.
        "rec f/0() -> begin self() ! a, f() end in f() === omega",
    ] {
        assert_ne!(verdict(text), Some(true), "{text}");
    }
}

const VALUES: &str = "0; 1; 2; -1; -3; 1.0; 2.5; a; true; false; []; [1]; {a, 1}; #{}; #{a => 1}";

/// Forms with `@` for each operand. Those of one row are easily taken for each other.
const FORMS: [&[&str]; 9] = [
    &["(@ < @)", "(@ =< @)", "(@ > @)", "(@ >= @)", "(@ == @)", "(@ =:= @)", "(@ /= @)"],
    &["(@ + @)", "(@ - @)", "(@ * @)"],
    &["(@ div @)", "(@ rem @)", "(@ / @)", "(@ band @)"],
    &["(@ andalso @)", "(@ and @)", "(@ orelse @)", "(@ or @)", "begin @, @ end"],
    &["min(@, @)", "max(@, @)", "(@ ++ @)", "element(@, @)"],
    &["is_integer(@)", "is_number(@)", "is_atom(@)", "is_list(@)", "is_map(@)"],
    &["abs(@)", "(- @)", "length(@)", "tuple_size(@)", "hd(@)", "(catch @)"],
    &["maps:get(@, @)", "maps:find(@, @)", "maps:remove(@, @)", "is_map_key(@, @)"],
    &["maps:put(@, @, @)", "maps:update(@, @, @)", "setelement(@, @, @)", "(case @ of true then @ else @)"],
];

/// An expression, and one like it with a form changed or two operands swapped here and there.
fn look_alikes(depth: u32, random: &mut fastrand::Rng) -> [String; 2] {
    if depth == 0 || random.u8(..8) == 0 {
        let leaves: Vec<_> = if random.u8(..3) > 0 { "X; Y" } else { VALUES }.split("; ").collect();
        let leaf = leaves[random.usize(..leaves.len())];
        return [format!("({leaf})"), format!("({leaf})")];
    }
    let row = FORMS[random.usize(..FORMS.len())];
    let form = row[random.usize(..row.len())];
    let other = if random.u8(..4) == 0 { row[random.usize(..row.len())] } else { form };
    let (first, mut second): (Vec<_>, Vec<_>) =
        form.matches('@').map(|_| <(_, _)>::from(look_alikes(depth - 1, random))).unzip();
    if random.u8(..3) == 0 {
        second.reverse();
    }
    [(form, first), (other, second)].map(|(form, operands)| {
        operands.iter().fold(form.to_owned(), |text, operand| text.replacen('@', operand, 1))
    })
}

/// Holds the kernel's laws of built-ins against the built-ins themselves.
#[test]
fn look_alikes_that_are_proved_behave_alike() {
    let (code, definitions) = (Modules::default(), Definitions::new(Dialect::Erlang, ""));
    let value = |text| match Fate::of(erlang(text), Dialect::Erlang, &code, &Meter::with_work(100)) {
        Ok(Fate::Ran { run: Run { ending: Ending::Value(value), .. }, .. }) => value,
        other => panic!("{text}: {other:?}"),
    };
    let values: Vec<_> = VALUES.split("; ").map(value).collect();
    let mut random = fastrand::Rng::with_seed(3);
    let mut theorems = 0;
    for _ in 0..1500 {
        let [left, right] = look_alikes(2, &mut random);
        let conditions = ["", " when is_integer(X), is_integer(Y)", " when is_map(Y)"][random.usize(..3)];
        // Dropping the value leaves the exceptions, about which more pairs agree.
        let rest = ["", ", 0"][random.usize(..2)];
        let text = format!("begin {left}{rest} end <= begin {right}{rest} end{conditions}");
        let goal = definitions.goal(&text);
        if left == right || proved_with(&goal, &code, &[], 6_000).is_none() {
            continue;
        }
        theorems += 1;
        for (x, y) in values.iter().flat_map(|x| values.iter().map(move |y| (x, y))) {
            let substitution: Substitution =
                [(Name::new("X"), x.clone()), (Name::new("Y"), y.clone())].into_iter().collect();
            let context = Term::leaf(Head::Hole);
            let witness = kernel::Witness { terminates: Side::Left, substitution, context, divergence: None };
            let refuted = kernel::refute(&goal, witness, &code, &Meter::with_work(10_000));
            assert!(refuted.is_err(), "{text} at {x:?}, {y:?}");
        }
    }
    assert!(theorems > 200, "only {theorems} were proved");
}
