%% Runs jobs, which are funs that may fail and may have effects.
-module(jobs).
-export([attempt/1, both/2, first_ok/1, announce/1, then/2, twice/1]).

attempt(Job) ->
    try
        {ok, Job()}
    catch
        throw:Reason -> {error, Reason}
    end.

both(Left, Right) ->
    A = Left(),
    B = Right(),
    {A, B}.

first_ok([]) ->
    none;
first_ok([Job | Jobs]) ->
    Result = Job(),
    case Result of
        {ok, _} -> Result;
        _ -> first_ok(Jobs)
    end.

announce(Name) ->
    self() ! {started, Name},
    self() ! tick,
    ok.

then(Job, Next) ->
    fun() ->
        Value = Job(),
        Next(Value)
    end.

twice(Job) ->
    [Job(), Job()].
