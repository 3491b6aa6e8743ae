predicate gecode_table_bool_reif(
    array[int] of var bool: x,
    array[int] of bool: cells,
    var bool: holds
);

predicate fzn_table_bool_reif(
    array[int] of var bool: x,
    array[int, int] of bool: rows,
    var bool: holds
) =
    gecode_table_bool_reif(x, array1d(rows), holds);
