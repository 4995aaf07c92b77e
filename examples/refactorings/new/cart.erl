%% A shopping cart. Prices are in cents.
-module(cart).
-export([total/1, item_count/1, add/3, postage/1, voucher/2, average_price/1]).

-record(line, {sku :: atom(), price :: non_neg_integer(), quantity :: pos_integer()}).
-type cart() :: [#line{}].

%% Sound: a helper is extracted.
-spec total(cart()) -> non_neg_integer().
total([]) -> 0;
total([Line | Lines]) -> subtotal(Line) + total(Lines).

subtotal(Line) -> Line#line.price * Line#line.quantity.

%% Sound: the helper and its variables are renamed.
-spec item_count(cart()) -> non_neg_integer().
item_count(Lines) -> count_from(Lines, 0).

count_from([], Sum) -> Sum;
count_from([#line{quantity = N} | Rest], Sum) -> count_from(Rest, Sum + N).

%% Sound: the comparison moves into the pattern.
-spec add(atom(), non_neg_integer(), cart()) -> cart().
add(Sku, Price, []) ->
    [#line{sku = Sku, price = Price, quantity = 1}];
add(Sku, _Price, [Line = #line{sku = Sku, quantity = Quantity} | Lines]) ->
    [Line#line{quantity = Quantity + 1} | Lines];
add(Sku, Price, [Line = #line{} | Lines]) ->
    [Line | add(Sku, Price, Lines)].

%% Broken: turning the tests round moved one boundary.
-spec postage(non_neg_integer()) -> non_neg_integer().
postage(Grams) when Grams >= 2000 -> 899;
postage(Grams) when Grams > 250 -> 449;
postage(_Grams) -> 195.

%% Only the error changes: case_clause becomes function_clause.
-spec voucher(none | {percent, 1..100} | {cents, pos_integer()}, non_neg_integer()) -> integer().
voucher(none, Total) -> Total;
voucher({percent, Percent}, Total) -> Total - Total * Percent div 100;
voucher({cents, Cents}, Total) -> Total - Cents.

%% Sound within its spec: the new clause is for a count that the spec rules out.
-spec average_price({non_neg_integer(), pos_integer()}) -> non_neg_integer().
average_price({_Total, 0}) -> 0;
average_price({Total, Count}) -> Total div Count.
