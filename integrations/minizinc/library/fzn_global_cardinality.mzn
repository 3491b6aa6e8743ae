include "fzn_count_eq.mzn";

predicate gecode_global_cardinality(
    array[int] of var int: x,
    array[int] of int: values,
    array[int] of var int: counts
);

% Gecode wants each value once.
predicate fzn_global_cardinality(
    array[int] of var int: x,
    array[int] of int: values,
    array[int] of var int: counts
) =
    if length(values) > 0 /\ card(array2set(values)) = length(values) then
        gecode_global_cardinality(x, values, counts)
    else
        sum(counts) <= length(x) /\
        forall(each in index_set(values))(fzn_count_eq(x, values[each], counts[each]))
    endif;
