predicate fzn_table_int_reif(
    array[int] of var int: x,
    array[int, int] of int: rows,
    var bool: holds
) =
    wstr_table_int_reif(array1d(x), array1d(rows), card(index_set_1of2(rows)), holds);

% For MiniZinc's presolver, which has no such propagator. Otherwise the closer match in
% redefinitions.mzn is chosen.
predicate wstr_table_int_reif(
    array[int] of var int: x,
    array[int] of var int: cells,
    int: rows,
    var bool: holds
) =
    holds = exists(row in 0..rows - 1)(
        forall(column in index_set(x))(x[column] = cells[row * length(x) + column])
    );
