% What every model needs: the builtins that Gecode lacks, and the native form of soft_table.

% soft_table.mzn has a decomposition of the same name, which takes a variable for the default. This
% one is the closer match, so it is chosen wherever that file lies.
predicate fzn_soft_table(
    array[int] of var int: x,
    array[int, int] of int: rows,
    int: otherwise,
    var int: cost
) = wstr_soft_table(x ++ [cost], array1d(rows), otherwise);

predicate wstr_soft_table(array[int] of var int: scope, array[int] of int: cells, int: otherwise);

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
