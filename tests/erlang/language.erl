%% One function for each part of the language. It calls no library function but built-ins.
-module(language).
-export([
    classify/1, guarded/1, alias/1, several/1, parity/1, countdown/1, comprehend/2, caught/1, tried/1,
    cleanup/1, again/1, failing/2, rename/2, update/1, lookup/2, literal/1, binary/1, construct/1,
    wait/0, dynamic/3, applied/2, remote/1, effects/0, order/0, 'odd \'name\'\n'/0, native/0
]).

-record(person, {name, age = 0}).

classify(X) when is_integer(X), X > 0; is_float(X), X > 0 -> positive;
classify(0) -> zero;
classify("text") -> string;
classify([_ | _]) -> list;
classify({}) -> empty;
classify(#{}) -> map;
classify(_) -> other.

guarded(X) when length(X) > 1; element(1, X) =:= a -> first;
guarded(X) when X + 1 > 2 orelse is_atom(X) -> second;
guarded(X) when not X -> third;
guarded(_) -> none.

alias({First = [Head | _], Head} = Whole) -> {First, Whole}.

several(X) ->
    case X of
        {A, B} -> ok;
        [B, A] -> ok
    end,
    A - B.

parity(N) -> even(N).

even(0) -> even;
even(N) -> odd(N - 1).

odd(0) -> odd;
odd(N) -> even(N - 1).

countdown(From) ->
    Loop = fun
        Down(0) -> [From];
        Down(N) -> [N | Down(N - 1)]
    end,
    Loop(From).

comprehend(Xs, Ys) -> [{X, Y} || {ok, X} <- Xs, X > 0, Y <- Ys, X =/= Y].

raise({throw, Reason}) -> throw(Reason);
raise({exit, Reason}) -> exit(Reason);
raise({error, Reason}) -> erlang:error(Reason, [ignored]);
raise(Value) -> Value.

caught(What) ->
    case catch raise(What) of
        {'EXIT', {Reason, [_ | _]}} -> {failed, Reason};
        Other -> Other
    end.

tried(What) ->
    try raise(What) of
        1 -> one
    catch
        throw:Thrown -> {thrown, Thrown};
        error:known -> known
    end.

cleanup(What) ->
    Result = (catch try raise(What) after put(cleaned, yes) end),
    {Result, get(cleaned)}.

again(What) ->
    try raise(What) catch Class:Reason:Stack -> erlang:raise(Class, {again, Reason}, Stack) end.

failing(match, X) -> {ok, _} = X;
failing('case', X) -> case X of a -> a end;
failing('if', X) -> if X -> X end;
failing(call, X) -> X(1);
failing(both, X) -> X andalso true.

rename(Person, Name) -> Person#person{name = {Name, Person#person.age}}.

update(Map) -> Map#{z := 1, b => 2, a := 3}.

lookup(Key, Map) ->
    case Map of
        #{Key := Value, {Key} := Other} -> #{Value => Other, 1.0 => Key};
        #{Key := Value} -> Value;
        _ -> #{b => [1], 2.0 => a, 3 => #{}}
    end.

literal(text) -> {"tab\té\x{3bb}", 'é\x{3bb}\d', $\n};
literal(numbers) -> {-18446744073709551617, 0.1, -2.5e-300, 1.0e308};
literal(bits) -> {<<"é"/utf8, 258:16/little, 255>>, bit_size(<<1:3>>), <<1.5/float>>}.

binary(<<"yes">>) -> true;
binary(<<>>) -> empty;
binary(<<Size, _:Size/binary>>) -> sized;
binary(_) -> false.

construct(X) -> <<X:16>>.

wait() -> receive Message -> Message after 0 -> nothing end.

dynamic(Module, Function, X) -> Module:Function(X).

applied(Function, Arguments) -> apply(?MODULE, Function, Arguments).

remote(X) ->
    Classify = fun ?MODULE:classify/1,
    {?MODULE:parity(X), Classify(X), (fun erlang:abs/1)(-X)}.

effects() ->
    io:format("~w and ~p~n", ["a", "b"]),
    self() ! one,
    {put(key, 1), put(key, 2), erase(key), get(key)}.

order() -> [put(k, 1), put(k, 2) | {put(k, 3), put(k, 4)}].

'odd \'name\'\n'() -> odd.

native() -> erlang:nif_error(not_loaded).
