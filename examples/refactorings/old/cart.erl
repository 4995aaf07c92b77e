%% A shopping cart. Prices are in cents.
-module(cart).
-export([total/1, item_count/1, add/3, postage/1, voucher/2, average_price/1]).

-record(line, {sku :: atom(), price :: non_neg_integer(), quantity :: pos_integer()}).
-type cart() :: [#line{}].

-spec total(cart()) -> non_neg_integer().
total([]) -> 0;
total([Line | Lines]) -> Line#line.price * Line#line.quantity + total(Lines).

-spec item_count(cart()) -> non_neg_integer().
item_count(Lines) -> item_count(Lines, 0).

item_count([], Count) -> Count;
item_count([#line{quantity = Quantity} | Lines], Count) -> item_count(Lines, Count + Quantity).

-spec add(atom(), non_neg_integer(), cart()) -> cart().
add(Sku, Price, []) ->
    [#line{sku = Sku, price = Price, quantity = 1}];
add(Sku, Price, [Line = #line{} | Lines]) ->
    case Line#line.sku =:= Sku of
        true -> [Line#line{quantity = Line#line.quantity + 1} | Lines];
        false -> [Line | add(Sku, Price, Lines)]
    end.

-spec postage(non_neg_integer()) -> non_neg_integer().
postage(Grams) ->
    if
        Grams =< 250 -> 195;
        Grams =< 2000 -> 449;
        true -> 899
    end.

-spec voucher(none | {percent, 1..100} | {cents, pos_integer()}, non_neg_integer()) -> integer().
voucher(Voucher, Total) ->
    case Voucher of
        none -> Total;
        {percent, Percent} -> Total - Total * Percent div 100;
        {cents, Cents} -> Total - Cents
    end.

-spec average_price({non_neg_integer(), pos_integer()}) -> non_neg_integer().
average_price({Total, Count}) -> Total div Count.
