predicate gecode_decreasing_bool(array[int] of var bool: x);

predicate fzn_decreasing_bool(array[int] of var bool: x) = gecode_decreasing_bool(x);
