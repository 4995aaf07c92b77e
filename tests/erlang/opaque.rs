//! What is not modelled must not decide a verdict. Each case is a module in which `«old¦new»` marks a change.

use super::Sandbox;

#[derive(Clone, Copy, Debug)]
enum Want {
    Proved,
    Refuted,
    NotProved,
    /// Nothing could show that the versions differ, and nothing that they do not.
    Unknown,
}

use Want::*;

fn version(text: &str, which: usize) -> String {
    let mut parts = text.split('«');
    let first = parts.next().unwrap().to_owned();
    parts.fold(first, |done, part| {
        let (choices, rest) = part.split_once('»').unwrap();
        done + choices.split('¦').nth(which).unwrap() + rest
    })
}

/// Compares `f` in each case's module, and gives the lines of JSON. `?M` is the module's name.
#[track_caller]
fn check(flags: &[&str], cases: &[(Want, &str)]) -> Vec<serde_json::Value> {
    let sandbox = Sandbox::with_erlang();
    for (number, (_, text)) in cases.iter().enumerate() {
        for (which, folder) in ["old", "new"].into_iter().enumerate() {
            let heading = format!(
                "-module(m{number:02}).\n-compile([export_all, nowarn_export_all]).\n-define(M, ?MODULE)."
            );
            sandbox.write(
                &format!("{folder}/m{number:02}.erl"),
                &format!("{heading}\n{}\n", version(text, which)),
            );
        }
    }
    sandbox.write("../XDG_CONFIG_HOME/ciu/settings.ron", "(budget: 1000000)");
    let done = sandbox.ciu(&[&["diff", "--json", "--only", "f", "old", "new"], flags].concat());
    let functions = done.objects("function");
    assert_eq!(functions.len(), cases.len(), "{}{}", done.stdout, done.stderr);
    let is_right = |want, verdict: &serde_json::Value| match want {
        Proved => verdict == "proved",
        Refuted => verdict == "refuted",
        NotProved => verdict == "refuted" || verdict == "unknown",
        Unknown => verdict == "unknown",
    };
    let wrong = cases.iter().zip(&functions).filter(|((want, _), found)| !is_right(*want, &found["verdict"]));
    let wrong: Vec<_> =
        wrong.map(|((want, text), found)| format!("{text}\n  wanted {want:?}: {found}")).collect();
    assert!(wrong.is_empty(), "{}", wrong.join("\n"));
    functions
}

fn release() -> u32 {
    let seen = super::beam::observe(&["list_to_integer(erlang:system_info(otp_release))".to_owned()], &[]);
    seen[0].split(',').nth(1).unwrap().parse().unwrap()
}

#[test]
#[ignore = "needs Erlang"]
fn a_fun_may_be_run_by_another_process() {
    check(
        &[],
        &[
            (NotProved, "f() -> Me = self(), fun() -> «Me¦self()» end."),
            (NotProved, "f(Run) -> Me = self(), Run(fun(X) -> «Me¦self()» ! X end)."),
            (NotProved, "f(P) when P =:= self() -> fun() -> «P¦self()» end."),
            (NotProved, "f() -> Me = self(), {ok, fun() -> fun() -> «Me =:= self()¦true» end end}."),
            (NotProved, "f() -> Me = me(), fun() -> «Me¦me()» end. me() -> self()."),
            (Proved, "f(X) -> Me = self(), fun() -> Me ! «X¦element(1, id({X}))» end. id(X) -> X."),
            (Proved, "f(X) -> fun() -> self() ! «X¦element(1, id({X}))» end. id(X) -> X."),
            (Proved, "f(L) -> Me = self(), lists:map(fun(X) -> {«Me¦Me», «X¦hd([X])»} end, L)."),
            (Proved, "f(Run) -> Me = self(), Run(), «Me¦self()»."),
        ],
    );
}

#[test]
#[ignore = "needs Erlang"]
fn native_code_is_not_its_stub() {
    let load = "load() -> erlang:load_nif(\"m\", 0).";
    check(
        &[],
        &[
            (Unknown, &format!("f(X) -> «a¦b»(X). a(_) -> throw(stub). b(_) -> throw(stub). {load}")),
            (Unknown, &format!("f(X) -> «a(X)¦0». a(_) -> 0. {load}")),
            (Unknown, &format!("-nifs([a/1]). f(X) -> «a(X)¦exit(stub)». a(_) -> exit(stub). {load}")),
            (Unknown, "f() -> a(«1¦2»). a(_) -> erlang:nif_error(stub)."),
            (Unknown, "f() -> binary:longest_common_prefix(«[<<1>>]¦[<<>>]»)."),
            (Proved, &format!("-nifs([a/1]). f(X) -> «a(X)¦a(hd([X | X]))». a(_) -> exit(stub). {load}")),
            (Refuted, &format!("-nifs([a/1]). f(X) -> «X¦[X]». a(_) -> exit(stub). {load}")),
        ],
    );
}

