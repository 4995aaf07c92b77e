%% Built-ins written as Erlang functions, so that proofs can unfold them. `'m:f'/k` models `m:f/k`.
%%
%% Proofs trust these to do just what the built-ins do, errors included. They call themselves through
%% the built-in's own name, so that a fact about the rest of a list is a fact about the built-in.
%% A built-in that the kernel's laws rewrite calls into must not be given a model.
-module(models).

-compile([export_all, nowarn_export_all]).

'erlang:not'(true) -> false;
'erlang:not'(false) -> true;
'erlang:not'(_) -> error(badarg).

'erlang:and'(true, B) when is_boolean(B) -> B;
'erlang:and'(false, B) when is_boolean(B) -> false;
'erlang:and'(_, _) -> error(badarg).

'erlang:or'(true, B) when is_boolean(B) -> true;
'erlang:or'(false, B) when is_boolean(B) -> B;
'erlang:or'(_, _) -> error(badarg).

'erlang:xor'(A, B) when is_boolean(A), is_boolean(B) -> A =/= B;
'erlang:xor'(_, _) -> error(badarg).

'erlang:=='(A, B) when A < B -> false;
'erlang:=='(A, B) when B < A -> false;
'erlang:=='(_, _) -> true.

'erlang:/='(A, B) when A == B -> false;
'erlang:/='(_, _) -> true.

'erlang:min'(A, B) when B < A -> B;
'erlang:min'(A, _) -> A.

'erlang:max'(A, B) when A < B -> B;
'erlang:max'(A, _) -> A.

'erlang:is_integer'(Value, Least, Most) when is_integer(Least), is_integer(Most) ->
    is_integer(Value) andalso Least =< Value andalso Value =< Most;
'erlang:is_integer'(_, _, _) ->
    error(badarg).

'erlang:hd'([Head | _]) -> Head;
'erlang:hd'(_) -> error(badarg).

'erlang:tl'([_ | Tail]) -> Tail;
'erlang:tl'(_) -> error(badarg).

'erlang:length'([_ | Tail]) -> length(Tail) + 1;
'erlang:length'([]) -> 0;
'erlang:length'(_) -> error(badarg).

'erlang:++'([Head | Tail], Rest) -> [Head | Tail ++ Rest];
'erlang:++'([], Rest) -> Rest;
'erlang:++'(_, _) -> error(badarg).

'erlang:is_map_key'(Key, Map) when is_map(Map) ->
    case Map of
        #{Key := _} -> true;
        _ -> false
    end;
'erlang:is_map_key'(_, Other) ->
    error({badmap, Other}).

'lists:reverse'([Head | Tail], Done) -> lists:reverse(Tail, [Head | Done]);
'lists:reverse'([], Done) -> Done;
'lists:reverse'(_, _) -> error(badarg).

'lists:member'(Item, [Item | _]) -> true;
'lists:member'(Item, [_ | Tail]) -> lists:member(Item, Tail);
'lists:member'(_, []) -> false;
'lists:member'(_, _) -> error(badarg).

'lists:keyfind'(Key, N, List) when is_integer(N), N >= 1, N =< 576460752303423487 ->
    case List of
        [Tuple | _] when element(N, Tuple) == Key -> Tuple;
        %% Unlike ==, the built-in rounds an integer that fits in a word before it compares it with a float.
        [Tuple | _] when is_integer(Key), is_float(element(N, Tuple)), abs(Key) > 9007199254740992,
                         Key >= -576460752303423488, Key =< 576460752303423487,
                         element(N, Tuple) == float(Key) -> Tuple;
        [_ | Tail] -> lists:keyfind(Key, N, Tail);
        [] -> false;
        _ -> error(badarg)
    end;
'lists:keyfind'(_, _, _) ->
    error(badarg).

'lists:keymember'(Key, N, List) ->
    lists:keyfind(Key, N, List) =/= false.

'lists:keysearch'(Key, N, List) ->
    case lists:keyfind(Key, N, List) of
        false -> false;
        Tuple -> {value, Tuple}
    end.

'maps:get'(Key, Map) ->
    map_get(Key, Map).

'maps:is_key'(Key, Map) ->
    is_map_key(Key, Map).

'maps:find'(Key, Map) when is_map(Map) ->
    case Map of
        #{Key := Value} -> {ok, Value};
        _ -> error
    end;
'maps:find'(_, Other) ->
    error({badmap, Other}).

'maps:take'(Key, Map) ->
    case maps:find(Key, Map) of
        {ok, Value} -> {Value, maps:remove(Key, Map)};
        error -> error
    end.

'maps:update'(Key, Value, Map) ->
    case is_map_key(Key, Map) of
        true -> maps:put(Key, Value, Map);
        false -> error({badkey, Key})
    end.

'maps:merge'(Map, Changes) when is_map(Map), is_map(Changes) -> put_all(maps:to_list(Changes), Map);
'maps:merge'(Map, Other) when is_map(Map) -> error({badmap, Other});
'maps:merge'(Other, _) -> error({badmap, Other}).

'maps:from_list'(Pairs) ->
    put_all(Pairs, #{}).

put_all([{Key, Value} | Pairs], Map) -> put_all(Pairs, maps:put(Key, Value, Map));
put_all([], Map) -> Map;
put_all(_, _) -> error(badarg).
