//! The terms that Erlang's derived forms stand for, and the way back for printing.

use crate::term::{Binders, Head, Term};

/// The last clause, which raises `{tag, Value}` for whatever no other has matched.
pub(super) fn mismatch(tag: &str) -> Term {
    let reason = Term::tuple([Term::atom(tag), bound(0)]);
    Term::clause(&["Other"], Term::leaf(Head::Bind), Term::call("erlang", "error", &[reason]))
}

pub(super) fn select(subject: Term, clauses: impl IntoIterator<Item = Term>) -> Term {
    Term::new(Head::Select, std::iter::once(subject).chain(clauses))
}

pub(super) fn bound(index: u32) -> Term {
    Term::leaf(Head::Bound(index))
}

/// `left andalso right` or `left orelse right`.
pub(super) fn short_circuit(left: Term, operator: &str, right: Term) -> Term {
    let goes_on = operator == "andalso";
    let decided = Term::boolean(!goes_on);
    select(
        left,
        [
            Term::clause(&[], Term::boolean(goes_on), right),
            Term::clause(&[], decided.clone(), decided),
            mismatch("badarg"),
        ],
    )
}

pub(super) fn as_short_circuit(term: &Term) -> Option<(&Term, &'static str, &Term)> {
    let (Head::Select, [left, first, _, _]) = term.view() else { return None };
    let [pattern, _, right] = first.children() else { return None };
    let operator = if pattern.as_atom()? == "true" { "andalso" } else { "orelse" };
    (short_circuit(left.clone(), operator, right.clone()) == *term).then_some((left, operator, right))
}

/// The names that a handler lies under.
pub(super) const EXCEPTION: [&str; 3] = ["Class", "Reason", "Trace"];

/// `body` lies under the attempt's value, and `handler` under [`EXCEPTION`].
pub(super) fn attempt(attempt: Term, body: Term, handler: Term) -> Term {
    Term::new(
        Head::Try(Binders::from_iter(["Value"]), Binders::from_iter(EXCEPTION)),
        [attempt, body, handler],
    )
}

/// `catch expression`. Stack traces are not kept, so an error's is empty.
pub(super) fn catch(expression: Term) -> Term {
    let exit = |reason| Term::tuple([Term::atom("EXIT"), reason]);
    let clauses = [
        Term::clause(&[], Term::atom("throw"), bound(1)),
        Term::clause(&[], Term::atom("exit"), exit(bound(1))),
        Term::clause(&[], Term::leaf(Head::Wildcard), exit(Term::tuple([bound(1), Term::nil()]))),
    ];
    attempt(expression, bound(0), select(bound(0), clauses))
}

pub(super) fn as_catch(term: &Term) -> Option<&Term> {
    let (Head::Try(..), [expression, ..]) = term.view() else { return None };
    (catch(expression.clone()) == *term).then_some(expression)
}

/// The functions of module `erlang` that can be called without it, by arity, as in OTP 25.
const AUTO_IMPORTED: [&str; 6] = [
    "alias date erase garbage_collect get get_keys group_leader halt is_alive make_ref node nodes now \
     pre_loaded processes registered self time",
    "abs alias atom_to_binary atom_to_list binary_to_atom binary_to_existing_atom binary_to_float \
     binary_to_integer binary_to_list binary_to_term bit_size bitstring_to_list byte_size ceil check_old_code \
     delete_module demonitor disconnect_node erase error exit float float_to_binary float_to_list floor \
     garbage_collect get get_keys halt hd integer_to_binary integer_to_list iolist_size iolist_to_binary \
     is_atom is_binary is_bitstring is_boolean is_float is_function is_integer is_list is_map is_number is_pid \
     is_port is_process_alive is_reference is_tuple length link list_to_atom list_to_binary list_to_bitstring \
     list_to_existing_atom list_to_float list_to_integer list_to_pid list_to_port list_to_ref list_to_tuple \
     map_size module_loaded node nodes pid_to_list port_close port_to_list process_info purge_module \
     ref_to_list round size spawn spawn_link spawn_monitor spawn_request spawn_request_abandon statistics \
     term_to_binary term_to_iovec throw tl trunc tuple_size tuple_to_list unalias unlink unregister whereis",
    "apply atom_to_binary binary_part binary_to_atom binary_to_existing_atom binary_to_integer binary_to_term \
     check_process_code demonitor element error exit float_to_binary float_to_list garbage_collect \
     group_leader halt integer_to_binary integer_to_list is_function is_map_key is_record list_to_integer \
     load_module map_get max min monitor monitor_node nodes open_port port_command port_connect process_flag \
     process_info put register spawn spawn_link spawn_monitor spawn_opt spawn_request split_binary \
     term_to_binary term_to_iovec",
    "apply binary_part binary_to_list check_process_code error is_record monitor port_command port_control \
     process_flag setelement spawn spawn_link spawn_monitor spawn_opt spawn_request",
    "spawn spawn_link spawn_monitor spawn_opt spawn_request",
    "spawn_opt spawn_request",
];

pub(super) fn auto_imported() -> impl Iterator<Item = (&'static str, usize)> {
    AUTO_IMPORTED
        .iter()
        .enumerate()
        .flat_map(|(arity, names)| names.split(' ').map(move |name| (name, arity)))
}

/// Whether Erlang reads `function(…)` as `erlang:function(…)`.
pub fn is_auto_imported(function: &str, arity: usize) -> bool {
    AUTO_IMPORTED.get(arity).is_some_and(|names| names.split(' ').any(|name| name == function))
}
