predicate fzn_table_bool_reif(
    array[int] of var bool: x,
    array[int, int] of bool: rows,
    var bool: holds
) =
    wstr_table_bool_reif(array1d(x), array1d(rows), card(index_set_1of2(rows)), holds);

% For MiniZinc's presolver, which has no such propagator. Otherwise the closer match in
% redefinitions.mzn is chosen.
predicate wstr_table_bool_reif(
    array[int] of var bool: x,
    array[int] of var bool: cells,
    int: rows,
    var bool: holds
) =
    holds = exists(row in 0..rows - 1)(
        forall(column in index_set(x))(x[column] = cells[row * length(x) + column])
    );
