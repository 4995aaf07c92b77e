//! The same seeded calls on the machine and on the BEAM. `CIU_SEED` chooses other calls.

use super::samples::Samples;
use super::{Modules, beam, run};
use crate::erlang::reader;
use crate::machine::builtin::Builtin;
use crate::machine::{Effect, Ending, Obstacle, Process};
use crate::project::Toolchain;
use crate::syntax::erlang_source;
use crate::term::{Mfa, Term};
use crate::testing::{boundaries, erlang};

/// A module, the kinds of its arguments (see [`Samples::of`]), and functions that take such arguments.
const BUILT_INS: &str = "
    erlang nn + - * / min max < =< > >= == /= =:= =/=
    erlang ii div rem band bor bxor
    erlang ip bsl bsr
    erlang n + - abs float trunc round floor ceil
    erlang i bnot integer_to_list integer_to_binary
    erlang ii integer_to_list integer_to_binary
    erlang xx < == =:= max
    erlang mm < == =:=
    erlang bb < ==
    erlang FF < ==
    erlang LL < == =:= ++ -- append subtract
    erlang MM --
    erlang x is_atom is_binary is_bitstring is_boolean is_float is_function is_integer is_list is_map is_number
    erlang x is_pid is_port is_reference is_tuple size error exit throw get erase
    erlang xx error put
    erlang xxx error
    erlang Fp is_function
    erlang Fl apply
    erlang ta is_record append_element
    erlang tap is_record
    erlang B not
    erlang BB and or xor
    erlang l hd tl length list_to_tuple
    erlang t tuple_size tuple_to_list
    erlang pt element delete_element
    erlang ptx setelement insert_element
    erlang px make_tuple
    erlang pxP make_tuple
    erlang m map_size
    erlang km map_get is_map_key
    erlang a atom_to_list atom_to_binary
    erlang ae atom_to_binary
    erlang s list_to_atom
    erlang d list_to_integer list_to_float
    erlang di list_to_integer
    erlang f float_to_list float_to_binary
    erlang fO float_to_list
    erlang b byte_size bit_size size binary_to_list binary_to_atom binary_to_integer binary_to_float
    erlang be binary_to_atom
    erlang bi binary_to_integer
    erlang bp split_binary
    erlang bpp binary_part binary_to_list
    erlang bt binary_part
    erlang D list_to_binary iolist_to_binary iolist_size
    erlang cxT raise
    erlang aap make_fun
    lists lx reverse
    lists kL member
    lists kpP keyfind keymember keysearch
    maps km get find is_key remove take
    maps kxm put update
    maps m keys values
    maps mm merge
    maps P from_list
    maps Lx from_keys
    math n acos asin atan ceil cos cosh exp floor log log10 log2 sin sinh sqrt tan tanh
    math nn atan2 fmod pow
    string d list_to_integer list_to_float
    unicode De characters_to_list characters_to_binary
    unicode b bin_is_7bit
    binary b first last copy decode_unsigned
    binary i encode_unsigned
    binary bp at copy
    binary bpp part
    binary D list_to_bin
    binary bb match matches split
    binary bQ match matches
    binary bbS split
    io D put_chars
    io x write
    io o format
    io oA format fwrite
    io sA format";

const LIBRARY: &str = "
    lists l reverse sort usort flatten last max uniq enumerate droplast
    lists N sum
    lists ll zip merge umerge prefix subtract
    lists pl nth nthtail split sublist
    lists pP keysort ukeysort
    lists kpP keydelete keytake
    lists Fl map filter partition takewhile flatmap sort
    lists FkL foldl foldr
    lists pp seq
    maps m to_list size iterator
    maps Fm map filter
    maps Fmm merge_with
    maps mm intersect
    maps Lm with without
    maps FL groups_from_list
    orddict P from_list
    ordsets LL union intersection subtract
    proplists kP get_value lookup delete get_all_values
    proplists P to_map compact
    gb_sets L from_list
    gb_trees P from_orddict
    queue l from_list
    array l from_list
    string s uppercase trim reverse length to_upper
    string ss split lexemes tokens find prefix
    string d to_integer to_float
    io_lib oA format
    io_lib x write
    unicode D characters_to_list characters_to_binary
    calendar ppp valid_date day_of_the_week";

fn samples() -> Samples {
    Samples(fastrand::Rng::with_seed(std::env::var("CIU_SEED").map_or(1, |seed| seed.parse().unwrap())))
}

fn signatures(table: &str) -> impl Iterator<Item = (Mfa, &str)> {
    table.trim().lines().flat_map(|line| {
        let mut words = line.split_whitespace();
        let (module, kinds) = (words.next().unwrap(), words.next().unwrap());
        words.map(move |function| (Mfa::new(module, function, kinds.len()), kinds))
    })
}

/// An expression that ends as the run did, with the same output and dictionary.
fn reenactment(ending: &Ending, process: &Process) -> Option<String> {
    let source = |term: &Term| erlang_source(term).unwrap();
    let mut steps: Vec<String> = process
        .dictionary
        .iter()
        .map(|(key, value)| format!("put({}, {})", source(key), source(value)))
        .collect();
    for effect in &process.effects {
        if let Effect::Output(text) = effect {
            steps.push(format!("io:put_chars({:?})", text.chars().map(u32::from).collect::<Vec<_>>()));
        }
    }
    steps.push(match ending {
        Ending::Value(value) => source(value),
        Ending::Exception { class, reason } => {
            format!("erlang:raise({}, {}, [])", source(class), source(reason))
        }
        Ending::Blocked(Obstacle::Unsupported(_)) => return None,
        other => panic!("{other:?}"),
    });
    Some(steps.join(", "))
}

