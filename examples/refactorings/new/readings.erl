%% Readings from sensors, as lists of {Sensor, Value}.
-module(readings).
-export([values/1, above/2, latest/2, is_idle/1, calibrate/2, summary/1]).

%% Sound: plain recursion replaces an accumulator and its reversal.
values([]) -> [];
values([{_Sensor, Value} | Readings]) -> [Value | values(Readings)].

%% Sound within its spec: a comprehension skips what is not a pair, where the fun raised.
-spec above(number(), [{atom(), number()}]) -> [{atom(), number()}].
above(Limit, Readings) ->
    [Reading || {_Sensor, Value} = Reading <- Readings, Value > Limit].

%% Sound within its spec: lists:keyfind/3 compares with ==, and a pattern with =:=.
-spec latest(atom(), [{atom(), number()}]) -> number() | undefined.
latest(_Sensor, []) -> undefined;
latest(Sensor, [{Sensor, Value} | _]) -> Value;
latest(Sensor, [_ | Readings]) -> latest(Sensor, Readings).

%% Broken: the pattern 0 does not match 0.0.
-spec is_idle({atom(), number()}) -> boolean().
is_idle({_Sensor, 0}) -> true;
is_idle({_Sensor, _Value}) -> false.

%% Broken: the addition of floats does not associate.
-spec calibrate(number(), #{offset := number(), drift := number()}) -> number().
calibrate(Value, #{offset := Offset, drift := Drift}) ->
    Correction = Offset + Drift,
    Value + Correction.

%% Sound: patterns replace a test and a look-up.
summary(#{unit := Unit}) -> {unit, Unit};
summary(#{}) -> {unit, celsius}.
