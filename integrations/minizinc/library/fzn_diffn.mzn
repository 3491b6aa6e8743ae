predicate gecode_nooverlap(
    array[int] of var int: x,
    array[int] of var int: width,
    array[int] of var int: y,
    array[int] of var int: height
);

% Gecode is given only the boxes that are sure to have an area.
predicate fzn_diffn(
    array[int] of var int: x,
    array[int] of var int: y,
    array[int] of var int: width,
    array[int] of var int: height
) =
    let {
        set of int: solid = {i | i in index_set(x) where forall(side in [width[i], height[i]])(
            has_bounds(side) /\ lb(side) > 0
        )};
    } in
    if card(solid) > 1 then
        gecode_nooverlap(
            [x[i] | i in solid], [width[i] | i in solid],
            [y[i] | i in solid], [height[i] | i in solid]
        )
    endif /\
    forall(i, j in index_set(x) where i < j /\ not ({i, j} subset solid))(
        exists([
            x[j] - x[i] >= width[i], x[i] - x[j] >= width[j],
            y[j] - y[i] >= height[i], y[i] - y[j] >= height[j],
        ])
    );
