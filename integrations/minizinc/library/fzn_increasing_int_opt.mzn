include "fzn_increasing_int.mzn";

% MiniZinc 2.10 sends every `decreasing` of integers here, reversed, even if none is optional.
predicate fzn_increasing_int_opt(array[int] of var opt int: x) =
    if forall(each in x)(is_fixed(occurs(each))) then
        fzn_increasing_int([deopt(each) | each in x where fix(occurs(each))])
    else
        % An absent member is given the value of the one before it, or else the least.
        let { array[1..length(x)] of var lb_array(x)..ub_array(x): filled } in
        fzn_increasing_int(filled) /\
        forall(i in index_set(filled))(
            filled[i] = (array1d(x)[i] default if i = 1 then lb_array(x) else filled[i - 1] endif)
        )
    endif;