#[test]
#[ignore = "needs Erlang"]
fn a_function_depends_on_what_runs_when_its_module_is_loaded() {
    check(
        &[],
        &[
            (Unknown, "-on_load(i/0). f() -> persistent_term:get(k). i() -> persistent_term:put(k, «1¦2»)."),
            (Unknown, "-on_load(i/0). f() -> 1. i() -> «ok¦refused»."),
            (Unknown, "«¦-on_load(i/0).» f() -> 1. i() -> refused."),
            (Proved, "-on_load(i/0). f(X) -> «X + 1¦1 + X». i() -> ok."),
            (Unknown, "f() -> m01:f()."),
            (Unknown, "f() -> code:ensure_loaded(m01)."),
            (Unknown, "f() -> spawn(m01, absent, [])."),
        ],
    );
}

#[test]
#[ignore = "needs Erlang"]
fn a_function_depends_on_the_code_that_it_names() {
    check(
        &[],
        &[
            (Unknown, "f() -> gen_server:start_link({local, x}, ?M, [], []). init(_) -> {ok, «1¦2»}."),
            (
                Unknown,
                "f() -> start(?M). start(M) -> gen_statem:start(M, [], []). init(_) -> {ok, s, «1¦2»}.",
            ),
            (Unknown, "f(X) -> hand({?M, X}). hand(Job) -> pool:run(Job). g() -> «1¦2»."),
            (Unknown, "f(Name) -> spawn(?M, Name, []). g() -> «1¦2»."),
            (Unknown, "f(Text) -> pool:run(list_to_atom(Text))."),
            (Unknown, "f(Name) -> erlang:function_exported(?M, Name, 0). «g¦h»() -> 1."),
            (Unknown, "f() -> apply(timer, tc, [?M, g, []]). g() -> «1¦2»."),
            (
                Unknown,
                "f() -> supervisor:start_link(?M, []). init(_) -> {ok, {#{}, [#{id => a, start => {m00, f, []}}]}}.",
            ),
            (Unknown, "f() -> ?M:absent(1). '$handle_undefined_function'(_, _) -> «1¦2»."),
            (Unknown, "f(Name) -> m08:Name(1, 2, 3)."),
            (Unknown, "f() -> spawn(m08, absent, [])."),
            (
                Unknown,
                "f() -> gen_statem:start(?M, [], []). s(_, _, D) -> {keep_state, D, {change_callback_module, m00}}.",
            ),
            (Unknown, "f(Manager, Handler) -> gen_event:add_handler(Manager, Handler, [])."),
            (Unknown, "f(Module) -> rpc:multicall([node()], Module, init, [1], infinity)."),
            (Unknown, "f() -> ?M:module_info(md5). g() -> «1¦2»."),
            (Proved, "f() -> ?M:module_info(exports). g() -> «1¦2»."),
            (Unknown, "f(Forms) -> erl_eval:exprs(Forms, [])."),
            (Unknown, "f() -> process_flag(error_handler, m00)."),
            (Proved, "f() -> spawn(?M, g, []). g() -> 1. h() -> «1¦2»."),
            (Proved, "f(K) -> ets:lookup(?M, K). g() -> «1¦2»."),
            (Proved, "f(X) -> pool:run(X). g() -> {?M, «1¦2»}."),
            (Proved, "f() -> erlang:function_exported(?M, g, 0). g() -> «1¦2»."),
        ],
    );
}

