predicate gecode_table_bool(array[int] of var bool: x, array[int] of bool: cells);

predicate fzn_table_bool(array[int] of var bool: x, array[int, int] of bool: rows) =
    gecode_table_bool(x, array1d(rows));
