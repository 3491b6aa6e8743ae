predicate gecode_minimum_arg_int_offset(array[int] of var int: x, int: offset, var int: place);

% Gecode refuses a place that is also a member, and MiniZinc would merge a copy tied by equality.
predicate fzn_minimum_arg_int(array[int] of var int: x, var int: place) =
    let { int: first = min(index_set(x)); var 0..length(x) - 1: copy :: is_defined_var } in
    copy <= place - first /\ copy >= place - first /\ gecode_minimum_arg_int_offset(x, 0, copy);
