%% Runs jobs, which are funs that may fail and may have effects.
-module(jobs).
-export([attempt/1, both/2, first_ok/1, announce/1, then/2, twice/1]).

%% Sound: wrapping the result cannot throw.
attempt(Job) ->
    try Job() of
        Value -> {ok, Value}
    catch
        throw:Reason -> {error, Reason}
    end.

%% Broken: the jobs run in the other order.
both(Left, Right) ->
    B = Right(),
    {Left(), B}.

%% Sound: the result is built again from its parts.
first_ok([Job | Jobs]) ->
    case Job() of
        {ok, Value} -> {ok, Value};
        _ -> first_ok(Jobs)
    end;
first_ok([]) ->
    none.

%% Only the order of the messages changes.
announce(Name) ->
    self() ! tick,
    self() ! {started, Name},
    ok.

%% Broken: the job now runs at once, and not when the returned fun is called.
then(Job, Next) ->
    Value = Job(),
    fun() -> Next(Value) end.

%% Broken: two calls of a job are not one.
twice(Job) ->
    Value = Job(),
    [Value, Value].
