% MiniZinc's own is false of an empty array, and 2.10 takes `[]` for an array of sets.
predicate fzn_increasing_set(array[int] of var set of int: x) =
    forall(i in index_set(x) where i - 1 in index_set(x))(x[i - 1] <= x[i]);