#[test]
#[ignore = "needs Erlang"]
fn code_that_looks_inside_a_stack_trace_gets_no_verdict_from_it() {
    let helpers = "top([{_, Name, _, _} | _]) -> Name. a(1) -> ok. b(1) -> ok.";
    check(
        &[],
        &[
            (Unknown, &format!("f(X) -> try «a¦b»(X) catch _:_:S -> top(S) end. {helpers}")),
            (
                Unknown,
                &format!(
                    "f(X) -> case catch «a¦b»(X) of {{'EXIT', {{_, S}}}} -> top(S); V -> V end. {helpers}"
                ),
            ),
            (Unknown, &format!("f(X) -> try a(X) catch _:_:S -> «top(S)¦a» end. {helpers}")),
            (Unknown, &format!("f(X) -> try a(X) catch _:_:S -> «top(S)¦apply» end. {helpers}")),
            (Unknown, &format!("f(X) -> try a(X) catch _:_:S -> «length(S)¦1» end. {helpers}")),
            (
                Unknown,
                &format!(
                    "f(X) -> G = fun() -> catch «a¦b»(X) end, [{{_, {{_, S}}}}] = lists:map(fun(H) -> H() end, [G]), top(S). {helpers}"
                ),
            ),
            (
                Unknown,
                &format!(
                    "f(X) -> try try «a¦b»(X) catch _:_:S -> throw(#{{s => S}}) end catch #{{s := T}} -> top(T) end. {helpers}"
                ),
            ),
            (Unknown, &format!("f(X) -> try a(X) catch _:_:S -> lists:last(S) end.«¦\n» {helpers}")),
            (Proved, &format!("f(X) -> try a(X) catch _:_:S -> top(S) end. {helpers}")),
            (
                Proved,
                &format!(
                    "f(X) -> try «a¦b»(X) catch C:R:S -> logger:error(#{{s => S}}), erlang:raise(C, R, S) end. {helpers}"
                ),
            ),
            (
                Proved,
                &format!(
                    "f(X) -> case catch «a¦b»(X) of {{'EXIT', {{badarg, _}}}} -> no; {{'EXIT', R}} -> exit(R); V -> lists:reverse(V) end. {helpers}"
                ),
            ),
            (
                Refuted,
                &format!(
                    "f(X) -> case catch a(X) of {{'EXIT', {{R, _}}}} -> «R¦other»; V -> V end. {helpers}"
                ),
            ),
        ],
    );
}

#[test]
#[ignore = "needs Erlang"]
fn a_stack_trace_is_not_lost_sight_of_outside_the_code() {
    let cases = [
        "{_, {'EXIT', {_, S}}} = timer:tc(fun() -> catch «a¦b»(X) end), hd(S)",
        "try «a¦b»(X) catch _:_:S -> persistent_term:put(k, S), length(persistent_term:get(k)) end",
        "try «a¦b»(X) catch _:_:S -> erlang:crc32(term_to_binary(S)) end",
        "try «a¦b»(X) catch _:_:S -> self() ! S, receive T -> element(2, hd(T)) end end",
        "spawn_monitor(fun() -> «a¦b»(X) end), receive {'DOWN', _, _, _, {_, S}} -> element(2, hd(S)) end",
        "{badrpc, {'EXIT', {_, S}}} = rpc:call(node(), erlang, apply, [fun «a¦b»/1, [X]]), element(2, hd(S))",
        "{error, {_, [{_, F, _, _} | _]}} = proc_lib:start(erlang, apply, [fun «a¦b»/1, [X]]), F",
        "«¦\n»process_info(self(), X)",
        "erlang:fun_info(fun «a¦b»/1, X)",
        "try erlang:error(X«¦, []») catch _:_:S -> element(3, hd(S)) end",
        "try a(X) catch _:_:S -> try b(X) catch _:_:T -> put(k, [S, T]), element(2, hd(«S¦T»)) end end",
        "try «a¦b»(X) catch _:_:S -> try maps:get(k, S) catch _:{badmap, T} -> element(2, hd(T)) end end",
    ];
    let cases = cases.map(|body| format!("f(X) -> {body}. a(1) -> ok. b(1) -> ok."));
    check(&[], &cases.each_ref().map(|text| (Unknown, text.as_str())));
    check(
        &[],
        &[
            (
                Proved,
                "f() -> «¦\n»receive {'DOWN', _, _, _, normal} -> ok; {'EXIT', _, R} -> exit(R); M -> p:q(M) end.",
            ),
            (Proved, "f(P) -> «¦\n»process_info(P, [memory, status])."),
            (Unknown, "f() -> try «m03¦m04»:f() catch _:_:S -> element(1, hd(S)) end."),
            (Proved, "f() -> error(a)."),
            (Proved, "f() -> error(a)."),
        ],
    );
}

#[test]
#[ignore = "needs Erlang"]
fn effects_may_be_unordered_only_where_loops_end() {
    check(
        &["--effects", "unordered"],
        &[
            (NotProved, "f() -> io:format(«\"a\"¦\"b\"»), f()."),
            (NotProved, "f() -> self() ! «a¦b», spin(). spin() -> spin()."),
            (NotProved, "f() -> G = fun(H) -> self() ! «a¦b», H(H) end, G(G)."),
            (NotProved, "f(0) -> self() ! «a¦a, self() ! b», f(0); f(_) -> ok."),
            (Proved, "f(N) -> io:format(\"a\"), f(«N + 1¦1 + N»)."),
            (
                Proved,
                "f(L) -> N = count(L), «self() ! N, self() ! b¦self() ! b, self() ! N», ok. count([_ | T]) -> 1 + count(T); count([]) -> 0.",
            ),
        ],
    );
}

