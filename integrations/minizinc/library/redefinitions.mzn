% What every model needs: the builtins that Gecode lacks, and the native forms of tables.
%
% From -O3 on, MiniZinc first flattens a model for its own presolver. It then takes the
% presolver's file of each name if there is one, as there is of this one, and ours if not. So a file
% that only we have must call fzn_ predicates, and no gecode_ one.

% soft_table.mzn has a decomposition of the same name, which takes a variable for the default. This
% one is the closer match, so it is chosen wherever that file lies.
predicate fzn_soft_table(
    array[int] of var int: x,
    array[int, int] of int: rows,
    int: otherwise,
    var int: cost
) = wstr_soft_table(x ++ [cost], array1d(rows), otherwise);

predicate wstr_soft_table(array[int] of var int: scope, array[int] of int: cells, int: otherwise);

predicate gecode_table_int_reif(array[int] of var int: x, array[int] of int: cells, var bool: b);
predicate gecode_table_bool_reif(array[int] of var bool: x, array[int] of bool: cells, var bool: b);

predicate wstr_table_int_reif(
    array[int] of var int: x,
    array[int] of int: cells,
    int: rows,
    var bool: holds
) = if length(x) = 0 then holds = (rows > 0) else gecode_table_int_reif(x, cells, holds) endif;

predicate wstr_table_bool_reif(
    array[int] of var bool: x,
    array[int] of bool: cells,
    int: rows,
    var bool: holds
) = if length(x) = 0 then holds = (rows > 0) else gecode_table_bool_reif(x, cells, holds) endif;

include "fzn_table_int.mzn";

predicate gecode_int_pow(var int: base, int: exponent, var int: power);

% Whether a power is one of Gecode's integers. The logarithm keeps it within MiniZinc's own.
test wstr_power_fits(int: base, int: exponent) =
    if abs(base) < 2 \/ exponent < 0 then
        true
    elseif exponent * log2(abs(base)) < 32 then
        pow(abs(base), exponent) <= 2147483646
    else
        false
    endif;

predicate int_pow(var int: base, var int: exponent, var int: power) =
    if is_fixed(exponent) /\ fix(exponent) >= 0 then
        gecode_int_pow(base, fix(exponent), power)
    else
        let {
            array[int] of int: cells = [
                [b, e, if e >= 0 then pow(b, e) else 1 div pow(b, 2 + e mod 2) endif][column]
            | b in dom(base), e in dom(exponent)
                where (b != 0 \/ e >= 0) /\ wstr_power_fits(b, e),
                column in 1..3];
        } in gecode_table_int([base, exponent, power], cells)
    endif;

predicate bool_xor(var bool: a, var bool: b) = bool_not(a, b);

% MiniZinc orders sets as the sorted lists of their members. Gecode has another order.
predicate set_lt(var set of int: a, var set of int: b) = wstr_set_precedes(a, b);
predicate set_le(var set of int: a, var set of int: b) = not wstr_set_precedes(b, a);
predicate set_lt_reif(var set of int: a, var set of int: b, var bool: holds) =
    (holds = wstr_set_precedes(a, b));
predicate set_le_reif(var set of int: a, var set of int: b, var bool: holds) =
    (holds != wstr_set_precedes(b, a));

% At the least value that only one set has, that set comes first unless the other has ended.
function var bool: wstr_set_precedes(var set of int: a, var set of int: b) :: promise_total =
    let {
        array[int] of int: values = [value | value in ub(a) union ub(b)];
        int: past = length(values) + 1;
        % Each is about the members from one of those values on.
        array[1..past] of var bool: a_goes_on;
        array[1..past] of var bool: b_goes_on;
        array[1..past] of var bool: precedes;
        constraint not a_goes_on[past] /\ not b_goes_on[past] /\ not precedes[past];
        constraint forall(i in 1..past - 1)(
            let { var bool: in_a = values[i] in a; var bool: in_b = values[i] in b } in
            a_goes_on[i] = (in_a \/ a_goes_on[i + 1]) /\
            b_goes_on[i] = (in_b \/ b_goes_on[i + 1]) /\
            precedes[i] = exists([
                in_a = in_b /\ precedes[i + 1],
                in_a > in_b /\ b_goes_on[i + 1],
                in_a < in_b /\ not a_goes_on[i + 1],
            ])
        );
    } in precedes[1];

predicate float_ne_reif(var float: a, var float: b, var bool: holds) = (holds != (a = b));

predicate float_lin_ne(array[int] of float: factors, array[int] of var float: x, float: total) =
    float_lin_eq_reif(factors, x, total, false);

predicate float_lin_ne_reif(
    array[int] of float: factors,
    array[int] of var float: x,
    float: total,
    var bool: holds
) = float_lin_eq_reif(factors, x, total, not holds);

predicate array_float_element(var int: place, array[int] of float: x, var float: member) =
    wstr_float_element(place, x, member);

predicate array_var_float_element(var int: place, array[int] of var float: x, var float: member) =
    wstr_float_element(place, x, member);

predicate wstr_float_element(var int: place, array[int] of var float: x, var float: member) =
    place in index_set(x) /\ forall(each in index_set(x))(place != each \/ member = x[each]);

predicate float_sinh(var float: a, var float: b) = (2 * b = exp(a) - exp(-a));
predicate float_cosh(var float: a, var float: b) = (2 * b = exp(a) + exp(-a));
predicate float_tanh(var float: a, var float: b) = (b = 1 - 2 / (exp(2 * a) + 1));

predicate float_asinh(var float: a, var float: b) = (b = ln(a + sqrt(a * a + 1)));
predicate float_acosh(var float: a, var float: b) = a >= 1 /\ b = ln(a + sqrt(a * a - 1));
predicate float_atanh(var float: a, var float: b) = (2 * b = ln(1 + a) - ln(1 - a));

predicate float_pow(var float: base, var float: exponent, var float: power) =
    if if is_fixed(exponent) then fix(exponent) = floor(fix(exponent)) else false endif then
        let { int: whole = floor(fix(exponent)) } in
        if whole >= 0 then
            power = wstr_whole_power(base, whole)
        else
            power * wstr_whole_power(base, -whole) = 1.0
        endif
    else
        assert(
            is_fixed(exponent) \/ if has_bounds(base) then lb(base) >= 0 else false endif,
            "pow: with a variable exponent, a float base must be declared never negative",
            let { var bool: is_zero = (base <= 0) } in
            base >= 0 /\
            if if has_bounds(base) then lb(base) > 0 else false endif then
                power = exp(exponent * ln(base))
            else
                % The logarithm is given 1 in place of 0.
                (is_zero -> exponent >= 0) /\
                power = exp(exponent * ln(base + is_zero)) - (is_zero /\ exponent > 0)
            endif
        )
    endif;

% By repeated squaring.
function var float: wstr_whole_power(var float: base, int: exponent) =
    if exponent = 0 then
        1.0
    elseif exponent = 1 then
        base
    elseif exponent mod 2 = 1 then
        base * wstr_whole_power(base, exponent - 1)
    else
        let { var float: root = wstr_whole_power(base, exponent div 2) } in root * root
    endif;
