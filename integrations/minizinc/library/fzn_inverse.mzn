predicate gecode_inverse_offsets(
    array[int] of var int: f,
    int: least_f,
    array[int] of var int: g,
    int: least_g
);

% Gecode takes no negative index.
predicate fzn_inverse(array[int] of var int: f, array[int] of var int: g) =
    if length(f) != length(g) \/ length(f) = 0 then
        length(f) = length(g)
    else
        let {
            int: shift_f = min(0, min(index_set(g)));
            int: shift_g = min(0, min(index_set(f)));
        } in gecode_inverse_offsets(
            [image - shift_f | image in f], min(index_set(g)) - shift_f,
            [image - shift_g | image in g], min(index_set(f)) - shift_g
        )
    endif;
