%% Readings from sensors, as lists of {Sensor, Value}.
-module(readings).
-export([values/1, above/2, latest/2, is_idle/1, calibrate/2, summary/1]).

values(Readings) ->
    lists:reverse(values(Readings, [])).

values([], Values) -> Values;
values([{_Sensor, Value} | Readings], Values) -> values(Readings, [Value | Values]).

-spec above(number(), [{atom(), number()}]) -> [{atom(), number()}].
above(Limit, Readings) ->
    lists:filter(fun({_Sensor, Value}) -> Value > Limit end, Readings).

-spec latest(atom(), [{atom(), number()}]) -> number() | undefined.
latest(Sensor, Readings) ->
    case lists:keyfind(Sensor, 1, Readings) of
        {_, Value} -> Value;
        false -> undefined
    end.

-spec is_idle({atom(), number()}) -> boolean().
is_idle({_Sensor, Value}) -> Value == 0.

-spec calibrate(number(), #{offset := number(), drift := number()}) -> number().
calibrate(Value, #{offset := Offset, drift := Drift}) -> Value + Offset + Drift.

summary(Options) when is_map(Options) ->
    case maps:is_key(unit, Options) of
        true -> {unit, maps:get(unit, Options)};
        false -> {unit, celsius}
    end.
