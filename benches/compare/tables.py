"""The tables that compare wstr with its peers."""

from collections.abc import Iterator
from itertools import product
from statistics import geometric_mean

from . import quality, summary
from .markdown import bullets, table
from .results import Run, Runs, Section
from .solvers import GECODE, OURS, TWO_THREADS, is_host, is_peer


def time_cell(run: Run | None) -> str:
    if run is None:
        return ""
    if run.status == "timeout":
        return f">{run.limit:g}"
    return f"{run.seconds:.3f}" if run.proven else run.status


def memory_cell(run: Run | None) -> str:
    return f"{run.peak_kib / 1024:.1f}" if run and run.timed else ""


def any_run(runs: Runs) -> Run:
    return next(iter(runs.values()))


def by_set(instances: list[Runs]) -> dict[str, list[Runs]]:
    grouped: dict[str, list[Runs]] = {}
    for runs in instances:
        grouped.setdefault(any_run(runs).set, []).append(runs)
    return grouped


def against_peers(instances: list[Runs], peers: list[str]) -> Iterator[str]:
    if not summary.pairs(instances, peers, OURS):
        return
    groups = [(name, instances, [name]) for name in peers]
    if len(peers) > 1:
        groups.append(("the best on each", instances, peers))
    if len(sets := by_set(instances)) > 1:
        groups += [(f"the best, on {name}", it, peers) for name, it in sets.items()]
    rows = []
    for title, group, names in groups:
        compared = summary.pairs(group, names, OURS)
        row: list[object] = [title]
        for crosswords in (True, False):
            ratios = summary.speedups(compared, crosswords)
            row += [len(ratios), summary.mean(ratios) or ""]
        rows.append(row)
    yield "### Speed against the peers"
    yield (
        f"Geometric mean of a peer's time over ours, on the instances that take it at least "
        f"{summary.SLOW_SECONDS} s and that either proves. A timeout counts as "
        "its limit: ≥ marks a floor (it timed out), ≤ a ceiling (we did), and ~ both."
    )
    yield table(["Peer", "Instances", "Mean", "Not crosswords", "Mean"], rows)


def hosts(instances: list[Runs], names: list[str]) -> Iterator[str]:
    rows = []
    for name, (in_set, group) in product(names, by_set(instances).items()):
        compared = summary.pairs(group, [name], OURS)
        compared = [(host, ours) for host, ours in compared if ours.proven]
        if compared:
            in_pace = sum(summary.keeps_pace(*pair) for pair in compared)
            mean = summary.mean([summary.ratio(*pair) for pair in compared])
            proven = sum(host.proven for host, _ in compared)
            rows.append([name, in_set, len(compared), proven, in_pace, mean])
    if rows:
        pace = f"Within {summary.PACE_FACTOR}× and {summary.PACE_SECONDS} s"
        yield "### Hosts against our own search"
        yield table(["Host", "Set", "We prove", "It proves", pace, "Its time"], rows)


def losses(instances: list[Runs]) -> Iterator[str]:
    if not any(OURS in runs and summary.fastest_peer(runs) for runs in instances):
        return
    rows = [
        [peer.instance, peer.set, peer.solver, time_cell(peer), time_cell(ours)]
        for peer, ours in summary.losses(instances, OURS)
    ]
    yield "### Where a peer is faster"
    yield (
        f"Two times under {summary.TIE_SECONDS} s count as a tie. Nothing is known of a "
        "peer beyond its own limit."
    )
    header = ["Instance", "Set", "Fastest peer", "Its seconds", "Ours"]
    yield table(header, rows) if rows else "On no instance."


def proven_cell(instances: list[Runs], solver: str) -> str:
    runs = [each[solver] for each in instances if solver in each]
    proven = sum(run.proven for run in runs)
    if len(runs) == len(instances):
        return str(proven)
    return f"{proven} of {len(runs)}" if runs else ""


def by_series(instances: list[Runs]) -> dict[str, list[Runs]]:
    grouped: dict[str, list[Runs]] = {}
    for runs in instances:
        grouped.setdefault(any_run(runs).series, []).append(runs)
    return grouped


def proven_counts(instances: list[Runs], solvers: list[str]) -> Iterator[str]:
    groups = [*sorted(by_series(instances).items()), ("all", instances)]
    yield "### Instances proven"
    yield table(
        ["Series", "Instances", *solvers],
        (
            [series, len(group), *(proven_cell(group, solver) for solver in solvers)]
            for series, group in groups
        ),
    )


def two_threads(instances: list[Runs]) -> Iterator[str]:
    compared = summary.pairs(instances, [OURS], TWO_THREADS)
    if not compared:
        return
    ratios = [summary.ratio(one, two) for one, two in compared]
    rows = [
        [one.instance, time_cell(one), time_cell(two), ratio]
        for (one, two), ratio in zip(compared, ratios)
    ]
    yield "### Two threads against one"
    yield "Seconds, on instances that need a proof (infeasible, or an optimum above 0)."
    last = ["geometric mean", "", "", summary.mean(ratios)]
    yield table(["Instance", "One", "Two", "Gain"], [*rows, last])


def memory(instances: list[Runs], solvers: list[str]) -> Iterator[str]:
    yield "### Peak resident memory"
    compared = summary.pairs(instances, [GECODE], OURS)
    if compared:
        shares = [ours.peak_kib / peer.peak_kib for peer, ours in compared]
        above = [
            f"{ours.instance} ({ours.set}, {share:.2f}×)"
            for (_, ours), share in zip(compared, shares)
            if share > 1
        ]
        yield (
            f"Ours is {geometric_mean(shares):.2f}× Gecode's in geometric mean, and above "
            f"it on {len(above)} of {len(compared)} instances{':' if above else '.'}"
        )
        if above:
            yield bullets(above)
    yield "In MiB. For toulbar2 and CP-SAT it includes Python and the imports."
    yield table(
        ["Instance", *solvers],
        (
            [any_run(runs).instance, *(memory_cell(runs.get(s)) for s in solvers)]
            for runs in instances
        ),
    )


def times(instances: list[Runs], solvers: list[str]) -> Iterator[str]:
    rows = []
    for runs in instances:
        first, ours, peer = any_run(runs), runs.get(OURS), summary.fastest_peer(runs)
        proofs = [run.value or run.status for run in runs.values() if run.proven]
        lead: object = ""
        if ours and peer and (ours.proven or peer.proven):
            lead = summary.ratio(peer, ours)
        cells = [time_cell(runs.get(solver)) for solver in solvers]
        rows.append([first.instance, first.set, next(iter(proofs), ""), *cells, lead])
    yield "### Seconds per instance"
    yield table(["Instance", "Set", "Optimum", *solvers, "Fastest peer ÷ ours"], rows)


def peer_tables(section: Section) -> Iterator[str]:
    instances = list(section.by_instance().values())
    solvers = [solver for solver in section.solvers() if solver != TWO_THREADS]
    yield from hosts(instances, list(filter(is_host, solvers)))
    yield from against_peers(instances, list(filter(is_peer, solvers)))
    yield from losses(instances)
    yield from proven_counts(instances, solvers)
    yield from quality.tables(instances, solvers)
    yield from two_threads(instances)
    yield from times(instances, solvers)
    yield from memory(instances, solvers)
