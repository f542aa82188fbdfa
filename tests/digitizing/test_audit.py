import numpy as np
import pytest
from figures import U, doubts_of, draw_family, member, needs_ocr, read, saved

from chartfit.vision.curves.audit import find_flaws
from chartfit.vision.curves.family import mended
from chartfit.vision.segment.maps import prepare_maps
from chartfit.workflows.opening import open_scan

LEFT, BOTTOM, WIDTH, HEIGHT = FRAME = 0.15, 0.17, 0.68, 0.73
TRUE = [np.column_stack([U, member(rank)]) for rank in np.linspace(0, 1, 4)]
SWITCHED = np.vstack([TRUE[1][:60], TRUE[2][60:70], TRUE[1][70:]])


@pytest.mark.parametrize(
    ("traces", "expected"),
    [
        (TRUE, {}),
        (TRUE[:3], {None: "part of no curve"}),
        ([TRUE[0][:105], *TRUE[1:]], {0: "go on beyond"}),
        ([TRUE[0], SWITCHED, *TRUE[2:]], {1: "turns sharply"}),
        ([*TRUE, TRUE[2][:40]], {4: "lies on other curves"}),
    ],
)
def test_spoiled_traces_are_doubted(traces, expected):
    chart = open_scan(saved("png", lambda axes: draw_family(axes, 4), frame=FRAME), None).new_chart()
    maps = prepare_maps(chart)

    def placed(points):
        return maps.to_working((np.multiply(points, (WIDTH, -HEIGHT)) + np.array([LEFT, 1 - BOTTOM])) * chart.scan.size)

    flaws = find_flaws(maps, [placed(trace) for trace in traces], placed([(0, 1), (1, 0)]))
    assert {flaw.line for flaw in flaws} == set(expected)
    assert all(expected[flaw.line] in flaw.message for flaw in flaws)


@needs_ocr
def test_a_curve_that_goes_on_along_the_frame_is_doubted_until_it_is_traced_again():
    def draw(axes):
        axes.set(xlim=(0, 1), ylim=(0, 1), xlabel="Flow", ylabel="Head")
        axes.plot(U, np.sqrt(np.maximum(U - 0.6, 0)), "k", clip_on=False)

    (chart,) = read(saved("png", draw))
    (curve,) = chart.curves
    assert doubts_of(chart) == ["unsure-trace"]
    assert not doubts_of(chart.with_curve(mended(chart, curve, np.array([150.0, 478.0]))))
