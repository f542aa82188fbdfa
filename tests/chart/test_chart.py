import io

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from PIL import Image

from chartfit import InputError
from chartfit.chart.axis import Axis, Mark
from chartfit.chart.calibration import Calibration
from chartfit.chart.curve import Point, in_order
from chartfit.chart.scan import Scan
from chartfit.data.quantity import Quantity
from chartfit.data.scale import SCALES, log_or_linear


def axis(*marks, log=False):
    return Axis(Quantity.named("v", scale=log_or_linear(log)), tuple(Mark(*mark) for mark in marks))


@given(st.floats(-3, 3), st.floats(-0.5, 0.5), st.sampled_from([1, -1]))
def test_log_axes_survive_rotation_shear_and_running_backwards(angle, shear, sense):
    def pixel(x, y):
        place = (sense * 200 * np.log10(x) + shear * 5 * y - 5j * y) * np.exp(1j * angle)
        return place.real, place.imag

    x, y = axis((*pixel(10, 0), 10), (*pixel(1e4, 0), 1e4), log=True), axis((*pixel(3, -20), -20), (*pixel(3, 80), 80))
    assert Calibration(x, y).to_values(pixel(567, 12.5))[0] == pytest.approx((567, 12.5))
    assert Calibration(x, y).to_pixels((567, 12.5))[0] == pytest.approx(pixel(567, 12.5), abs=1e-8)


@pytest.mark.parametrize(
    ("x", "cause"),
    [(axis((0, 0, 0), (9, 0, 1), log=True), "log axis has no 0"), (axis((0, 0, 1), (9, 0, 1)), "same value"),
     (axis((5, 0, 1), (5, 90, 2)), "parallel")],
)  # fmt: skip
def test_unusable_axes_say_why(x, cause):
    with pytest.raises(InputError, match=cause):
        Calibration(x, axis((0, 0, 0), (0, 100, 1)))


def test_a_mistyped_mark_stands_out():
    assert axis((0, 0, 0), (100, 0, 10), (200, 0, 26), (300, 0, 30), (400, 0, 40)).suspects == [2]


@given(st.permutations(range(24)))
def test_points_fall_in_order_along_a_hook_however_they_were_clicked(order):
    hook = [Point(100 * np.cos(t), 100 * np.sin(t)) for t in np.linspace(0, 4.5, 24)]
    points = ()
    for index in order:
        points = in_order([*points, hook[index]])
    assert list(points) in (hook, hook[::-1])


def encoded(image, kind, **options):
    stream = io.BytesIO()
    image.save(stream, kind, **options)
    return Scan("scan", stream.getvalue())


GREY = np.full((40, 60), 255, np.uint8)
GREY[:16, :16] = 0


@pytest.mark.parametrize(
    ("kind", "mode"), [("PNG", "1"), ("JPEG", "CMYK"), ("TIFF", "L"), ("BMP", "RGB"), ("GIF", "P"), ("WEBP", "RGB")]
)
def test_image_kinds(kind, mode):
    pixels = encoded(Image.fromarray(GREY).convert(mode), kind).pixels
    assert pixels[5, 5].max() < 30 and pixels[30, 50].min() > 225


def test_deep_transparent_and_turned_images():
    assert (encoded(Image.fromarray(GREY.astype(np.uint16) * 257), "PNG").pixels == GREY).all()
    assert (encoded(Image.fromarray(np.dstack([0 * GREY] * 3 + [255 - GREY])), "PNG").pixels[..., 0] == GREY).all()
    exif = Image.Exif()
    exif[0x0112] = 6
    assert (encoded(Image.fromarray(GREY), "PNG", exif=exif).pixels == np.rot90(GREY, -1)).all()


def test_an_image_bomb_is_refused():
    with pytest.raises(InputError, match="megapixels"):
        _ = encoded(Image.new("1", (13_000, 13_000)), "PNG").pixels


@given(
    st.sampled_from(list(SCALES.values())),
    st.lists(st.integers(1, 98), min_size=2, max_size=5, unique=True),
    st.floats(0, 1),
)
def test_every_scale_passes_through_its_marks_and_back(scale, values, share):
    values, sign = sorted(values), -1 if scale.name == "negative-log" else 1
    x = axis(*((50 * at**1.2, 0, sign * (value + 0.5)) for at, value in enumerate(values))).with_scale(scale)
    calibration = Calibration(x, axis((0, 0, 0), (0, 100, 1)))
    assert calibration.to_values(x.pixels)[:, 0] == pytest.approx(x.values)
    pixel = (share * x.marks[-1].x, 30)
    assert calibration.to_pixels(calibration.to_values(pixel))[0] == pytest.approx(pixel, abs=1e-6)


def test_a_reciprocal_scale_in_celsius_counts_from_absolute_zero():
    x = Axis(Quantity.named("T (°C)", scale=SCALES["reciprocal"]), (Mark(0, 0, -23.15), Mark(300, 0, 726.85)))
    assert Calibration(x, axis((0, 0, 0), (0, 100, 1))).to_values((200, 0))[0, 0] == pytest.approx(226.85)
