"""The statistics of a section."""

from collections.abc import Iterable
from dataclasses import dataclass
from statistics import geometric_mean

from .results import Run, Runs
from .solvers import is_peer

# Shorter runs say more about loading than about search.
SLOW_SECONDS = 0.5
TIE_SECONDS = 0.1
PACE_FACTOR = 3
PACE_SECONDS = 0.5


@dataclass(frozen=True)
class Ratio:
    """A rival's time over ours. A timeout counts as its limit, and leaves a bound."""

    value: float
    rival_timed_out: bool = False
    we_timed_out: bool = False

    def __str__(self) -> str:
        if self.rival_timed_out and self.we_timed_out:
            mark = "~"
        else:
            mark = "≥" * self.rival_timed_out + "≤" * self.we_timed_out
        return f"{mark}{self.value:.{2 if self.value < 10 else 1}f}×"


def ratio(rival: Run, ours: Run) -> Ratio:
    return Ratio(rival.charged / ours.charged, not rival.proven, not ours.proven)


def mean(ratios: list[Ratio]) -> Ratio | None:
    if not ratios:
        return None
    return Ratio(
        geometric_mean(one.value for one in ratios),
        any(one.rival_timed_out for one in ratios),
        any(one.we_timed_out for one in ratios),
    )


def fastest(runs: Runs, solvers: Iterable[str]) -> Run | None:
    """The quickest proof, or else the shortest timeout, since that is all they bound."""
    timed = [runs[name] for name in solvers if name in runs and runs[name].timed]
    return min(timed, key=lambda run: (not run.proven, run.charged), default=None)


def fastest_peer(runs: Runs) -> Run | None:
    return fastest(runs, (name for name in runs if is_peer(name)))


def pairs(
    instances: Iterable[Runs], rivals: list[str], ours: str
) -> list[tuple[Run, Run]]:
    """The fastest of the rivals and our run, on each instance that has both."""
    found = ((fastest(runs, rivals), runs.get(ours)) for runs in instances)
    return [(rival, run) for rival, run in found if rival and run]


def speedups(compared: list[tuple[Run, Run]], crosswords: bool) -> list[Ratio]:
    return [
        ratio(rival, ours)
        for rival, ours in compared
        if rival.charged >= SLOW_SECONDS
        and (rival.proven or ours.proven)
        and (
            crosswords or not rival.series.lower().startswith(("crossword", "scrabble"))
        )
    ]


def keeps_pace(host: Run, ours: Run) -> bool:
    """Whether a host has proved what we have, in not much more time."""
    return host.proven and host.seconds <= PACE_FACTOR * ours.seconds + PACE_SECONDS


def losses(instances: Iterable[Runs], ours: str) -> list[tuple[Run, Run]]:
    """The peer's run and ours where the peer is faster, unless both are very quick."""
    lost = []
    for runs in instances:
        peer, run = fastest_peer(runs), runs.get(ours)
        if not (peer and run and peer.proven):
            continue
        if not run.proven or (peer.seconds < run.seconds >= TIE_SECONDS):
            lost.append((peer, run))
    return lost
