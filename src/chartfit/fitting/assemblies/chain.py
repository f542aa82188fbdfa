"""A chain: a family gives a value, and each guide panel carries it on."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from chartfit.data.region import Limits, Region
from chartfit.fitting.assemblies.parts import Part, parts_of
from chartfit.fitting.dataset.dataset import Dataset
from chartfit.formula.formula import Formula
from chartfit.formula.steps import Steps
from chartfit.formula.tree import ONE, Expr, number, product, symbol


class _Stage(NamedTuple):
    carried: Expr
    is_covered: Expr


def _stages(data: Dataset, steps: Steps, ending: str) -> Iterator[_Stage]:
    """Write the value that leaves each panel, and the test that the panel covers its inputs."""
    first, *guides = parts_of(data)
    inputs = [symbol(q.symbol) for q in data.inputs]
    first_inputs = inputs[: len(first.data.inputs)]
    carried = steps.stage(1, first.put_in(steps, first.formula, first_inputs, f"{ending}_1"))
    yield _Stage(carried, first.put_in(steps, first.region.formula(), first_inputs, f"{ending}_1"))
    for panel, place in enumerate(inputs[len(first_inputs) :], 1):
        sides = [part for part in guides if part.panel == panel]
        reference = number(sides[0].data.charts[0].reference or 0)
        values, tests = [], []
        for side, part in zip("ab", sides, strict=False):
            values.append(part.put_in(steps, part.formula, [place, carried], f"{ending}_{panel + 1}{side}"))
            tests.append(part.put_in(steps, _widened(part).formula(), [place, carried], f"{ending}_{panel + 1}{side}"))
        value, test = (
            Expr("where", Expr("<", place, reference), *each) if len(each) > 1 else each[0] for each in (values, tests)
        )
        carried = steps.stage(panel + 1, value)
        yield _Stage(carried, Expr("where", Expr("==", place, reference), ONE, test))


def _widened(part: Part) -> Region:
    """Let a value follow the outermost guide line up to one of their spacings away, as a reader of the chart would."""
    entering = part.data.inputs[1]
    levels = entering.scale.forward(part.data.levels(entering))
    spacing = np.diff(levels).mean()
    limits = Limits(*entering.scale.inverse([levels[0] - spacing, levels[-1] + spacing]).tolist())
    return Region({**part.region.limits, entering.symbol: limits}, part.region.outline)


def composed(data: Dataset) -> Formula:
    steps = Steps(q.symbol for q in data.roles.quantities)
    *_, last = _stages(data, steps, "")
    return steps.formula(last.carried)


def region_of_chain(data: Dataset) -> Region:
    steps = Steps(q.symbol for q in data.roles.quantities)
    first, *guides = parts_of(data)
    tests = [steps.add("in_panel", stage.is_covered) for stage in _stages(data, steps, "_region")]
    limits = [first.region.limits[q.symbol] for q in first.data.inputs]
    for panel in sorted({part.panel for part in guides}):
        ends = np.array([part.region.limits[part.data.inputs[0].symbol] for part in guides if part.panel == panel])
        limits.append(Limits(float(ends.min()), float(ends.max())))
    words = ("It holds where the path stays among each panel's lines.",)
    return Region(dict(zip(data.values, limits, strict=True)), steps.formula(product(tests)), words)


def ranges_of_guides(data: Dataset) -> dict[str, tuple[float, float]]:
    """Give the range of each guide panel's input, by all of its lines."""
    first, *guides = parts_of(data)
    ranges = {}
    for panel, quantity in enumerate(data.inputs[len(first.data.inputs) :], 1):
        places = np.concatenate([part.data.x[:, 0] for part in guides if part.panel == panel])
        ranges[quantity.symbol] = float(places.min()), float(places.max())
    return ranges
