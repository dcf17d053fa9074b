"""Puts a case to hxnet, as a user would: a new system, no start values."""

import time
import warnings

import hxnet as hx
from campaign.cases import Case
from campaign.judge import Outcome, Verdict, judge, names_to_report
from campaign.ledger import Quantities
from hxnet import systems


def run(case: Case) -> Outcome:
    started = time.perf_counter()
    try:
        with warnings.catch_warnings(action="ignore"):
            result = hx.solve(getattr(systems, case.system)(fluid=case.fluid), fix=_fixed(case), free=_freed(case))
        seconds = time.perf_counter() - started
        answer = {name: float(result[name]) for name in names_to_report(case)}
    except Exception as error:
        first_line = str(error).partition("\n")[0]
        return Outcome(case, Verdict.FAILED, f"{type(error).__name__}: {first_line}", time.perf_counter() - started)
    return Outcome(case, *judge(case, answer), seconds)


def snippet(case: Case) -> str:
    """A script that repeats the case, with the reference's values of what it solves for."""
    unknown = [name for name in (*case.swaps, *case.design) if name not in case.specifications]
    return "\n".join(
        [
            f"# case {case.index}",
            "import hxnet as hx",
            f"from hxnet.systems import {case.system}",
            "",
            "fix = {",
            *(f"    {name!r}: {value!r}," for name, value in _fixed(case).items()),
            "}",
            f"print(hx.solve({case.system}(fluid={case.fluid!r}), fix=fix, free={_freed(case)!r}))",
            *(f"# reference: {name} = {case.reference[name]:.7g}" for name in dict.fromkeys(unknown)),
        ]
    )


def _fixed(case: Case) -> Quantities:
    """No pressure drop is the default, and needs no mention."""
    return {name: value for name, value in case.specifications.items() if value or not name.endswith(".dp")}


def _freed(case: Case) -> list[str]:
    """The cases give the recuperator's pinch where the shipped ORC gives its UA."""
    unwanted = case.system == "ORC" and "recuperator.UA" not in case.specifications
    return [*case.swaps, *["recuperator.UA"] * unwanted]