#[test]
#[ignore = "needs Erlang"]
fn built_ins_are_taken_as_the_beam_has_them() {
    check(
        &[],
        &[
            (NotProved, "f(K, V) -> «lists:keyfind(K, 1, [{V}]) =/= false¦V == K»."),
            (Proved, "f(K, V) when is_atom(K) -> «lists:keyfind(K, 1, [{V}]) =/= false¦V == K»."),
            (NotProved, "f(X) -> «erlang:error(X, a, b, c)¦error(X)»."),
            (NotProved, "f(X) -> «erlang:'+'(a, X, X)¦error(badarith)»."),
            (NotProved, "f() -> «io:printable_range()¦latin1»."),
        ],
    );
}

#[test]
#[ignore = "needs Erlang"]
fn the_installed_release_is_followed() {
    let since = |first, later, earlier| if release() >= first { later } else { earlier };
    check(
        &[],
        &[
            (since(27, Refuted, Proved), "f(X) -> X =:= «+0.0¦-0.0»."),
            (since(27, Refuted, Proved), "f(X) when is_float(X) -> X «==¦=:=» +0.0."),
            (Proved, "f(X) when is_float(X) -> X «==¦=:=» 1.5."),
            (
                since(27, Unknown, Proved),
                "f() -> «g(id(0), id(-0.5), id(0)) =:= +0.0¦true». g(A, B, C) -> A * B + C. id(X) -> X.",
            ),
            (
                since(26, Unknown, Proved),
                "f(M) -> «M#{a := 1, b := 2}¦maps:update(b, 2, maps:update(a, 1, M))».",
            ),
            (
                since(26, Unknown, Refuted),
                "f(M) -> «M#{a := 1, b := 2}¦maps:update(a, 1, maps:update(b, 2, M))».",
            ),
            (Proved, "f(M, X) -> M#{«a := X + 1, b := 2¦b := 2, a := 1 + X»}."),
            (Refuted, "f(M) -> M#{a := 1, b := «2¦3»}."),
            (since(27, Refuted, Proved), "f(+0.0) -> a; «¦f(-0.0) -> a;» f(_) -> b."),
            (since(26, Unknown, Proved), "f() -> «maps:keys(id(#{b => 1, a => 2}))¦[a, b]». id(X) -> X."),
            (since(26, Unknown, Refuted), "f() -> «maps:keys(id(#{b => 1, a => 2}))¦[b, a]». id(X) -> X."),
            (
                Refuted,
                "f() -> maps:fold(fun(_, V, S) -> V + S end, «0¦1», id(#{a => 1, b => 2, c => 3})). id(X) -> X.",
            ),
            (Proved, "f() -> «maps:keys(id(#{2 => 1, 1 => 2, a => 3}))¦[1, 2, a]». id(X) -> X."),
            (Proved, "f(M) when is_map(M) -> «maps:merge(M, #{a => 1, b => 2})¦M#{a => 1, b => 2}»."),
        ],
    );
    if release() >= 26 {
        check(
            &[],
            &[
                (Refuted, "f() -> #{K => V * «2¦3» || K := V <- id(#{a => 1, b => 2})}. id(X) -> X."),
                (Proved, "f() -> «[K + V || K := V <- id(#{1 => 2, 3 => 4})]¦[3, 7]». id(X) -> X."),
            ],
        );
    }
}

#[test]
#[ignore = "needs Erlang"]
fn a_local_type_hides_a_built_in_one() {
    // Earlier releases refuse to compile it.
    if release() >= 26 {
        check(
            &["--specs"],
            &[
                (Refuted, "-type timeout() :: a. -spec f(timeout()) -> _. f(X) -> «X =:= a¦false»."),
                (Refuted, "-type list(T) :: {T}. -spec f(list(a)) -> _. f(X) -> «is_list(X)¦true»."),
            ],
        );
    }
}

#[test]
#[ignore = "needs Erlang"]
fn a_call_by_the_full_name_is_proved_with_a_note() {
    let found = check(
        &[],
        &[
            (Proved, "f([_ | T]) -> «?M:¦»f(T); f([]) -> ok."),
            (Proved, "f([_ | T]) -> ?M:f(T); f(«[]¦X) when X =:= ([]») -> ok."),
        ],
    );
    assert_eq!(
        [&found[0]["notes"][0], &found[1]["notes"][0]],
        [&"code-loading".into(), &serde_json::Value::Null]
    );
}
