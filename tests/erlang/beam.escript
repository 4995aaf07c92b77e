#!/usr/bin/env escript
%% beam.escript EXPRESSIONS [MODULE.erl...]
%% Evaluates each line of EXPRESSIONS in a process of its own, and prints one line for it:
%% {How, Result, Messages, Dictionary, Output}, where How is `value`, an exception's class, or `endless`.
-mode(compile).

main([Expressions | Modules]) ->
    io:setopts([{encoding, unicode}]),
    lists:foreach(fun load/1, Modules),
    {ok, Text} = file:read_file(Expressions),
    %% From OTP 26, the keys of a map are only sorted on request.
    Format = case erlang:system_info(otp_release) >= "26" of true -> "~kw~n"; false -> "~w~n" end,
    [io:format(Format, [run(parse(Line))]) || Line <- string:lexemes(Text, "\n")].

load(File) ->
    {ok, Module, Beam} = compile:file(File, [binary, report_errors]),
    {module, _} = code:load_binary(Module, File, Beam).

parse(Line) ->
    {ok, Tokens, _} = erl_scan:string(unicode:characters_to_list([Line, " ."])),
    case erl_parse:parse_exprs(Tokens) of
        {ok, Body} -> Body;
        Error -> error({Error, Line})
    end.

run(Body) ->
    Console = self(),
    Limit = {max_heap_size, #{size => 1 bsl 25, error_logger => false}},
    {Pid, _} = spawn_opt(fun() -> group_leader(Console, self()), exit(evaluate(Body)) end, [monitor, Limit]),
    {ok, Timer} = timer:kill_after(10000, Pid),
    Observed = console(Pid, []),
    timer:cancel(Timer),
    comparable(Observed).

evaluate(Body) ->
    {How, Result} =
        try erl_eval:exprs(Body, erl_eval:new_bindings()) of
            {value, Value, _} -> {value, Value}
        catch
            Class:Reason -> {Class, Reason}
        end,
    {How, Result, element(2, process_info(self(), messages)), lists:sort(get())}.

console(Pid, Output) ->
    receive
        {'DOWN', _, process, Pid, killed} ->
            endless;
        {'DOWN', _, process, Pid, Observed} ->
            erlang:append_element(Observed, Output);
        {io_request, Pid, Tag, Request} ->
            {Reply, Text} = try {ok, text(Request)} catch _:_ -> {{error, format}, []} end,
            Pid ! {io_reply, Tag, Reply},
            console(Pid, Output ++ Text)
    end.

text({put_chars, Encoding, M, F, Arguments}) ->
    text({put_chars, Encoding, apply(M, F, Arguments)});
text({put_chars, Encoding, Data}) ->
    case unicode:characters_to_list(Data, Encoding) of Text when is_list(Text) -> Text end.

%% Leaves out what is not observed: which process or closure something is.
comparable([Head | Tail]) -> [comparable(Head) | comparable(Tail)];
comparable(Tuple) when is_tuple(Tuple) -> list_to_tuple(comparable(tuple_to_list(Tuple)));
comparable(Map) when is_map(Map) -> maps:from_list(comparable(maps:to_list(Map)));
comparable(Pid) when is_pid(Pid) -> '$pid';
comparable(Fun) when is_function(Fun) ->
    case erlang:fun_info(Fun, type) of
        {type, external} -> Fun;
        {type, local} -> {'$fun', erlang:fun_info(Fun, arity)}
    end;
comparable(Other) -> Other.
