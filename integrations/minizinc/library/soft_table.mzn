% Tables that give each tuple a cost. This file stands alone, and works with any solver: keep a
% copy beside a model to make it portable.
%
% Row r of `tuples` costs `costs[r]`. Of equal rows the last counts.

include "table.mzn";

% `x` is one of the rows, and `cost` is what that costs.
predicate soft_table(
    array[$$Column] of var $$Value: x,
    array[$$Row, $$Place] of $$Cell: tuples,
    array[$$Entry] of int: costs,
    var int: cost
) =
    if length(costs) = 0 then
        false
    else
        table(array1d(x) ++ [cost], soft_table_rows(length(x), tuples, costs))
    endif;

% `cost` is that of the row that `x` is, or `otherwise` if it is none.
predicate soft_table(
    array[$$Column] of var $$Value: x,
    array[$$Row, $$Place] of $$Cell: tuples,
    array[$$Entry] of int: costs,
    int: otherwise,
    var int: cost
) = (cost = soft_table_cost(x, tuples, costs, otherwise));

% The same two as functions.
function var int: soft_table_cost(
    array[$$Column] of var $$Value: x,
    array[$$Row, $$Place] of $$Cell: tuples,
    array[$$Entry] of int: costs
) =
    let {
        var array2set(costs): cost :: is_defined_var;
        constraint soft_table(x, tuples, costs, cost);
    } in cost;

function var int: soft_table_cost(
    array[$$Column] of var $$Value: x,
    array[$$Row, $$Place] of $$Cell: tuples,
    array[$$Entry] of int: costs,
    int: otherwise
) :: promise_total =
    if length(costs) = 0 then
        otherwise
    else
        let {
            var array2set(costs) union {otherwise}: cost :: is_defined_var;
            array[int, int] of int: rows = soft_table_rows(length(x), tuples, costs);
            constraint fzn_soft_table(array1d(x), rows, otherwise, cost);
        } in cost
    endif;

% The decomposition. Each row is distinct, and ends with its cost. A solver with a propagator
% defines this for a fixed `otherwise`.
predicate fzn_soft_table(
    array[int] of var int: x,
    array[int, int] of int: rows,
    var int: otherwise,
    var int: cost
) =
    let {
        array[int] of var bool: matches =
            [forall(c in index_set(x))(x[c] = rows[r, c]) | r in index_set_1of2(rows)];
    } in
    forall(r in index_set(matches))(matches[r] -> cost = rows[r, length(x) + 1]) /\
    (exists(matches) \/ cost = otherwise);

% The distinct rows, each followed by its cost.
function array[int, int] of int: soft_table_rows(
    int: arity,
    array[$$Row, $$Place] of $$Cell: tuples,
    array[$$Entry] of int: costs
) =
    assert(
        card(index_set_2of2(tuples)) = arity /\ card(index_set_1of2(tuples)) = length(costs),
        "soft_table: the tuples must have a column per variable, and a row per cost",
        let {
            int: size = length(costs);
            array[int, int] of int: cells = array2d(1..size, 1..arity, array1d(tuples));
            array[int] of int: prices = array1d(costs);
            array[int] of int: order = soft_table_sorted(cells, [r | r in 1..size], arity);
            array[int] of int: kept = [
                order[i] | i in 1..size
                where if i = size then true else
                    exists(c in 1..arity)(cells[order[i], c] != cells[order[i + 1], c])
                endif
            ];
        } in array2d(1..length(kept), 1..arity + 1, [
            if column <= arity then cells[r, column] else prices[r] endif
        | r in kept, column in 1..arity + 1])
    );

% Sorts row numbers by the first columns. Equal rows keep their order.
function array[int] of int: soft_table_sorted(
    array[int, int] of int: cells,
    array[int] of int: order,
    int: columns
) =
    if columns = 0 then
        order
    else
        soft_table_sorted(cells, sort_by(order, [cells[r, columns] | r in order]), columns - 1)
    endif;
