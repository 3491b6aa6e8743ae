predicate gecode_all_different_int(array[int] of var int: x);

predicate fzn_all_different_int(array[int] of var int: x) =
    if length(x) = 0 then true else gecode_all_different_int(x) endif;
