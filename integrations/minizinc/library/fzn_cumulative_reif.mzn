% Over a long horizon, MiniZinc's own charges for a task of no duration. The use is greatest when
% some task starts, so only those times are tested.
predicate fzn_cumulative_reif(
    array[int] of var int: start,
    array[int] of var int: duration,
    array[int] of var int: use,
    var int: capacity,
    var bool: holds
) =
    holds = forall(time in start)(
        capacity >= sum(i in index_set(start))(
            use[i] * (start[i] <= time /\ time < start[i] + duration[i])
        )
    );
