% The builtins of MiniZinc 2.0.

predicate bool_clause_reif(array[int] of var bool: yes, array[int] of var bool: no, var bool: r);
predicate array_int_maximum(var int: greatest, array[int] of var int: x);
predicate array_int_minimum(var int: least, array[int] of var int: x);

predicate array_float_maximum(var float: greatest, array[int] of var float: x) =
    greatest = wstr_greatest(array1d(x));

predicate array_float_minimum(var float: least, array[int] of var float: x) =
    least = -wstr_greatest([-each | each in x]);

% By halves, since Gecode takes the greater of two floats only.
function var float: wstr_greatest(array[int] of var float: x) =
    if length(x) = 1 then
        x[1]
    else
        let { int: half = length(x) div 2 } in
        max(wstr_greatest(x[1..half]), wstr_greatest([x[i] | i in half + 1..length(x)]))
    endif;
