% MiniZinc 2.6 cannot reify an automaton, and 2.10 loses the solutions in which a variable takes no
% symbol. Here such a value leads to the failing state, 0.
predicate fzn_regular_reif(
    array[int] of var int: x,
    int: states,
    int: symbols,
    array[int, int] of int: next,
    int: start,
    set of int: accepting,
    var bool: holds
) =
    let {
        array[int] of var int: word = array1d(x);
        array[int] of int: steps = [
            if from = 0 \/ symbol = 0 then 0 else next[from, symbol] endif
        | from in 0..states, symbol in 0..symbols];
        array[0..length(x)] of var 0..states: state;
    } in
    state[0] = start /\
    forall(i in index_set(word))(
        let { var 0..symbols: symbol = word[i] * (word[i] in 1..symbols) } in
        state[i] = steps[(state[i - 1] * (symbols + 1) + symbol + 1) :: domain]
    ) /\
    holds = (state[length(x)] in accepting);
