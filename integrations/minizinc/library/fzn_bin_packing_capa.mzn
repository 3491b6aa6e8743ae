include "fzn_bin_packing_load.mzn";

predicate fzn_bin_packing_capa(
    array[int] of int: capacity,
    array[int] of var int: bin,
    array[int] of int: size
) =
    let { array[index_set(capacity)] of var 0..sum(size): load :: is_defined_var } in
    forall(each in index_set(capacity))(load[each] <= capacity[each]) /\
    fzn_bin_packing_load(load, bin, size);