fn assert_alike(pairs: &[[String; 2]], modules: &[std::path::PathBuf]) {
    let seen = beam::observe(&pairs.concat(), modules);
    let wrong: Vec<String> = (pairs.iter().zip(seen.chunks(2)))
        .filter(|(_, seen)| seen[0] != seen[1])
        .map(|([call, _], seen)| format!("{call}\n    BEAM: {}\n    ours: {}", seen[0], seen[1]))
        .collect();
    // One of each function says more than twenty of the first.
    let mut shown = wrong.clone();
    shown.dedup_by_key(|call| call.split('[').next().map(str::to_owned));
    assert!(
        wrong.is_empty(),
        "{} of {} differ:\n{}",
        wrong.len(),
        pairs.len(),
        shown[..shown.len().min(20)].join("\n")
    );
}

/// Every answer must be the BEAM's, and each function must answer at least a third of its calls.
fn check(table: &str, calls_each: usize) {
    let code = Modules::new(Toolchain { erlc: None, cache: None }.library(None));
    let (mut samples, mut pairs, mut made) = (samples(), Vec::new(), 0);
    let mut unsupported = std::collections::BTreeSet::new();
    for (mfa, kinds) in signatures(table) {
        let (before, mut last) = (pairs.len(), None);
        for _ in 0..calls_each {
            // Written directly, some calls are rewritten by Erlang's evaluator before they run.
            let call =
                format!("erlang:apply({}, '{}', [{}])", mfa.module, mfa.function, samples.arguments(kinds));
            let (ending, process) = run(erlang(&call), &code);
            if let Ending::Blocked(Obstacle::Unsupported(construct)) = &ending {
                unsupported.insert(construct.clone());
            }
            // Where the node's order of atoms was used, the BEAM is free to answer otherwise.
            if !process.runtime.ordered_atoms.is_empty() {
                continue;
            }
            // A count that is out of all proportion, as in `lists:seq(1, 1 bsl 64)`, ends on neither machine.
            if !matches!(ending, Ending::Exhausted(_)) {
                pairs.extend(
                    reenactment(&ending, &process)
                        .map(|ours| [call, ours])
                        .filter(|[_, ours]| ours.len() < 20_000),
                );
            }
            last = Some(ending);
        }
        made += calls_each;
        assert!(3 * (pairs.len() - before) >= calls_each, "{mfa} is mostly unsupported: {last:?}");
    }
    println!("{} of {made} calls were answered; the rest met {unsupported:?}", pairs.len());
    assert_alike(&pairs, &[]);
}

#[test]
#[ignore = "needs Erlang"]
fn built_ins_agree_with_the_beam() {
    check(BUILT_INS, 200);
}

#[test]
#[ignore = "needs Erlang"]
fn built_ins_agree_with_the_beam_on_boundary_values() {
    let code = Modules::new(Toolchain { erlc: None, cache: None }.library(None));
    let with_laws = boundaries::calls().map(str::to_owned);
    let of_one = signatures(BUILT_INS).filter(|(mfa, _)| mfa.arity == 1);
    let of_one = of_one.map(|(mfa, _)| format!("erlang:apply({}, '{}', [A])", mfa.module, mfa.function));
    let mut pairs = Vec::new();
    for call in with_laws.chain(of_one) {
        for a in boundaries::values() {
            // One expression for all the values of B keeps the BEAM's share of the work small.
            let attempt =
                |b| format!("begin A = {a}, B = {b}, try {call} of V -> {{V}} catch C:R -> {{C, R}} end end");
            let answered = boundaries::seconds(&call).filter_map(|b| {
                let (ending, process) = run(erlang(&attempt(b)), &code);
                Some((b, reenactment(&ending, &process).filter(|_| process.effects.is_empty())?))
            });
            let (seconds, ours): (Vec<_>, Vec<_>) = answered.unzip();
            let theirs = format!(
                "A = {a}, [try {call} of V -> {{V}} catch C:R -> {{C, R}} end || B <- [{}]]",
                seconds.join(", ")
            );
            pairs.push([theirs, format!("[{}]", ours.join(", "))]);
        }
    }
    assert_alike(&pairs, &[]);
}

#[test]
#[ignore = "needs Erlang"]
fn library_functions_agree_with_the_beam() {
    check(LIBRARY, 100);
}

#[test]
#[ignore = "needs Erlang"]
fn models_agree_with_the_built_ins_of_the_beam() {
    let models = reader::read_module(crate::kernel::MODELS, |name| name).unwrap();
    let (mut samples, mut pairs) = (samples(), Vec::new());
    let release = Toolchain { erlc: None, cache: None }.library(None).release();
    for Mfa { function: name, arity, .. } in models.definitions.iter().map(|definition| definition.mfa) {
        let Some((module, function)) = name.split_once(':') else { continue };
        let mfa = Mfa::new(module, function, arity);
        if Builtin::find(mfa).is_some_and(|builtin| builtin.comes_after(release).is_some()) {
            continue;
        }
        let anything = "x".repeat(arity);
        let listed = signatures(BUILT_INS).chain(signatures(LIBRARY)).filter(|(each, _)| *each == mfa);
        for kinds in listed.map(|(_, kinds)| kinds).chain([anything.as_str()]) {
            for _ in 0..300 {
                let arguments = samples.arguments(kinds);
                pairs.push([
                    format!("erlang:apply({module}, '{function}', [{arguments}])"),
                    format!("models:'{name}'({arguments})"),
                ]);
            }
        }
    }
    assert!(!pairs.is_empty());
    assert_alike(&pairs, &[beam::project_file("src/kernel/erlang/models.erl")]);
}
