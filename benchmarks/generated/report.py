"""The campaign's outcomes as text."""

from collections import Counter
from statistics import median
from textwrap import shorten

from generated.cases import Case
from generated.judge import Verdict
from generated.runner import Outcome

_WIDTH = 240


def solved_share(outcomes: list[Outcome]) -> float:
    return sum(outcome.verdict in (Verdict.SAME, Verdict.OTHER) for outcome in outcomes) / len(outcomes)


def line(outcome: Outcome) -> str:
    detail = shorten(outcome.detail.partition("\n")[0], _WIDTH)
    return f"{outcome.name}: {outcome.verdict}{', by chance' * outcome.by_chance} ({outcome.seconds:.1f} s) {detail}"


def in_full(case: Case, outcome: Outcome) -> str:
    question = case.questions[outcome.name.number]
    lines = [
        f"{outcome.name}: {', '.join(case.plant().features)}",
        f"  fix = {question.fix}",
        f"  free = {question.free}",
        *(f"  reference: {name} = {case.reference[name]:.7g}" for name in question.free),
        f"  {outcome.verdict}{', by chance' * outcome.by_chance} ({outcome.seconds:.1f} s) {outcome.detail}",
    ]
    return "\n".join(lines)


def table(outcomes: list[Outcome]) -> str:
    rows = [["family", "questions", "solved", *Verdict, "by chance", "median s", "longest s"]]
    for family in dict.fromkeys(outcome.name.family for outcome in outcomes):
        rows.append(_row(family, [outcome for outcome in outcomes if outcome.name.family == family]))
    return aligned([*rows, _row("all", outcomes)])


def redraws(cases: list[Case]) -> str:
    """The plants that were drawn again, and the solves that failed on the way to a reference."""
    rows = [["family", "plants kept", "not sensible", "raised an error"]]
    for family in dict.fromkeys(case.family for case in cases):
        own = [case for case in cases if case.family == family]
        counts = len(own), sum(len(case.rejections) for case in own), sum(len(case.errors) for case in own)
        rows.append([family, *map(str, counts)])
    errors = [shorten(error, _WIDTH) for case in cases for error in case.errors]
    return "\n".join(["With all hardware given:", *errors, aligned(rows)])


def _row(label: str, outcomes: list[Outcome]) -> list[str]:
    counts, seconds = Counter(outcome.verdict for outcome in outcomes), [outcome.seconds for outcome in outcomes]
    return [
        label,
        str(len(outcomes)),
        f"{100 * solved_share(outcomes):.1f} %",
        *(str(counts[verdict]) for verdict in Verdict),
        str(sum(outcome.by_chance for outcome in outcomes)),
        f"{median(seconds):.2f}",
        f"{max(seconds):.1f}",
    ]


def aligned(rows: list[list[str]]) -> str:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return "\n".join("  ".join([row[0].ljust(widths[0]), *map(str.rjust, row[1:], widths[1:])]) for row in rows)
