predicate gecode_array_int_lq(array[int] of var int: x, array[int] of var int: y);

predicate fzn_lex_lesseq_int(array[int] of var int: x, array[int] of var int: y) =
    gecode_array_int_lq(x, y);
