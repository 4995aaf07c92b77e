%% The part of a build that needs Erlang. `worker.rs` interprets it, so it has no records and no `fun f/1`.
%% For each line of input it reads the file `request`, a term, and writes the file `answer`, a term as JSON.
-module(worker).
-export([main/0]).

main() ->
    {ok, Home} = file:get_cwd(),
    serve(Home).

serve(Home) ->
    io:get_line("") =:= "\n" orelse halt(),
    {ok, [Request]} = file:consult(filename:join(Home, "request")),
    Answer = unicode:characters_to_binary(json(answer(Request, Home))),
    ok = file:write_file(filename:join(Home, "answer"), Answer),
    io:put_chars("\nciu: answered\n"),
    serve(Home).

answer({consult, Text}, _) ->
    try terms(Text) catch throw:{bad, Message} -> {error, Message} end;
answer({wildcard, Folder, Pattern}, _) ->
    try filelib:wildcard(Pattern, Folder) catch error:_ -> [] end;
answer({is_in_otp, Name}, _) ->
    filelib:wildcard(Name ++ "{,-*}", code:lib_dir()) =/= [];
%% `Modules` are all that the project has a source for, and `Wanted` are the files to give the Core of.
answer({compile, Root, Store, [First, Last], Recipes, Modules, Wanted}, Home) ->
    ok = file:set_cwd(Root),
    code:add_pathsa(lists:reverse([Home | First])),
    code:add_pathsz(Last),
    try maps:from_list([{Key, options(Recipe)} || {Key, Recipe} <- Recipes]) of
        Options ->
            Own = maps:from_list([{Name, {File, maps:get(Key, Options)}} || {Name, File, Key} <- Modules]),
            Jobs = [{File, maps:get(Key, Options)} || {_, File, Key} <- Wanted],
            cores(Jobs, #{own => Own, home => Home, store => Store})
    catch
        throw:{bad, Message} -> {error, Message}
    end.

%%% Terms and options

terms(Text) ->
    case erl_scan:string(Text) of
        {ok, Tokens, _} -> split_terms(Tokens);
        {error, Why, _} -> bad_term(Why)
    end.

split_terms([]) ->
    [];
split_terms(Tokens) ->
    case lists:splitwith(fun(Token) -> element(1, Token) =/= dot end, Tokens) of
        {Unended, []} ->
            throw({bad, text("line ~w: this term has no full stop", [erl_scan:line(hd(Unended))])});
        {Before, [Dot | After]} ->
            case erl_parse:parse_term(Before ++ [Dot]) of
                {ok, Term} -> [Term | split_terms(After)];
                {error, Why} -> bad_term(Why)
            end
    end.

bad_term({Line, Module, Why}) ->
    throw({bad, text("line ~w: ~ts", [Line, Module:format_error(Why)])}).

term(Text) ->
    try [Term] = terms(Text ++ " ."), Term
    catch _:_ -> throw({bad, text("the compiler option `~ts` is not an Erlang term", [Text])})
    end.

%% Of two definitions of a macro, the later holds.
options(Recipe) ->
    All = lists:append([option(Option) || Option <- compile:env_compiler_options() ++ Recipe]),
    Macros = maps:from_list([{Name, Value} || {d, Name, Value} <- All]),
    [{d, Name, Value} || {Name, Value} <- lists:sort(maps:to_list(Macros))] ++
        [Option || Option <- All, key(Option) =/= d].

option({ciu_term, Text}) ->
    option(term(Text));
option({ciu_define, Text}) ->
    case string:split(Text, "=") of
        [Name, [_ | _] = Value] -> [{d, list_to_atom(Name), term(Value)}];
        [Name | _] -> [{d, list_to_atom(Name), true}]
    end;
option({d, Name}) ->
    [{d, Name, true}];
option({platform_define, Pattern, Name}) ->
    option({platform_define, Pattern, Name, true});
option({platform_define, Pattern, Name, Value}) ->
    try re:run(platform(), Pattern, [{capture, none}, unicode]) of
        Found -> [{d, Name, Value} || Found =:= match]
    catch
        error:_ -> throw({bad, text("in platform_define, ~tp is not a regular expression", [Pattern])})
    end;
option(Option) ->
    [Option || not is_about_output(key(Option))].

key(Option) when tuple_size(Option) > 0 -> element(1, Option);
key(Option) -> Option.

%% These would make the compiler fail on a warning, print, write a file, or give something other than Core.
is_about_output(Key) ->
    lists:member(Key, [warnings_as_errors, report, report_errors, report_warnings, return, return_warnings,
                       verbose, time, 'S', 'E', 'P', to_pp, to_exp, to_core0, to_asm, makedep,
                       makedep_side_effect, basic_validation, strong_validation, no_code_generation, outdir,
                       absolute_source, source, encrypt_debug_info, debug_info_key, compressed, line_coverage]).

%% Such as "27.3.4-x86_64-pc-linux-gnu-64".
platform() ->
    Release = erlang:system_info(otp_release),
    Version = case file:read_file(filename:join([code:root_dir(), "releases", Release, "OTP_VERSION"])) of
        {ok, Bytes} -> string:trim(Bytes, trailing, "*\n");
        {error, _} -> Release
    end,
    text("~s-~s-~w", [Version, erlang:system_info(system_architecture), 8 * erlang:system_info(wordsize)]).

%%% Compiling

%% A module that uses one of the project's own transforms is put off until those are built.
cores(Jobs, Build) ->
    Early = in_parallel(fun(Job) -> core(Job, maps:get(own, Build), Build) end, Jobs),
    [build_tool(Name, transform, Build) || {_, {needs, Names}} <- Early, Name <- Names],
    Late = in_parallel(fun(Job) -> core(Job, #{}, Build) end, [Job || {Job, {needs, _}} <- Early]),
    Results = maps:from_list(Early ++ Late),
    [maps:get(Job, Results) || Job <- Jobs].

core({File, Given}, Unbuilt, #{home := Home, store := Store}) ->
    {Forms, Options} = forms(File, Given, Home),
    Transforms = transforms(Forms, Options),
    case [Name || Name <- Transforms, is_map_key(Name, Unbuilt)] of
        [] ->
            %% The Core follows from the forms and the options, unless a transform that is not OTP's has a say.
            Private = [Home || Name <- Transforms, not is_otp_module(Name)],
            Inputs = {Forms, [Option || Option <- Options, key(Option) =/= i], Private},
            Out = filename:join(Store, digest(Inputs)),
            %% Whichever version makes the file first fills it.
            case file:write_file(Out, <<>>, [exclusive]) of
                {error, eexist} -> ok;
                ok -> write_core(Forms, Options, Out)
            end,
            {ok, Out, hd([Name || {attribute, _, module, Name} <- Forms, is_atom(Name)] ++ [''])};
        Needed ->
            {needs, Needed}
    end.

%% The file gets the Core, or else `!` and the faults.
write_core(Forms, Options, Out) ->
    Text = case attempt(fun() -> core_pp:format(compiled(Forms, [to_core | Options])) end) of
        {error, Faults} -> [$! | json(Faults)];
        Core -> Core
    end,
    ok = file:write_file(Out, unicode:characters_to_binary(Text)).

compiled(Forms, Options) ->
    case compile:noenv_forms(Forms, [binary, return_errors, deterministic | Options]) of
        {ok, _, Code} -> Code;
        {error, Errors, _} -> throw({faults, Errors})
    end.

%% The preprocessed forms, and the options to compile them with.
forms(File, Given, Home) ->
    Source = generated(filename:extension(File), File, Home),
    Name = filename:basename(Source),
    Features = case code:ensure_loaded(erl_features) of
        {module, _} ->
            case erl_features:keyword_fun(Given, fun erl_scan:f_reserved_word/1) of
                {ok, {Enabled, IsReserved}} -> [{features, Enabled}, {reserved_word_fun, IsReserved}];
                {error, {Module, Reason}} -> throw({faults, [{Name, [{none, Module, Reason}]}]})
            end;
        {error, _} -> []
    end,
    %% Without `deterministic`, ?FILE would differ between two copies of one file.
    Reading = [{includes, [filename:dirname(File) | [Folder || {i, Folder} <- Given]]},
               {macros, [{Macro, Value} || {d, Macro, Value} <- Given]},
               {source_name, Name}, {deterministic, true}, {location, {1, 1}} | Features],
    Itself = {parse_transform, list_to_atom(filename:rootname(Name))},
    case epp:parse_file(Source, Reading) of
        {ok, Forms} -> {[lenient(Form) || Form <- Forms], [{source, Name} | [O || O <- Given, O =/= Itself]]};
        {error, Why} -> throw({faults, [{Name, [{none, compile, {epp, Why}}]}]})
    end.

lenient({attribute, At, compile, Options} = Form) ->
    All = lists:flatten([Options]),
    case lists:member(warnings_as_errors, All) of
        true -> {attribute, At, compile, [Option || Option <- All, Option =/= warnings_as_errors]};
        false -> Form
    end;
lenient(Form) ->
    Form.

generated(".xrl", File, Home) -> generate(leex, scannerfile, File, Home);
generated(".yrl", File, Home) -> generate(yecc, parserfile, File, Home);
generated(_, File, _) -> File.

generate(Tool, Output, File, Home) ->
    Out = filename:join([Home, digest(File), filename:rootname(filename:basename(File)) ++ ".erl"]),
    ok = filelib:ensure_dir(Out),
    code:which(Tool) =:= non_existing andalso throw({bad, "this needs OTP's parsetools, which is not installed"}),
    case Tool:file(File, [{Output, Out}, {report, false}, return_errors, deterministic]) of
        {error, Errors, _} -> throw({faults, Errors});
        _ -> Out
    end.

transforms(Forms, Options) ->
    All = lists:flatten([Options | [Given || {attribute, _, compile, Given} <- Forms]]),
    [Name || {Kind, Name} <- All, Kind =:= parse_transform orelse Kind =:= core_transform, is_atom(Name)].

is_otp_module(Name) ->
    Beam = code:which(Name),
    is_list(Beam) andalso lists:prefix(code:lib_dir() ++ "/", Beam).

%% Puts a transform at the front of the code path, with each module of the project that it names. One that
%% does not compile leaves an empty file there, so that no other copy is used in its place. A helper does not
%% replace a module that the compiler itself is running on.
build_tool(Name, Role, #{own := Own, home := Home} = Build) ->
    case is_map_key(Name, Own) andalso (Role =:= transform orelse not code:is_sticky(Name))
        andalso put({built, Name}, true) =:= undefined
    of
        true ->
            {File, Given} = maps:get(Name, Own),
            Plain = [O || O <- Given, not lists:any(fun(T) -> is_map_key(T, Own) end, transforms([], [O]))],
            Made = attempt(fun() ->
                {Forms, Options} = forms(File, Plain, Home),
                [build_tool(Used, transform, Build) || Used <- transforms(Forms, Options)],
                compiled(Forms, Options)
            end),
            Beam = if is_binary(Made) -> Made; true -> <<>> end,
            ok = file:write_file(filename:join(Home, atom_to_list(Name) ++ ".beam"), Beam),
            code:unstick_mod(Name),
            code:purge(Name),
            code:delete(Name),
            [build_tool(Helper, helper, Build) || Helper <- named_modules(Beam, Own)];
        false ->
            ok
    end.

%% A name may stand in the code, or within one of its constants.
named_modules(<<>>, _) ->
    [];
named_modules(Beam, Own) ->
    Code = term_to_binary(element(6, beam_disasm:file(Beam)), [{minor_version, 2}]),
    Is = fun(Name) -> Text = atom_to_binary(Name), binary:match(Code, <<(byte_size(Text)), Text/binary>>) end,
    [Name || Name <- maps:keys(Own), Is(Name) =/= nomatch].

digest(Term) ->
    integer_to_list(binary:decode_unsigned(erlang:md5(term_to_binary(Term))), 36).

%%% Failures

%% A fault is {fault, File, Place, Message, IsSomethingMissing}.
attempt(Work) ->
    try Work() catch
        throw:{faults, Errors} -> {error, [fault(File, Fault) || {File, Faults} <- Errors, Fault <- Faults]};
        throw:{bad, Message} -> failure(Message);
        _:Why -> crash(Why)
    end.

fault(File, {At, Module, Why}) ->
    Place = case At of
        {Line, Column} -> text(":~w:~w", [Line, Column]);
        Line when is_integer(Line) -> text(":~w", [Line]);
        _ -> ""
    end,
    Message = try text("~ts", [Module:format_error(Why)]) catch _:_ -> text("~tP", [Why, 20]) end,
    IsMissing = lists:member(key(Why), [include, undef_parse_transform]),
    {fault, text("~ts", [filename:basename(File)]), Place, Message, IsMissing}.

failure(Message) -> {error, [{fault, "", "", Message, false}]}.

crash(Why) -> failure(text("the compiler crashed: ~tP", [Why, 20])).

%%% Running jobs on all cores

in_parallel(Work, Jobs) ->
    pool(Work, Jobs, #{}, erlang:system_info(schedulers_online)).

pool(Work, [Job | Jobs], Running, Limit) when map_size(Running) < Limit ->
    {_, Monitor} = spawn_monitor(fun() ->
        %% A transform may print, but must not read the requests.
        group_leader(whereis(standard_error), self()),
        exit({done, attempt(fun() -> Work(Job) end)})
    end),
    pool(Work, Jobs, Running#{Monitor => Job}, Limit);
pool(_, [], Running, _) when map_size(Running) =:= 0 ->
    [];
pool(Work, Jobs, Running, Limit) ->
    receive
        {'DOWN', Monitor, _, _, Exit} when is_map_key(Monitor, Running) ->
            Result = case Exit of {done, Done} -> Done; _ -> crash(Exit) end,
            [{maps:get(Monitor, Running), Result} | pool(Work, Jobs, maps:remove(Monitor, Running), Limit)]
    end.

%%% Answers

json(Atom) when is_atom(Atom) ->
    variant("Atom", quoted(atom_to_list(Atom)));
json(Tuple) when is_tuple(Tuple) ->
    variant("Tuple", array(tuple_to_list(Tuple)));
json(List) when length(List) >= 0 ->
    case List =/= [] andalso io_lib:char_list(List) of
        true -> variant("Text", quoted(List));
        false -> variant("List", array(List))
    end;
json(Other) ->
    variant("Other", quoted(text("~w", [Other]))).

variant(Name, Value) -> ["{\"", Name, "\":", Value, "}"].

array(Items) -> ["[", lists:join(",", [json(Item) || Item <- Items]), "]"].

quoted(Text) ->
    [$", [if C < 32; C =:= $"; C =:= $\\ -> text("\\u~4.16.0b", [C]); true -> C end || C <- Text], $"].

text(Format, Arguments) -> lists:flatten(io_lib:format(Format, Arguments)).
