include "fzn_global_cardinality.mzn";

predicate fzn_global_cardinality_closed(
    array[int] of var int: x,
    array[int] of int: values,
    array[int] of var int: counts
) = forall(each in x)(each in array2set(values)) /\ fzn_global_cardinality(x, values, counts);
