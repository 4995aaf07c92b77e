-module(shapes).
-export([origin/0]).
-record(point, {x = 0, y = -1 :: integer(), label}).
-record(box, {corner = #point{x = 5}, tags = ["a", {b, 1.5} | #{1 => <<"c", 0>>}], in = 2 * 3}).
-record(made, {at = origin(), n}).

origin() -> {#point{}, #box{}, #made{at = 0}}.
