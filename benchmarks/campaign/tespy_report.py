"""Both tools' rates on the same cases, as text."""

from collections import Counter

from campaign import report
from campaign.judge import Outcome
from campaign.tespy_runner import Standing, Trial


def comparison(ours: list[Outcome], trials: list[Trial]) -> str:
    counts = Counter(trial.standing for trial in trials)
    lines = [f"TESPy\n{report.table([trial.outcome for trial in trials])}\n"]
    lines += [f"{counts[standing]:>5} {standing}" for standing in Standing]
    lines += [f"\n{'cases':<44}{'count':>8}{'hxnet':>10}{'TESPy':>10}"]
    for name, standings in {
        "all": set(Standing),
        "that TESPy can express": set(Standing) - {Standing.INEXPRESSIBLE},
        "that TESPy solves from some start": {Standing.CONVERGED, Standing.NEEDS_START},
    }.items():
        pairs = [(our, trial.outcome) for our, trial in zip(ours, trials, strict=True) if trial.standing in standings]
        rates = [f"{100 * report.converged_share(list(side)):>8.1f} %" for side in zip(*pairs, strict=True)]
        lines.append(f"{name:<44}{len(pairs):>8}{''.join(rates)}")
    return "\n".join(lines)
