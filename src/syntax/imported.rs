//! The built-ins that Erlang code can call without their module.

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
