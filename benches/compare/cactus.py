"""The cactus plot: how many instances each solver proves within a time."""

from importlib import import_module
from itertools import cycle
from pathlib import Path

from .results import Section
from .solvers import OURS, TWO_THREADS

# Okabe and Ito's colours, which stay apart for colour-blind readers.
COLOURS = ("#0072B2", "#D55E00", "#E69F00", "#009E73", "#CC79A7", "#56B4E9")
MARKERS = "osD^vP"
# Text stays text, and the same results give the same bytes.
STYLE = {"svg.fonttype": "none", "svg.hashsalt": OURS, "font.size": 10}


def draw(section: Section, path: Path) -> None:
    """Raises ImportError without matplotlib."""
    matplotlib = import_module("matplotlib")
    figures = import_module("matplotlib.figure")
    solvers = [solver for solver in section.solvers() if solver != TWO_THREADS]
    instances = len(section.by_instance())
    with matplotlib.rc_context(STYLE):
        figure = figures.Figure(figsize=(7, 3.8), layout="constrained")
        axes = figure.subplots()
        for solver, colour, marker in zip(solvers, cycle(COLOURS), cycle(MARKERS)):
            runs = [run for run in section.runs if run.solver == solver]
            seconds = sorted(run.seconds for run in runs if run.proven)
            counts = range(1, len(seconds) + 1)
            # The line ends at the solver's own limit, since nothing is known beyond it.
            end = max([min(run.limit for run in runs), *seconds])
            axes.step(
                [*seconds, end],
                [*counts, len(seconds)],
                where="post",
                color=colour,
                marker=marker,
                markersize=3.5,
                markevery=list(range(len(seconds))),
                linewidth=2.2 if solver == OURS else 1.3,
                label=f"{solver} ({len(seconds)})",
            )
        axes.set(xscale="log", ylim=(0, instances * 1.04))
        axes.set(xlabel="seconds allowed per instance")
        axes.set(ylabel=f"instances proven, of {instances}")
        axes.xaxis.set_major_formatter("{x:g}")
        axes.yaxis.get_major_locator().set_params(integer=True)
        axes.spines[["top", "right"]].set_visible(False)
        axes.grid(color="#e4e4e4", linewidth=0.6)
        figure.legend(loc="outside right upper", frameon=False)
        figure.savefig(path, metadata={"Date": None})
