%% Specs, for the tests of how their types become conditions.
-module(specs).
-compile([export_all, nowarn_export_all]).

-record(node, {key :: 1..1 bsl 3, note, next :: #node{} | nil}).
-type tree(X) :: leaf | {tree(X), X, tree(X)}.
-type circular() :: circular() | a.
-type growing(X) :: X | [growing({X, X})].

-spec numbers(-2..$a | float() | timeout()) -> ok.
numbers(_) -> ok.

-spec lists(Items :: [string(), ...]) -> ok.
lists(_) -> ok.

-spec tree(tree(boolean())) -> ok.
tree(_) -> ok.

-spec record(#node{note :: atom()}) -> ok.
record(_) -> ok.

-spec map(#{size := pos_integer(), name => atom(), atom() => any(), late := float()} | #{}) -> ok.
map(_) -> ok.

-spec deep(List) -> ok when List :: [Element | List], Element :: byte().
deep(_) -> ok.

-spec callback(fun((a, b) -> c)) -> ok.
callback(_) -> ok.

-spec overloaded(atom(), integer()) -> a; (integer(), {}) -> b.
overloaded(_, _) -> a.

-spec circular(circular()) -> ok.
circular(_) -> ok.

-spec growing(growing(a)) -> ok.
growing(_) -> ok.

-spec foreign({queue:queue(), reference(), none()}) -> ok.
foreign(_) -> ok.

unspecified(_) -> ok.
