include "fzn_cumulative.mzn";

predicate fzn_disjunctive_strict(array[int] of var int: start, array[int] of var int: duration) =
    if forall(each in duration)(has_bounds(each) /\ lb(each) > 0) then
        fzn_cumulative(start, duration, array1d(index_set(start), [1 | each in start]), 1)
    else
        forall(each in duration)(each >= 0) /\
        forall(early, late in index_set(start) where early < late)(
            start[late] - start[early] >= duration[early] \/
            start[early] - start[late] >= duration[late]
        )
    endif;
