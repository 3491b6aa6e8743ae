include "fzn_regular_reif.mzn";

predicate fzn_regular_set_reif(
    array[int] of var int: x,
    int: states,
    set of int: symbols,
    array[int, int] of int: next,
    int: start,
    set of int: accepting,
    var bool: holds
) =
    fzn_regular_reif(
        [(each + 1 - min(symbols)) :: domain | each in x], states, card(symbols),
        array2d(1..states, 1..card(symbols), array1d(next)), start, accepting, holds
    );
