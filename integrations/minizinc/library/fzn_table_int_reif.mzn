predicate gecode_table_int_reif(
    array[int] of var int: x,
    array[int] of int: cells,
    var bool: holds
);

predicate fzn_table_int_reif(
    array[int] of var int: x,
    array[int, int] of int: rows,
    var bool: holds
) =
    gecode_table_int_reif(x, array1d(rows), holds);
