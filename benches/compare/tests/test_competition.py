"""The answers of ACE and cosoco, and the XCSP3 files that go to them."""

import pytest

from .. import competition, results, solvers
from ..__main__ import main

MODEL = """<instance format="XCSP3" type="COP">
<variables> <var id="x"> 0..5 </var> <var id="y"> 0..5 </var> </variables>
<constraints> <extension>
  <list> x y </list> <supports> (0,1)(2,4)(3,2) </supports>
</extension> </constraints>
<objectives> <maximize> y </maximize> </objectives>
</instance>"""


@pytest.mark.parametrize(
    ("output", "answer"),
    [
        ("o 7\n\x1b[92mo 5 0.3\ns OPTIMUM FOUND\n", {"status": "optimal", "cost": 5}),
        ("s SATISFIABLE\n", {"status": "optimal", "cost": 0}),
        ("o -2\ns SATISFIABLE\n", {"status": "feasible", "cost": -2}),
        ("s UNSATISFIABLE\n", {"status": "infeasible"}),
        ("o 12\no 1", {"cost": 12}),
    ],
)
def test_the_competitions_lines_are_read(output, answer):
    assert competition.answer(output) == answer


@pytest.mark.parametrize("peer", solvers.XCSP3_PEERS)
@pytest.mark.parametrize(("ours", "status"), [(2, 0), (5, 1)])
def test_a_maximum_is_held_against_our_solution(
    tmp_path, mock_tool, peer, ours, status
):
    try:
        solvers.prepare(peer, None)
    except solvers.NotInstalled as reason:
        pytest.skip(str(reason))
    (tmp_path / "model.xml").write_text(MODEL)
    tool = mock_tool(auto={"status": "feasible", "cost": ours})
    options = ["--wstr", str(tool), "--solvers", f"wstr,{peer}", "--time-limit", "600"]
    assert main(["run", str(tmp_path), "--out", str(tmp_path), *options]) == status
    run = results.load_all(tmp_path)[0].by_instance()["model.xml"][peer]
    assert (run.status, run.value) == ("optimal", "4")
