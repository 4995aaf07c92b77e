//! Which functions outside a version can come to run its code by name, or ask about it.

use super::library;
use crate::machine::builtin::{Builtin, Purity};
use crate::term::Mfa;

/// Modules that take an atom only for data, for a table or for a registered name.
const NEVER_CALL_BACK: &str = "atomics counters crypto dets digraph erts_internal ets file filelib gen_sctp gen_tcp \
    gen_udp inet io os persistent_term pg re socket zlib";

/// Atoms that tell OTP to call the module beside them, as in `{via, Module, Name}`.
pub const NAMING_TAGS: [&str; 4] = ["via", "change_callback_module", "push_callback_module", "error_handler"];

/// What a call can do with the name of one of the version's modules.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Use {
    Nothing,
    /// It may call any export of a module whose name is anywhere in its arguments.
    Anything,
    /// It may call any export at all.
    Everything,
    /// The argument at this position is a module, any of whose exports it may call.
    Module(usize),
    /// The argument at this position is a module, and the next is the function that it calls.
    Function(usize),
    /// The first argument is a module, and it says what that exports or which attributes it has.
    Describes,
    /// It gives an atom, which may be any module's name.
    MakesName,
}

pub fn use_of_names(mfa: Mfa) -> Use {
    let (module, function, arity) = mfa.parts();
    let starts = ["spawn", "start", "enter_loop", "hibernate"].iter().any(|verb| function.starts_with(verb));
    match (module, function, arity) {
        (
            "erlang",
            "list_to_atom" | "list_to_existing_atom" | "binary_to_atom" | "binary_to_existing_atom",
            _,
        ) => Use::MakesName,
        ("erlang", "function_exported" | "get_module_info" | "module_loaded", _) => Use::Describes,

        ("erlang", "spawn_request" | "apply" | "make_fun", 3..) => Use::Anything,
        ("erlang" | "proc_lib", "spawn_opt", 4)
        | ("proc_lib", "start" | "start_link" | "start_monitor", _) => Use::Function(0),
        ("erlang" | "proc_lib", "spawn_opt", 5) => Use::Function(1),
        ("erlang" | "proc_lib", "spawn_opt", _) | ("erlang" | "proc_lib", _, ..=2) => Use::Nothing,
        ("erlang" | "proc_lib", _, 3) if starts => Use::Function(0),
        ("erlang" | "proc_lib", _, 4) if starts => Use::Function(1),
        ("erlang", _, _) => Use::Nothing,
        ("gen_server" | "gen_statem" | "gen_fsm", "enter_loop", _) => Use::Module(0),
        ("gen_server" | "gen_statem" | "gen_fsm", _, 3 | 4) if starts => Use::Module(arity - 3),
        ("supervisor" | "supervisor_bridge", "start_link", 2 | 3) => Use::Module(arity - 2),
        // The rest only talk to a process that is running already.
        ("gen_server" | "gen_statem" | "gen_fsm", _, _) => Use::Nothing,
        ("gen_event", "add_handler" | "add_sup_handler", 3) => Use::Module(1),
        ("gen_event", "swap_handler" | "swap_sup_handler", 3) => Use::Module(2),
        ("rpc", "multicall" | "eval_everywhere", 3) => Use::Function(0),
        // The nodes come first, or a time limit last.
        ("rpc", "multicall", 4) => Use::Everything,
        ("rpc" | "erpc", "multicall" | "eval_everywhere", 4..) => Use::Function(1),
        ("erl_eval", "expr" | "exprs" | "expr_list", _) | ("file", "eval" | "script", _) => Use::Everything,
        ("timer", "tc", 3) => Use::Function(0),
        ("timer", "tc" | "apply_after" | "apply_interval" | "apply_repeatedly", 4) => {
            Use::Function(usize::from(function != "tc"))
        }
        ("timer", _, _) => Use::Nothing,
        (
            "rpc" | "erpc",
            "call" | "cast" | "block_call" | "async_call" | "multicast" | "send_request",
            4..,
        ) => Use::Function(1),
        ("code", "ensure_loaded" | "is_loaded" | "load_file" | "which", 1) => Use::Describes,
        ("logger" | "error_logger", _, _)
            if !function.contains("handler") && !function.contains("config") =>
        {
            Use::Nothing
        }
        ("application", "start" | "ensure_started" | "ensure_all_started", _) => Use::Everything,
        ("application", "get_env" | "get_all_env" | "get_key" | "get_application", _) => Use::Nothing,
        _ if NEVER_CALL_BACK.split_whitespace().any(|name| name == module)
            || library::is_standard(module) =>
        {
            Use::Nothing
        }
        _ if Builtin::find(mfa).is_some_and(|builtin| builtin.purity() != Purity::Unsupported) => {
            Use::Nothing
        }
        _ => Use::Anything,
    }
}

/// Whether the call takes a module's name for no more than a label, and gives it back to nobody.
pub fn takes_only_a_label(mfa: Mfa, position: usize) -> bool {
    match mfa.parts() {
        ("gen_server" | "gen_statem", "call" | "cast" | "stop", _)
        | ("erlang", "whereis" | "!" | "send", _) => position == 0,
        ("ets", function, _) => position == 0 && !["new", "info", "rename"].contains(&function),
        ("logger", "allow", _) => true,
        _ => false,
    }
}
