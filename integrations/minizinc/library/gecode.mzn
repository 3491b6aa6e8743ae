% The search annotations that Gecode's interpreter knows beyond MiniZinc's own.

% Ways to choose a variable: by accumulated failure count, by action, or at random.
annotation afc_min;
annotation afc_max;
annotation afc_size_min;
annotation afc_size_max;
annotation action_min;
annotation action_max;
annotation action_size_min;
annotation action_size_max;
annotation random;

% The older names of action.
ann: activity_min = action_min;
ann: activity_max = action_max;
ann: activity_size_min = action_size_min;
ann: activity_size_max = action_size_max;

% Gives each variable one value and tries no other, so the search proves nothing.
annotation int_assign(array[int] of var int: x, ann: value_choice);

% How to search the variables that no other annotation names.
annotation int_default_search(ann: variable_choice, ann: value_choice);
annotation bool_default_search(ann: variable_choice, ann: value_choice);
annotation set_default_search(ann: variable_choice, ann: value_choice);
annotation float_default_search(ann: variable_choice, ann: value_choice);

% Large neighbourhood search from a given solution. MiniZinc declares the form without one.
annotation relax_and_reconstruct(array[int] of var int: x, int: percent, array[int] of int: start);
