include "fzn_global_cardinality_low_up.mzn";

predicate fzn_global_cardinality_low_up_closed(
    array[int] of var int: x,
    array[int] of int: values,
    array[int] of int: least,
    array[int] of int: most
) =
    forall(each in x)(each in array2set(values)) /\
    sum(least) <= length(x) /\ length(x) <= sum(most) /\
    fzn_global_cardinality_low_up(x, values, least, most);
