#!/usr/bin/env escript
%% The programs of the .ciu files beside this one, as compiled functions and as text for erl_eval.
%% Given a program and a number of runs, it prints: value, least microseconds interpreted, and compiled.
-mode(compile).

main(["version"]) ->
    io:format("Erlang/OTP ~s (~s)~n", [erlang:system_info(otp_release), erlang:system_info(emu_flavor)]);
main([Program, Runs]) ->
    {ok, Tokens, _} = erl_scan:string(text(Program)),
    {ok, Expressions} = erl_parse:parse_exprs(Tokens),
    Interpret = fun() -> element(2, erl_eval:exprs(Expressions, [])) end,
    {Interpreted, Value} = fastest(Interpret, 3),
    {Compiled, Value} = fastest(fun() -> compiled(Program) end, list_to_integer(Runs)),
    io:format("~w ~w ~w~n", [Value, Interpreted, Compiled]).

fastest(Run, Runs) -> lists:min([timer:tc(Run) || _ <- lists:seq(1, Runs)]).

compiled("fibonacci") -> fib(30);
compiled("reverse") -> hd(again(50, range(400)));
compiled("church") -> (((church(13))(church(3)))(fun(X) -> X + 1 end))(0).

fib(0) -> 0;
fib(1) -> 1;
fib(N) -> fib(N - 1) + fib(N - 2).

app([H | T], R) -> [H | app(T, R)];
app(_, R) -> R.

rev([H | T]) -> app(rev(T), [H]);
rev(_) -> [].

range(0) -> [];
range(N) -> [N | range(N - 1)].

again(0, L) -> L;
again(N, L) -> again(N - 1, rev(L)).

church(0) -> fun(_) -> fun(X) -> X end end;
church(N) -> M = church(N - 1), fun(F) -> fun(X) -> F((M(F))(X)) end end.

text("fibonacci") ->
    "(fun Fib(0) -> 0; Fib(1) -> 1; Fib(N) -> Fib(N - 1) + Fib(N - 2) end)(30).";
text("reverse") ->
    "App = fun A([H | T], R) -> [H | A(T, R)]; A(_, R) -> R end,
     Rev = fun V([H | T]) -> App(V(T), [H]); V(_) -> [] end,
     Range = fun G(0) -> []; G(N) -> [N | G(N - 1)] end,
     Again = fun I(0, L) -> L; I(N, L) -> I(N - 1, Rev(L)) end,
     hd(Again(50, Range(400))).";
text("church") ->
    "Church = fun C(0) -> fun(_) -> fun(X) -> X end end;
                  C(N) -> M = C(N - 1), fun(F) -> fun(X) -> F((M(F))(X)) end end end,
     (((Church(13))(Church(3)))(fun(X) -> X + 1 end))(0).".
