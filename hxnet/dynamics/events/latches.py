"""Variables that remember their value through an `if_else`.

Their equations have two solutions at once, and a step may land on either, so they switch at the wrong times.
"""

from collections.abc import Iterator

import casadi as ca

from hxnet.assembly.problem import Problem
from hxnet.dynamics.events.switches import COMPARISONS, LOGIC


def latch_warnings(problem: Problem) -> Iterator[str]:
    nodes = [node.element_hash() for node in problem.z.nonzeros()]
    settings = set(nodes[problem.size : len(nodes) - len(problem.flat.states)])
    for block in problem.blocks:
        unknowns = {nodes[position] for position in block.columns}
        for row in block.rows:
            terms, tests = _selection(problem.residuals[row], settings)
            tested = {symbol.element_hash() for test in tests for symbol in ca.symvar(test)}
            if terms and terms <= unknowns and not tested.isdisjoint(unknowns):
                yield (
                    f"{problem.labels[row]} is a switch that depends on its own position, so it may have switched at "
                    "the wrong times. Make it a Discrete variable that When changes, or use an OnOff."
                )


def _selection(residual: ca.SX, settings: set[int]) -> tuple[set[int], list[ca.SX]]:
    """If the equation only chooses among fixed values for one variable: that variable, and the tests that choose."""
    terms, tests, seen, pending = set[int](), [], set(settings), [residual]
    while pending:
        node = pending.pop()
        if node.element_hash() in seen or node.is_constant():
            continue
        seen.add(node.element_hash())
        if node.op() in COMPARISONS:
            tests.append(node)
        elif node.op() in LOGIC:
            pending += [node.dep(index) for index in range(node.n_dep())]
        elif node.is_symbolic() and not terms:
            terms.add(node.element_hash())
        else:
            return set(), []
    return terms, tests
