"""The campaign's results as text."""

from collections import Counter
from statistics import median

from campaign.judge import Outcome, Verdict


def converged_share(outcomes: list[Outcome]) -> float:
    return sum(outcome.verdict.converged for outcome in outcomes) / len(outcomes)


def line(outcome: Outcome) -> str:
    case = outcome.case
    swaps = ", ".join(f"{freed} -> {fixed}" for freed, fixed in case.swaps.items()) or "no swaps"
    heading = f"{outcome.verdict.upper()} {case.index} {case.system} {case.fluid} [{swaps}] {outcome.seconds:.2f} s"
    return f"{heading}\n    {outcome.reason}" if outcome.reason else heading


def table(outcomes: list[Outcome]) -> str:
    groups: dict[str, list[Outcome]] = {}
    for outcome in outcomes:
        groups.setdefault(outcome.case.system, []).append(outcome)
    rows = [["system", "cases", "fluids", *Verdict, "rate", "median", "worst"]]
    rows += [[name, *_figures(group)] for name, group in (groups | {"total": outcomes}).items()]
    return "\n".join(f"{row[0]:<18}" + "".join(f"{cell:>12}" for cell in row[1:]) for row in rows)


def _figures(outcomes: list[Outcome]) -> list[str]:
    counts, times = Counter(outcome.verdict for outcome in outcomes), [outcome.seconds for outcome in outcomes]
    return [
        str(len(outcomes)),
        str(len({outcome.case.fluid for outcome in outcomes})),
        *(str(counts[verdict]) for verdict in Verdict),
        f"{100 * converged_share(outcomes):.1f} %",
        f"{median(times):.2f} s",
        f"{max(times):.2f} s",
    ]
