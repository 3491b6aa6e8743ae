predicate gecode_regular(
    array[int] of var int: x,
    int: states,
    int: symbols,
    array[int] of int: next,
    int: start,
    set of int: accepting
);

predicate fzn_regular(
    array[int] of var int: x,
    int: states,
    int: symbols,
    array[int, int] of int: next,
    int: start,
    set of int: accepting
) =
    if length(x) = 0 \/ card(accepting) = 0 then
        start in accepting
    else
        gecode_regular(x, states, symbols, array1d(next), start, accepting)
    endif;
