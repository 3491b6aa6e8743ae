"""Warnings, options for reading, and cost variables."""

import math
from pathlib import Path

import pytest
import wstr


def test_a_doubt_is_issued_and_an_option_settles_it(tmp_path: Path) -> None:
    path = tmp_path / "m.uai"
    path.write_text("BAYES 2 2 2 1 2 0 1 4 0.9 0.6 0.1 0.4")
    with pytest.warns(wstr.ReadWarning, match="does not sum to 1") as issued:
        problem = wstr.Problem.read(path)
    assert problem.warnings == (str(issued[0].message),)
    problem = wstr.Problem.read(path, table_order=wstr.TableOrder.FIRST_FASTEST)
    assert problem.warnings == ()
    assert float(problem.price([1, 0]) or 0) == pytest.approx(-math.log(0.6))


def test_evidence_may_be_named(tmp_path: Path) -> None:
    network, evidence = tmp_path / "m.uai", tmp_path / "m.evid"
    network.write_text("MARKOV 1 2 0")
    evidence.write_text("1 0 1")
    problem = wstr.Problem.read(network, evidence=evidence)
    assert (problem.evidence, problem.warnings) == ((str(evidence),), ())
    assert (problem.price([0]), problem.price([1])) == (None, 0)


def test_a_cost_variable_has_its_value(tmp_path: Path) -> None:
    path = tmp_path / "m.xml"
    path.write_text(
        "<instance format='XCSP3' type='COP'>"
        "<variables><var id='x'>0 1</var><var id='c'>0..9</var></variables>"
        "<constraints><extension><list>x c</list><supports>(*,8)(1,3)</supports>"
        "</extension></constraints><objectives><minimize>c</minimize></objectives>"
        "</instance>"
    )
    problem = wstr.Problem.read(path)
    assert (problem.sizes, problem.cost_variables([1])) == ((2,), {"c": 3})
