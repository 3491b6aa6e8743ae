"""The plots. Each raises ImportError without matplotlib."""

from collections.abc import Iterator
from contextlib import contextmanager
from importlib import import_module
from itertools import cycle, product
from pathlib import Path
from typing import Any

from . import quality
from .results import Section
from .solvers import OURS, TWO_THREADS

# Okabe and Ito's colours, which stay apart for colour-blind readers, and a grey.
COLOURS = (
    *("#0072B2", "#D55E00", "#E69F00", "#009E73"),
    *("#CC79A7", "#56B4E9", "#000000", "#999999"),
)
MARKERS = "osD^vPX*"
# These tell solvers apart once the colours have run out.
DASHES = ("-", "--", ":")
# Text stays text, and the same results give the same bytes.
STYLE = {
    "svg.fonttype": "none",
    "svg.hashsalt": OURS,
    "text.parse_math": False,
    "font.size": 10,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "grid.color": "#e4e4e4",
    "grid.linewidth": 0.6,
    "lines.markersize": 3.5,
}
PANELS_ACROSS = 4


@contextmanager
def figure_at(path: Path, width: float, height: float) -> Iterator[Any]:
    with import_module("matplotlib").rc_context(STYLE):
        figures = import_module("matplotlib.figure")
        figure = figures.Figure(figsize=(width, height), layout="constrained")
        yield figure
        figure.savefig(path, metadata={"Date": None})


def pens(section: Section) -> dict[str, dict[str, object]]:
    solvers = [solver for solver in section.solvers() if solver != TWO_THREADS]
    looks = cycle(product(DASHES, zip(COLOURS, MARKERS)))
    return {
        solver: {
            "color": colour,
            "marker": marker,
            "linestyle": dashes,
            "lw": 1.3 + 0.9 * (solver == OURS),
        }
        for solver, (dashes, (colour, marker)) in zip(solvers, looks)
    }


def use_log_seconds(axes: Any) -> None:
    axes.set(xscale="log")
    axes.xaxis.set_major_formatter("{x:g}")
    axes.xaxis.set_minor_locator(import_module("matplotlib.ticker").NullLocator())


def cactus(section: Section, path: Path) -> None:
    """How many instances each solver proves within a time."""
    instances = len(section.by_instance())
    with figure_at(path, 7, 3.8) as figure:
        axes = figure.subplots()
        for solver, pen in pens(section).items():
            runs = [run for run in section.runs if run.solver == solver]
            seconds = sorted(run.seconds for run in runs if run.proven)
            counts = range(1, len(seconds) + 1)
            # The line ends at the solver's own limit, since nothing is known beyond it.
            end = max([min(run.limit for run in runs), *seconds])
            axes.step(
                [*seconds, end],
                [*counts, len(seconds)],
                where="post",
                markevery=list(range(0, len(seconds), 1 + instances // 20)),
                label=f"{solver} ({len(seconds)})",
                **pen,
            )
        use_log_seconds(axes)
        axes.set(ylim=(0, instances * 1.04), xlabel="seconds allowed per instance")
        axes.set(ylabel=f"instances proven, of {instances}")
        axes.yaxis.get_major_locator().set_params(integer=True)
        figure.legend(loc="outside right upper", frameon=False)


def solutions(section: Section, path: Path) -> None:
    """Each solver's best solution against time, on the instances that nobody proves."""
    instances = quality.unfinished(section.by_instance().values())
    across = min(len(instances), PANELS_ACROSS)
    down = -(-len(instances) // across)
    with figure_at(path, 2 + 1.9 * across, 0.8 + 1.5 * down) as figure:
        lines = {}
        for number, runs in enumerate(instances, 1):
            axes, best = figure.add_subplot(down, across, number), quality.best(runs)
            for solver, pen in pens(section).items():
                if solver in runs and (trace := runs[solver].trace):
                    points = [*trace, (runs[solver].limit, trace[-1][1])]
                    (lines[solver],) = axes.step(
                        [seconds for seconds, _ in points],
                        [quality.excess(cost, best) for _, cost in points],
                        where="post",
                        markevery=[0],
                        **pen,
                    )
            use_log_seconds(axes)
            axes.set_yscale("symlog", linthresh=1)
            axes.yaxis.set_major_formatter("{x:g}")
            axes.set(xlim=(best.limit / 1000, best.limit), ylim=(-0.2, 150))
            axes.set_title(Path(best.instance).stem, fontsize=9)
        figure.supxlabel("seconds", fontsize=10)
        figure.supylabel("% above the best found", fontsize=10)
        figure.legend(lines.values(), lines, loc="outside right upper", frameon=False)
