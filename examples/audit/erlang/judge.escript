#!/usr/bin/env escript
%%! +S 1 +sbwt none +sbwtdcpu none +sbwtdio none
%% Runs calls in two versions of a module. Each line of input is a request and gets one line in reply, with tabs
%% between the fields.
-mode(compile).

%% Runs are measured in reductions, so the load on the machine changes no answer.
-define(SHORT_RUN, 20000).
-define(LONG_RUN, 2000000).
-define(HEAP_WORDS, 4000000).
%% Milliseconds that a run may spend waiting.
-define(PATIENCE, 3000).
-define(UNOPTIMISED, [no_copt, no_ssa_opt, no_bool_opt, no_share_opt, no_bsm_opt, no_throw_opt, no_postopt]).

%% `calls' is how deep the funs that a run hands out are called in their turn.
-record(view, {errors, effects, calls = 0, limit = ?SHORT_RUN, build = standard}).
-record(run, {ending, effects = [], dictionary = [], funs = []}).

main([]) ->
    logger:set_primary_config(level, none),
    io:setopts([binary, {encoding, unicode}]),
    serve().

serve() ->
    case io:get_line("") of
        eof -> ok;
        Line ->
            Fields = binary:split(Line, [<<"\t">>, <<"\n">>], [global, trim]),
            io:format("~ts~n", [answer([unicode:characters_to_list(Field) || Field <- Fields])]),
            serve()
    end.

answer(["forget"]) ->
    erase(),
    "passed";
answer(["compile", Name]) ->
    try
        [begin
             {ok, Forms} = epp:parse_file(atom_to_list(Version) ++ ".erl", [{source_name, Name ++ ".erl"}]),
             put({list_to_atom(Name), Version}, {Forms, build(Forms, [])})
         end || Version <- [old, new]],
        "passed"
    catch error:{badmatch, _} -> "refused"
    end;
answer([Question, Name, Errors, Effects | Calls]) ->
    View = #view{errors = list_to_atom(Errors), effects = list_to_atom(Effects)},
    Check = fun(Build) -> check(Question, list_to_atom(Name), Calls, View#view{build = Build}) end,
    try Check(standard) of
        {wrong, Lines} ->
            %% What changes with the compiler's optimisations is not the program's meaning.
            case Check(unoptimised) of
                {wrong, _} -> lists:join("\t", ["wrong" | Lines]);
                _ -> "unclear"
            end;
        Verdict -> atom_to_list(Verdict)
    catch
        throw:{not_erlang, Call} when Question =:= "differ" -> ["wrong\tthe call is not Erlang: ", Call];
        throw:{not_erlang, _} when Question =/= "agree" -> "unclear"
    end.

build(Forms, Options) ->
    {ok, _, Code} = compile:forms(Forms, [deterministic | Options]),
    Code.

%%% The questions

check("agree", Module, Calls, Shallow) ->
    View = Shallow#view{calls = 2},
    Runs = lists:zip3(Calls, runs(Module, old, Calls, View), runs(Module, new, Calls, View)),
    first_difference(Module, [Call || {Call, Old, New} <- Runs, compare(Old, New, View) =:= differ], View);
check("imitates", Module, [Call, Imitation], View) ->
    [Real, Claimed] = runs(Module, old, [Call, Imitation], View#view{limit = ?LONG_RUN}),
    case compare(untraced(Real), untraced(Claimed), View) of
        same -> passed;
        unclear -> unclear;
        differ -> {wrong, [["BEAM  ", show(Real)], ["ciu   ", show(Claimed)]]}
    end;
check(_Differ, Module, [Call], View) ->
    {Old, New} = long_runs(Module, Call, View),
    case compare(Old, New, View) of
        same -> evidence(Call, Old, New);
        unclear -> unclear;
        differ -> passed
    end.

%% An evaluation may print a stack trace as the empty list.
untraced('$stack') -> [];
untraced([Head | Tail]) -> [untraced(Head) | untraced(Tail)];
untraced(Tuple) when is_tuple(Tuple) -> list_to_tuple(untraced(tuple_to_list(Tuple)));
untraced(Term) -> Term.

first_difference(_, [], _) -> passed;
first_difference(Module, [Call | Calls], View) ->
    {Old, New} = long_runs(Module, Call, View),
    %% A loop that counts up to a large argument only seems to be endless.
    MayYetEnd = (Old#run.ending =:= endless) =/= (New#run.ending =:= endless)
        andalso re:run(Call, "[ (,[|-][0-9]{6}|[0-9]e[0-9]") =/= nomatch,
    case compare(Old, New, View) of
        differ when not MayYetEnd -> evidence(Call, Old, New);
        _ -> first_difference(Module, Calls, View)
    end.

long_runs(Module, Call, View) ->
    list_to_tuple([hd(runs(Module, Version, [Call], View#view{limit = ?LONG_RUN})) || Version <- [old, new]]).

evidence(Call, Old, New) ->
    {wrong, [["call  ", Call], ["old   ", show(Old)], ["new   ", show(New)]]}.

show(#run{ending = Ending, effects = Effects, dictionary = Dictionary, funs = Funs}) ->
    Parts = [{" with effects ", Effects}, {" leaving ", Dictionary}],
    [io_lib:format("~0P", [Ending, 30]),
     [[Label, io_lib:format("~0P", [Part, 12])] || {Label, Part} <- Parts, Part =/= [], Part =/= #{}],
     [["; a fun, in ", Where, ": (", show(Run), ")"] || {Where, Run} <- lists:sublist(Funs, 2)]].

%%% Comparing runs

compare(#run{ending = Old}, #run{ending = New}, _) when Old =:= limit; New =:= limit -> unclear;
compare(#run{ending = endless, effects = Old}, #run{ending = endless, effects = New}, View) ->
    %% The runs were cut off at different points.
    Within = fun(A, B) -> lists:sublist(A, 3) -- B =:= [] end,
    {A, B} = {characters(Old), characters(New)},
    same_if(case View#view.effects of
                ordered -> lists:sublist(A, 10) =:= lists:sublist(B, 10);
                unordered -> Within(A, B) andalso Within(B, A)
            end);
compare(Old, New, View) ->
    same_if(seen(Old, View) =:= seen(New, View)
            andalso lists:all(fun({{_, A}, {_, B}}) -> compare(A, B, View) =/= differ end,
                              lists:zip(Old#run.funs, New#run.funs))).

same_if(true) -> same;
same_if(false) -> differ.

seen(#run{ending = Ending, effects = Effects, dictionary = Dictionary, funs = Funs}, View) ->
    {Ending, Dictionary, length(Funs),
     case View of
         #view{effects = ordered} -> characters(Effects);
         %% The edges of pieces of output may tell versions apart, and are not held against a proof.
         #view{calls = 0} -> bag(Effects);
         #view{} -> bag(characters(Effects))
     end}.

characters(Effects) ->
    lists:flatmap(fun({output, Text}) -> Text; (Message) -> [Message] end, Effects).

%% Sorting would take 1 and 1.0 for the same.
bag(Items) ->
    lists:foldl(fun(Item, Bag) -> Bag#{Item => maps:get(Item, Bag, 0) + 1} end, #{}, Items).

%%% Running

runs(Module, Version, Calls, View) ->
    {Forms, Code} = get({Module, Version}),
    Parsed = [parse(Call) || Call <- Calls],
    %% This fails if the module's `-on_load' does, and then so do the calls.
    code:load_binary(Module, "", case View#view.build of
                                     standard -> Code;
                                     unoptimised -> build(Forms, ?UNOPTIMISED)
                                 end),
    Runs = [apart(fun() -> element(2, erl_eval:exprs(Call, [])) end, [], View#view.calls, View) || Call <- Parsed],
    code:delete(Module),
    code:purge(Module),
    Runs.

parse(Call) ->
    case get({parsed, Call}) of
        undefined ->
            try
                {ok, Tokens, _} = erl_scan:string(Call ++ " ."),
                {ok, Expressions} = erl_parse:parse_exprs(Tokens),
                put({parsed, Call}, Expressions),
                Expressions
            catch error:{badmatch, _} -> throw({not_erlang, Call})
            end;
        Expressions -> Expressions
    end.

%% Runs a job in a new process. `Processes' are those that led to it.
apart(Job, Processes, Depth, View) ->
    Judge = self(),
    Worker = spawn_opt(fun() -> group_leader(Judge, self()), work(Judge) end,
                       [{max_heap_size, #{size => ?HEAP_WORDS, error_logger => false}}]),
    Run = within(Job, [Worker | Processes], Depth, View),
    exit(Worker, kill),
    Run.

work(Judge) ->
    Job = receive {Judge, Next} -> Next end,
    Ending = try {returns, Job()} catch Class:Reason -> {raises, Class, Reason} end,
    Judge ! {self(), Ending, flush(), get()},
    work(Judge).

flush() ->
    receive Message -> [Message | flush()] after 0 -> [] end.

%% Runs a job in the first of the processes, and then calls the funs that it hands out, there and elsewhere.
within(Job, [Worker | _] = Processes, Depth, View) ->
    Worker ! {self(), Job},
    Start = case process_info(Worker, reductions) of {_, Used} -> Used; undefined -> 0 end,
    {Ending, Effects, Dictionary} = watch(Worker, Start + View#view.limit, ?PATIENCE, []),
    Seen = case Ending of
               {raises, error, system_limit} -> limit;
               {raises, _, _} when View#view.errors =:= any -> raises;
               _ -> Ending
           end,
    {[Plain, PlainEffects, Entries], Funs} = plain([Seen, Effects, Dictionary], Processes, []),
    %% Which fun comes first must not depend on the order of effects.
    Handed = case View#view.effects of
                 ordered -> Funs;
                 unordered -> element(2, plain(Seen, Processes, []))
             end,
    Later = [{Where, Perform(fun() -> apply(Fun, Arguments) end, Processes, Depth - 1, View)}
             || Depth > 0, Ending =/= endless,
                Fun <- lists:sublist(lists:reverse(Handed), 2),
                Arguments <- samples(erlang:fun_info(Fun, arity)),
                {Where, Perform} <- [{"another process", fun apart/4}, {"its own", fun within/4}]],
    #run{ending = Plain, effects = PlainEffects, dictionary = maps:from_list(Entries), funs = Later}.

samples({arity, 0}) -> [[]];
samples({arity, Arity}) -> [lists:sublist([A, 2 | lists:duplicate(Arity, A)], Arity) || A <- [1, -1.0, [a]]].

%% Serves the worker's output until its job is done. Each piece is noted with the length of the mailbox, which
%% gives its place among the messages.
watch(Worker, Limit, Patience, Output) ->
    receive
        {Worker, Ending, Messages, Dictionary} ->
            {Ending, merge(lists:reverse(Output), Messages, 0), lists:sort(Dictionary)};
        {io_request, From, Tag, Request} ->
            {Reply, Text} = output(Request),
            Noted = [{Place, Text} || Text =/= [], {_, Place} <- [process_info(Worker, message_queue_len)]],
            From ! {io_reply, Tag, Reply},
            go_on(Worker, Limit, Patience, Noted ++ Output)
    after 0 -> go_on(Worker, Limit, Patience, Output)
    end.

go_on(Worker, Limit, Patience, Output) ->
    case {process_info(Worker, [reductions, status]), process_info(self(), message_queue_len)} of
        {undefined, _} -> {limit, [], []};
        {[{_, Used}, _], _} when Used > Limit; Patience =:= 0 ->
            {_, Messages} = process_info(Worker, messages),
            exit(Worker, kill),
            {endless, lists:sublist(merge(lists:reverse(Output), Messages, 0), 100), []};
        {[_, {_, waiting}], {_, 0}} ->
            if Patience > ?PATIENCE - 10 -> erlang:yield(); true -> timer:sleep(1) end,
            watch(Worker, Limit, Patience - 1, Output);
        _ ->
            erlang:yield(),
            watch(Worker, Limit, Patience, Output)
    end.

output({put_chars, Encoding, Module, Function, Arguments}) ->
    output({put_chars, Encoding, catch apply(Module, Function, Arguments)});
output({put_chars, Encoding, Characters}) ->
    case catch unicode:characters_to_list(Characters, Encoding) of
        %% Before OTP 27 the two zeros are one value.
        Text when is_list(Text), float(0) =:= -1 * float(0) -> {ok, lists:flatten(string:replace(Text, "-0.0", "0.0", all))};
        Text when is_list(Text) -> {ok, Text};
        _ -> {{error, put_chars}, []}
    end;
output(_) -> {{error, enotsup}, []}.

merge([{Place, Text} | Output], Messages, Sent) when Place =< Sent; Messages =:= [] ->
    [{output, Text} | merge(Output, Messages, Sent)];
merge(Output, [Message | Messages], Sent) -> [{message, Message} | merge(Output, Messages, Sent + 1)];
merge([], [], _) -> [].

%% Takes out of a term what differs from run to run or is not observed, and collects its funs.
plain(Fun, _, Funs) when is_function(Fun) -> {{'$fun', element(2, erlang:fun_info(Fun, arity))}, [Fun | Funs]};
plain(Pid, Processes, Funs) when is_pid(Pid) ->
    {{'$process', length(lists:dropwhile(fun(Other) -> Other =/= Pid end, Processes))}, Funs};
plain(Reference, _, Funs) when is_reference(Reference) -> {'$reference', Funs};
plain([{Module, Function, _, Place} | _], _, Funs) when is_atom(Module), is_atom(Function), is_list(Place) ->
    {'$stack', Funs};
plain([Head | Tail], Processes, Funs) ->
    {PlainHead, More} = plain(Head, Processes, Funs),
    {PlainTail, All} = plain(Tail, Processes, More),
    {[PlainHead | PlainTail], All};
plain(Tuple, Processes, Funs) when is_tuple(Tuple) ->
    {Elements, All} = lists:mapfoldl(fun(Item, So) -> plain(Item, Processes, So) end, Funs, tuple_to_list(Tuple)),
    {list_to_tuple(Elements), All};
plain(Map, Processes, Funs) when is_map(Map) ->
    {Entries, All} = plain(maps:to_list(Map), Processes, Funs),
    {maps:from_list(Entries), All};
plain(Term, _, Funs) -> {Term, Funs}.
