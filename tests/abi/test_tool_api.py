"""Each kind of break in an answer fails the check of the tool, and additions pass it."""

import json

import pytest
from tool_api import differences

ANSWER = """{"cost": 3, "nodes": 7, "solution": [1, 0], "exact": true,
    "improvements": [{"cost": 9}, {"cost": 3}], "explanation": {"minimal": true}}"""

BREAKS = [
    ('"cost": 3, ', ""),
    ('"cost": 3, ', '"cost": 4, '),
    ('"nodes": 7', '"nodes": "7"'),
    ("[1, 0]", "[1, 0, 0]"),
    ('"exact": true', '"exact": 1'),
    ('{"cost": 9}', '{"total": 9}'),
    ('{"minimal": true}', "{}"),
]

ADDITIONS = [
    ('"nodes": 7', '"nodes": 8, "restarts": 1'),
    ('{"cost": 9}, ', ""),
    ('{"minimal": true}', '{"minimal": true, "size": 2}'),
]


@pytest.mark.parametrize("before, after", BREAKS + ADDITIONS)
def test_only_a_break_is_a_difference(before, after):
    assert before in ANSWER
    old, new = json.loads(ANSWER), json.loads(ANSWER.replace(before, after))
    assert bool(list(differences(old, new, ""))) == ((before, after) in BREAKS)
