predicate gecode_bin_packing_load(
    array[int] of var int: load,
    array[int] of var int: bin,
    array[int] of int: size,
    int: first_bin
);

predicate fzn_bin_packing_load(
    array[int] of var int: load,
    array[int] of var int: bin,
    array[int] of int: size
) =
    if length(load) = 0 then
        length(bin) = 0
    else
        % Gecode does not look at an item of size 0.
        forall(each in bin)(each in index_set(load)) /\
        gecode_bin_packing_load(load, bin, size, min(index_set(load)))
    endif;
