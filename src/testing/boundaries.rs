//! Values at the edges of Erlang's types, and calls in which built-ins meet every pair of them.

/// On each side of a word of the BEAM, of the integers that floats hold exactly, of zero, and of each type.
const VALUES: &str = "0 1 -1 2 3 -7 256 9007199254740992 9007199254740993 -9007199254740993 576460752303423487 \
    576460752303423488 576460752303423489 -576460752303423487 -576460752303423489 18446744073709551617 \
    0.0 -0.0 1.0 -1.5 1.0e308 9007199254740992.0 -9007199254740992.0 576460752303423488.0 -576460752303423488.0 \
    18446744073709551616.0 true false a error [] [1] [1.0] [1|2] [{a,1}] {} {a} {1} {1.0} {a,9007199254740993} \
    #{} #{1=>a} #{1.0=>a} #{a=>0.0} <<>> <<1:1>>";

/// A use of every law and model, in terms of `A` and `B`.
const CALLS: &str = "A+B ; A-B ; A*B ; A/B ; A div B ; A rem B ; A band B ; A bor B ; A bxor B ; bnot A ; -(A) ; +(A) ; \
    3*A-B ; A div 3 ; A rem 3 ; A div -3 ; A div 0 ; {A+B, B+A} ; {A*B, B*A} ; abs(A) ; \
    A=:=B ; A=/=B ; A==B ; A/=B ; A<B ; A>B ; A=<B ; A>=B ; A==1 ; A==a ; A=:=0.0 ; {A}=={B} ; A<[] ; A<1 ; \
    is_float(A) andalso A==0.0 ; is_float(A) andalso is_float(B) andalso {A==B,[A]/=[B],A<B,A=<B} ; \
    is_integer(A) andalso is_number(B) andalso {A==B,A<B,min(A,B)} ; is_float(A) andalso lists:keyfind(A,1,[{0.0}]) ; \
    min(A,B) ; max(A,B) ; not A ; A and B ; A or B ; A xor B ; \
    {is_integer(A),is_float(A),is_number(A),is_atom(A),is_boolean(A),is_tuple(A),is_map(A),is_list(A)} ; \
    {is_binary(A),is_bitstring(A),is_function(A),is_function(A,1),is_pid(A),is_port(A),is_reference(A)} ; \
    erlang:is_record(A,a,1) ; erlang:is_record(A,a,2) ; hd(A) ; tl(A) ; length(A) ; A++B ; \
    tuple_size(A) ; element(A,B) ; element(A,{x,y}) ; element(1,A) ; element(3,{A,B}) ; setelement(A,B,x) ; \
    setelement(2,{x,y},A) ; tuple_to_list({A,B}) ; list_to_tuple([A,B]) ; erlang:apply(A,[B]) ; \
    error(A) ; error(A,B) ; error(A,B,[]) ; exit(A) ; throw(A) ; erlang:raise(A,B,[]) ; \
    lists:reverse(A,B) ; lists:member(A,B) ; lists:member(A,[B]) ; lists:keyfind(A,1,B) ; lists:keyfind(a,A,B) ; \
    lists:keyfind(A,1,[{B}]) ; lists:keymember(A,1,[x,{B}]) ; lists:keysearch(A,2,[{x},{x,B}]) ; \
    lists:keyfind({A},1,[{{B}}]) ; map_get(A,B) ; is_map_key(A,B) ; maps:get(A,#{B=>x}) ; maps:is_key(A,#{B=>x}) ; \
    maps:find(A,#{B=>x}) ; maps:take(A,B) ; maps:take(A,#{B=>x}) ; maps:update(A,y,#{B=>x}) ; maps:put(A,x,B) ; \
    maps:remove(A,B) ; maps:remove(A,#{B=>x}) ; map_size(#{A=>x,B=>y}) ; maps:get(A,#{A=>x,B=>y}) ; \
    maps:get(1,maps:put(A,x,B)) ; maps:from_list(A) ; map_size(maps:from_list([{A,x},{B,y}])) ; \
    maps:merge(A,B) ; maps:merge(A,#{a=>B,b=>1})";

pub fn values() -> impl Iterator<Item = &'static str> + Clone {
    VALUES.split_whitespace()
}

pub fn calls() -> impl Iterator<Item = &'static str> {
    CALLS.split(';').map(str::trim)
}

/// The values to try for `B`: one will do if the call has no `B`.
pub fn seconds(call: &str) -> impl Iterator<Item = &'static str> {
    values().take(if call.contains('B') { usize::MAX } else { 1 })
}
