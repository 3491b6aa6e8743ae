predicate gecode_member_int(array[int] of var int: x, var int: member);

predicate fzn_member_int(array[int] of var int: x, var int: member) =
    if length(x) = 0 then false else gecode_member_int(x, member) endif;
