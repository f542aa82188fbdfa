import pytest
from figures import VECTOR, U, saved
from PIL import Image
from user import CTRL


def test_a_second_scale_is_accepted_as_a_chart_of_its_own_in_one_step(user):
    def draw(axes):
        other = axes.twinx()
        axes.set(xlim=(0, 1), ylim=(0, 1), ylabel="Head (m)")
        other.set(ylim=(0, 40), ylabel="Power (kW)")
        axes.legend(axes.plot(U, 0.9 - 0.6 * U**2) + other.plot(U, 5 + 20 * U**0.9, "C1"), ["Head", "Power"], loc=4)

    user.open(saved(VECTOR, draw).resolve())
    before = user.session.document
    user.press("Accept")
    charts = user.session.document.charts
    assert [(chart.y.quantity.unit, *(curve.name for curve in chart.curves)) for chart in charts] == [
        ("m", "Head"),
        ("kW", "Power"),
    ]
    user.key("Z", CTRL)
    assert user.session.document == before


def test_dates_are_typed_as_dates_and_a_scale_is_chosen(user, tmp_path):
    Image.new("L", (600, 400), 255).save(tmp_path / "blank.png")
    user.open(tmp_path / "blank.png")
    user.key("2", CTRL)
    for pixel, text in (((100, 380), "2021-01-01"), ((500, 380), "11 Jan 2021"), ((20, 300), "50"), ((20, 100), "99")):
        user.click(pixel)
        user.type(text)
    boxes = user.window.axes_step.boxes
    user.choose(boxes["y"].quantity.scale, "probability")
    chart = user.session.chart
    assert (chart.x.scale.name, chart.y.scale.name) == ("date", "probability")
    assert [row.value.text() for row in boxes["x"].rows] == ["2021-01-01", "2021-01-11"]
    middles = chart.calibrated().to_values([chart.x.pixels.mean(axis=0), chart.y.pixels.mean(axis=0)])
    assert middles.diagonal() == pytest.approx((44202, 87.76), abs=0.01)


def test_a_tiff_s_page_is_chosen_as_a_pdf_s_is(user, tmp_path):
    pages = [Image.new("L", (300, 200), 255), Image.new("L", (500, 400), 255)]
    pages[0].save(tmp_path / "book.tif", save_all=True, append_images=pages[1:])
    user.open(tmp_path / "book.tif")
    user.pick_second_page()
    assert user.session.chart.scan.size == (500, 400)
