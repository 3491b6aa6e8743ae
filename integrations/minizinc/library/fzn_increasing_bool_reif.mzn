% MiniZinc 2.10's own makes the whole model false if the array is empty.
predicate fzn_increasing_bool_reif(array[int] of var bool: x, var bool: holds) =
    holds = forall(i in index_set(x) where i - 1 in index_set(x))(x[i - 1] <= x[i]);
