include "fzn_regular.mzn";

predicate fzn_regular_set(
    array[int] of var int: x,
    int: states,
    set of int: symbols,
    array[int, int] of int: next,
    int: start,
    set of int: accepting
) =
    fzn_regular(
        [(each + 1 - min(symbols)) :: domain | each in x], states, card(symbols),
        array2d(1..states, 1..card(symbols), array1d(next)), start, accepting
    );

% Its older name, which MiniZinc expects this file to define.
predicate fzn_regular(
    array[int] of var int: x,
    int: states,
    set of int: symbols,
    array[int, int] of int: next,
    int: start,
    set of int: accepting
) = fzn_regular_set(x, states, symbols, next, start, accepting);
