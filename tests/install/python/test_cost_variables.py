"""The questions know every variable of an XCSP3 file, and its ids."""

import pytest
import wstr
from wstr import Expansion, ModelWarning, Network, Problem, Search, Value

pytestmark = pytest.mark.filterwarnings("error")

ROWS = [(1, 2, 1), (1, 3, 2), (4, 4, 3), (4, 4, 1)]
TERMS = f"""<instance format="XCSP3" type="COP">
<variables> <array id="x" size="[3]"> 1..4 </array> </variables>
<constraints> <extension id="rows">
  <list> x[] </list> <supports> {"".join(map(str, ROWS)).replace(" ", "")} </supports>
</extension> </constraints>
<objectives> <maximize type="sum"> x[] </maximize> </objectives> </instance>"""
TOTAL = """<instance format="XCSP3" type="COP">
<variables> <array id="x" size="[3]"> 0 1 </array> <var id="total"> 0..9 </var> </variables>
<constraints>
  <group id="rising">
    <intension> le(%0,%1) </intension>
    <args> x[0] x[1] </args> <args> x[1] x[2] </args> <args> x[0] x[2] </args>
  </group>
  <sum> <list> x[] </list> <coeffs> 1 2 4 </coeffs> <condition> (eq,total) </condition> </sum>
</constraints>
<objectives> <minimize> total </minimize> </objectives> </instance>"""


def listed(problem, network):
    return [
        (problem.price(it.solution), problem.named(it.solution))
        for it in Search().solutions(network)
    ]


def test_an_expanded_problem_has_each_solution_of_the_file():
    whole = Problem.read_buffer(TERMS).expand()
    assert listed(whole, Network.from_problem(whole)) == [
        (sum(row), {f"x[{at}]": str(value) for at, value in enumerate(row)})
        for row in sorted(ROWS, key=sum, reverse=True)
    ]


def test_marginals_and_explanations_name_a_cost_variable():
    whole = Problem.read_buffer(TERMS).expand()
    network = Network.from_problem(whole)
    marginals = Search().marginals(network)
    for at in range(3):
        costs = marginals[f"x[{at}]"].items()
        assert {
            name: whole.amount(cost) for name, cost in costs if cost is not None
        } == {str(row[at]): sum(row) for row in sorted(ROWS, key=sum)}
    network.assign("x[0]", Value(1))
    network.assign("x[2]", Value(3))
    why = Search().explain(network)
    assert ({*map(str, why.decisions)}, why.tables) == (
        {"x[0] = 1", "x[2] = 3"},
        ["rows"],
    )


def test_the_problem_as_read_says_what_it_lacks():
    problem = Problem.read_buffer(TERMS)
    network = Network.from_problem(problem)
    best = Search().run(network).solution
    assert problem.price(best) == 11
    with pytest.warns(ModelWarning, match=r"problem\.expand\(\)"):
        assert len(listed(problem, network)) < len(ROWS)
    with pytest.warns(ModelWarning, match=r"problem\.expand\(\)"):
        Search().enumerate(network, lambda _: True)
    with pytest.raises(wstr.Error, match=r"has become a cost.*expand"):
        network.assign(next(iter(problem.cost_variables(best))), "1")


def test_the_objective_s_own_variable_hides_no_solution_and_can_be_assigned():
    problem = Problem.read_buffer(TOTAL)
    found = listed(problem, Network.from_problem(problem))
    assert [total for total, _ in found] == [0, 4, 6, 7]
    whole = problem.expand(Expansion.ALL)
    assert len(whole.sizes) - whole.auxiliary_variable_count == 4
    network = Network.from_problem(whole)
    network.assign("total", Value(6))
    ((total, values),) = listed(whole, network)
    assert (total, values["x[0]"], values["total"]) == (6, "0", "6")


def test_the_id_of_a_group_switches_all_its_tables_and_each_keeps_its_number():
    problem = Problem.read_buffer(TOTAL)
    network = Network.from_problem(problem)
    network.set_enabled("rising", False)
    assert len(listed(problem, network)) == 8
    second = [it.name for it in problem.constraints()].index("rising") + 1
    network.set_enabled(f"f{second}", True)
    assert len(listed(problem, network)) == 6
    with pytest.warns(ModelWarning, match="3 tables are named 'rising'"):
        problem.constraint("rising")
