include "fzn_global_cardinality_low_up.mzn";

% Counting takes time in proportion to the values, so over many of them it compares the pairs.
predicate fzn_alldifferent_except(array[int] of var int: x, set of int: exempt) =
    if length(x) < 2 then
        true
    elseif exists(each in x)(not has_bounds(each)) then
        wstr_differ_in_pairs(x, exempt)
    elseif card(dom_array(x)) <= length(x) * length(x) then
        let { array[int] of int: values = [value | value in dom_array(x) diff exempt] } in
        if length(values) > 0 then
            fzn_global_cardinality_low_up(x, values, [0 | v in values], [1 | v in values])
        endif
    else
        wstr_differ_in_pairs(x, exempt)
    endif;

predicate wstr_differ_in_pairs(array[int] of var int: x, set of int: exempt) =
    forall(i, j in index_set(x) where i < j)(x[i] != x[j] \/ x[i] in exempt);
