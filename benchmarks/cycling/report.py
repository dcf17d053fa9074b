"""The campaign's outcomes as text."""

from collections import Counter
from collections.abc import Callable, Iterable
from statistics import median

from generated.report import aligned

from cycling.runner import Outcome, Verdict


def line(outcome: Outcome) -> str:
    facts = [f"{outcome.seconds:.1f} s", *(f"charge drifts by {drift:.1e}" for drift in outcome.drifts)]
    if outcome.verdict == Verdict.COMPLETED:
        facts.append(f"ends {outcome.distance:.2g} K from the state before the stop")
    return f"{outcome.name}: {outcome.verdict} ({', '.join(facts)}) {outcome.detail}".rstrip()


def table(outcomes: list[Outcome]) -> str:
    rows = [["family", "runs", *Verdict, "most drift", "median K", "most K", "median s", "longest s"]]
    for family in dict.fromkeys(outcome.name.family for outcome in outcomes):
        rows.append(_row(family, [outcome for outcome in outcomes if outcome.name.family == family]))
    return aligned([*rows, _row("all", outcomes)])


def _row(label: str, outcomes: list[Outcome]) -> list[str]:
    counts, seconds = Counter(outcome.verdict for outcome in outcomes), [outcome.seconds for outcome in outcomes]
    distances = [outcome.distance for outcome in outcomes if outcome.verdict == Verdict.COMPLETED]
    return [
        label,
        str(len(outcomes)),
        *(str(counts[verdict]) for verdict in Verdict),
        _figure(max, [drift for outcome in outcomes for drift in outcome.drifts], ".0e"),
        *(_figure(statistic, distances, ".2f") for statistic in (median, max)),
        *(_figure(statistic, seconds, ".1f") for statistic in (median, max)),
    ]


def _figure(statistic: Callable[[Iterable[float]], float], values: list[float], form: str) -> str:
    return format(statistic(values), form) if values else "-"
