"""The path of one case through a chain, as a handbook draws its worked example."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from chartfit.core.arrays import Floats
from chartfit.data.numbers import readable
from chartfit.fitting.result import FitResult
from chartfit.formula.steps import stages_of

GUIDE_SAMPLES = 30


class WorkedPath(NamedTuple):
    line: Floats
    """In the scan's pixels: up from the first input, through each panel, and on to the carried axis."""
    risers: list[Floats]
    """From each later input up to the line."""
    tags: list[tuple[Floats, str]]
    """Where it leaves each panel, and with what value."""


def is_of_chain(fit: FitResult) -> bool:
    table = fit.dataset.roles.assembly
    return table is not None and table.assembly.is_chain and fit.is_interpolation


def worked_path(fit: FitResult, inputs: Mapping[str, float]) -> WorkedPath:
    data, stages = fit.dataset, stages_of(fit.formula)
    symbols = [q.symbol for q in (data.inputs[0], *data.inputs[1 - len(data.charts) :])]
    parts, risers, tags = [], [], []
    for panel, (chart, name, stage) in enumerate(zip(data.charts, symbols, stages, strict=True)):
        calibration = chart.calibrated()
        start = inputs[name] if chart.reference is None else chart.reference
        ends = chart.x.scale.forward([start, inputs[name]])
        x = chart.x.scale.inverse(np.linspace(ends[0], ends[1], GUIDE_SAMPLES))
        carried = np.broadcast_to(fit.formula.step_values({**inputs, name: x})[stage], x.shape)
        line = calibration.to_pixels(np.column_stack([x, carried]))
        foot = calibration.to_pixels([x[-1], calibration.to_values(chart.x.pixels[:1])[0, 1]])
        parts += [line] if panel else [foot, line[-1:]]
        risers += [np.vstack([foot, line[-1:]])] if panel else []
        tags.append((line[-1], readable(float(carried[-1]), 4)))
    on_axis = calibration.to_pixels([calibration.to_values(chart.y.pixels[:1])[0, 0], carried[-1]])
    return WorkedPath(np.vstack([*parts, on_axis]), risers, tags)
