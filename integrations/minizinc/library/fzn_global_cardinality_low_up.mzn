predicate gecode_global_cardinality_low_up(
    array[int] of var int: x,
    array[int] of int: values,
    array[int] of int: least,
    array[int] of int: most
);

% Gecode wants each value once, with a range of counts that is not empty.
predicate fzn_global_cardinality_low_up(
    array[int] of var int: x,
    array[int] of int: values,
    array[int] of int: least,
    array[int] of int: most
) =
    let {
        array[int] of int: distinct = [value | value in array2set(values)];
        array[int] of int: low =
            [max([0] ++ [least[i] | i in index_set(values) where values[i] = v]) | v in distinct];
        array[int] of int: high = [
            min([length(x)] ++ [most[i] | i in index_set(values) where values[i] = v])
        | v in distinct];
    } in
    if exists(each in index_set(distinct))(low[each] > high[each]) then
        false
    elseif length(x) = 0 \/ length(distinct) = 0 then
        true
    else
        gecode_global_cardinality_low_up(x, distinct, low, high)
    endif;
