from xml.etree import ElementTree

import pytest

from .. import plots
from ..results import Run, Section
from ..tables import peer_tables


def section(*instances):
    """Each instance is (name, series, set, seconds or a status by solver)."""
    made = Section("test", "peers", "machine")
    for name, series, in_set, outcomes in instances:
        for solver, outcome in outcomes.items():
            failed = isinstance(outcome, str)
            status, seconds = (outcome, 21) if failed else ("optimal", outcome)
            peak = 1024 if solver == "wstr" else 4096
            made.versions[solver] = "1"
            made.add(Run(name, series, in_set, "", solver, 20, status, seconds, peak))
    return made


def text(*instances):
    return "\n".join(peer_tables(section(*instances)))


def test_the_mean_takes_slow_instances_that_someone_proves_and_marks_a_floor():
    report = text(
        ("a", "rand", "core", {"wstr": 1, "gecode": 2}),
        ("b", "rand", "hard", {"wstr": 1, "gecode": 8}),
        ("c", "crossword-vg", "hard", {"wstr": 0.625, "gecode": "timeout"}),
        ("quick", "rand", "core", {"wstr": 0.001, "gecode": 0.49}),
        ("wide", "rand", "core", {"wstr": 1, "gecode": "declined"}),
        ("real", "ergo", "real", {"wstr": "timeout", "gecode": "timeout"}),
    )
    assert "| gecode | 3 | ≥8.00× | 2 | 4.00× |" in report
    assert "| rand | 4 | 4 | 3 |" in report
    assert "| the best, on hard | 2 | ≥16.0× | 1 | 8.00× |" in report
    assert "| all | 6 | 5 | 3 |" in report
    assert "0.25× Gecode's in geometric mean, and above it on 0 of 5" in report


def test_a_host_is_set_against_our_own_search_and_is_no_peer():
    report = text(
        ("a", "rand", "core", {"wstr": 1, "guided": 0.25}),
        ("b", "rand", "core", {"wstr": 1, "guided": 4}),
        ("c", "rand", "core", {"wstr": "timeout", "guided": 1}),
    )
    assert "| guided | core | 2 | 2 | 1 | 1.00× |" in report
    assert "peer is faster" not in report


def test_our_timeout_makes_a_ceiling_and_the_faster_model_has_a_row():
    outcomes = {"wstr": "timeout", "gecode": 10, "gecode-costs": 5}
    report = text(("a", "rand", "core", outcomes))
    assert "| gecode | 1 | ≤0.50× |" in report
    assert "| the best on each | 1 | ≤0.25× |" in report


@pytest.mark.parametrize(
    ("ours", "peer", "lost"),
    [
        (0.09, 0.01, False),
        (0.11, 0.09, True),
        (2, 1.99, True),
        (1, 2, False),
        ("timeout", 19, True),
        ("timeout", "timeout", False),
    ],
)
def test_a_faster_peer_is_listed_unless_both_are_quick(ours, peer, lost):
    report = text(("a", "rand", "core", {"wstr": ours, "cpsat": peer}))
    assert ("| a | core | cpsat |" in report) == lost
    assert ("On no instance." in report) != lost


def test_two_threads_are_compared_with_one():
    report = text(
        ("a", "rand", "hard", {"wstr": 4, "wstr:threads=2": 1}),
        ("b", "rand", "hard", {"wstr": 1, "wstr:threads=2": 1}),
    )
    assert "| geometric mean |  |  | 2.00× |" in report


def test_a_name_cannot_break_a_table():
    assert r"| a\|\<b> c |" in text(("a|<b>\nc", "rand", "core", {"wstr": 1}))


def test_the_plot_counts_each_solvers_proofs(tmp_path):
    pytest.importorskip("matplotlib")
    outcomes = {"wstr": 1, "gecode": "timeout"}
    plots.cactus(section(("a", "rand", "core", outcomes)), tmp_path / "plot.svg")
    labels = set(ElementTree.parse(tmp_path / "plot.svg").getroot().itertext())
    assert {"wstr (1)", "gecode (0)"} <= labels


def unproven():
    outcomes = dict.fromkeys(["wstr", "ace", "cpsat"], "timeout")
    made = section(
        ("a$1$.wcsp", "rand", "core", outcomes), ("b", "r", "core", outcomes)
    )
    made.runs[0].trace = [(0.1, 300), (5, 210)]
    made.runs[1].trace, made.runs[1].value = [(1, 400), (9, 200)], "200"
    return made


def test_solutions_are_compared_at_each_moment():
    report = "\n".join(peer_tables(unproven()))
    assert "| Solver | 0.2 s | 2 s | 20 s |" in report
    assert "| wstr | 1 (1) | 1 (1) | 1 (0) |" in report
    assert "| ace | 0 (0) | 1 (0) | 1 (1) |" in report
    assert "| 200 | +5.00% | best | none |" in report


def test_the_plot_of_solutions_names_who_found_one(tmp_path):
    pytest.importorskip("matplotlib")
    plots.solutions(unproven(), tmp_path / "plot.svg")
    labels = set(ElementTree.parse(tmp_path / "plot.svg").getroot().itertext())
    assert {"a$1$", "wstr", "ace"} <= labels and not {"b", "cpsat"} & labels
