predicate gecode_cumulatives(
    array[int] of var int: start,
    array[int] of var int: duration,
    array[int] of var int: use,
    var int: capacity
);

predicate gecode_schedule_cumulative_optional(
    array[int] of var int: start,
    array[int] of int: duration,
    array[int] of int: use,
    array[int] of var bool: is_present,
    int: capacity
);

predicate fzn_cumulative(
    array[int] of var int: start,
    array[int] of var int: duration,
    array[int] of var int: use,
    var int: capacity
) =
    let {
        set of int: tasks = {i | i in index_set(start) where ub(duration[i]) > 0 /\ ub(use[i]) > 0};
        % A task that takes a fixed amount or nothing, for a fixed time or none, is an optional one.
        % Gecode filters those far better than variable amounts.
        bool: is_all_or_nothing = is_fixed(capacity) /\ forall(i in tasks)(
            card(dom(use[i]) diff {0}) = 1 /\ card(dom(duration[i]) diff {0}) = 1
        );
    } in
    capacity >= 0 /\
    if card(tasks) = 0 then
        true
    elseif is_all_or_nothing /\ exists(i in tasks)(lb(use[i]) = 0 \/ lb(duration[i]) = 0) then
        let { set of int: small = {i | i in tasks where ub(use[i]) <= fix(capacity)} } in
        forall(i in tasks diff small)(use[i] = 0 \/ duration[i] = 0) /\
        if card(small) > 1 then
            gecode_schedule_cumulative_optional(
                [start[i] | i in small],
                [ub(duration[i]) | i in small],
                [ub(use[i]) | i in small],
                [use[i] > 0 /\ duration[i] > 0 | i in small],
                fix(capacity)
            )
        endif
    else
        % To Gecode a task of no duration still needs its resource, so its use is made 0.
        gecode_cumulatives(
            [start[i] | i in tasks],
            [duration[i] | i in tasks],
            [use[i] * (duration[i] > 0) | i in tasks],
            capacity
        )
    endif;
