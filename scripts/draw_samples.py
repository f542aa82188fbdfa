"""Draws the charts in sample_plots/ and makes a finished project of each. Run it with the project's Python."""

import json
import tempfile
from pathlib import Path

import numpy as np
from drawing import Scale, Sketch
from PIL import Image
from PIL.PngImagePlugin import PngInfo

FOLDER = Path(__file__).resolve().parent.parent / "sample_plots"

PUBLISHED = {
    "aa": -0.112754, "ab": 0.047577, "ac": -0.613718, "ba": 0.197783, "bb": -0.0809519, "bc": 0.614201,
    "ca": -0.00307804, "cb": 0.0140499, "cc": 0.290747, "da": 0.0255274, "db": 0.127306, "dc": -1.0811,
    "ea": -1.15207, "eb": 2.44218, "fa": 0.286347, "fb": 0.439599,
}  # fmt: skip
PRANDTL = (1, 2, 5, 10, 20, 50, 100, 200, 500, 1000)


def film(re, pr, k=PUBLISHED):
    """The Kunz-Yerazunis surface."""
    x, y = np.log10(re), np.log10(pr)
    a, b, c, d = ((k[n + "a"] * y + k[n + "b"]) * y + k[n + "c"] for n in "abcd")
    t = np.arctan((x - (k["ea"] * y + k["eb"])) * (k["fa"] * y + k["fb"])) / np.pi
    return 10 ** ((a * x + b) * (0.5 - t) + (c * x + d) * (0.5 + t))


def colebrook(re, roughness):
    root = np.full(np.shape(re), 7.0)
    for _ in range(60):
        root = -2 * np.log10(roughness / 3.7 + 2.51 * root / re)
    return root**-2


def film_sketch(**style):
    re = np.geomspace(10, 1e5, 400)
    curves = {pr: np.column_stack([re, film(re, pr)]) for pr in PRANDTL}
    caption = (
        "Falling-film heat transfer after Kunz and Yerazunis. A redraw from the published fit, not the original chart."
    )
    usual = {
        "parameter": "Pr",
        "caption": caption,
        "line_width": 1.4,
        "grid_width": 0.4,
        "inches": (10, 7.5),
        "dpi": 170,
    }
    return Sketch(Scale("Re", 10, 1e5, True), Scale("h+", 0.1, 10, True), curves, **usual | style)


def moody_sketch():
    re = np.geomspace(4e3, 1e8, 400)
    roughnesses = (0.00001, 0.00005, 0.0002, 0.0005, 0.001, 0.002, 0.005, 0.01, 0.02, 0.05)
    curves = {own: np.column_stack([re, colebrook(re, own)]) for own in roughnesses}
    return Sketch(
        Scale("Re", 1e3, 1e8, True), Scale("f", 0.006, 0.1, True), curves, "e/D", grid_colour="0.55", plain_ticks=False,
        caption="Moody chart: the Darcy friction factor, drawn from Colebrook's equation.", font="DejaVu Sans",
        inches=(10, 7), frame=(0.11, 0.13, 0.76, 0.83),
    )  # fmt: skip


def film_scan():
    return film_sketch().draw().warped(rotation=0.7).spoiled(blur=0.55, noise=2.5)


def clicks_for(drawn):
    """Two marks an axis, and three clicks a curve."""
    sketch = drawn.sketch
    curves = [
        {"parameter": value, "follow": line[[0, len(line) // 2, -1]].round(1).tolist()}
        for value, line in zip(sketch.curves, drawn.lines, strict=True)
    ]
    return drawn.axes_clicks() | {"parameter": {"name": sketch.parameter, "scale": "log"}, "curves": curves}


def main():
    import chartfit
    from chartfit.cli.root import root
    from chartfit.workflows.files.opening import MODEL_KEY

    for name, drawn in (("kunz_yerazunis", film_scan()), ("moody", moody_sketch().draw())):
        image, project = FOLDER / f"{name}.png", FOLDER / f"{name}.chartfit"
        remarks = PngInfo()
        if name == "kunz_yerazunis":
            remarks.add_text(MODEL_KEY, "arctan-blend")
        # Sixteen greys keep the file small.
        Image.fromarray((np.round(drawn.image / 17) * 17).astype(np.uint8)).save(image, optimize=True, pnginfo=remarks)
        with tempfile.TemporaryDirectory() as folder:
            clicks = Path(folder, "clicks.json")
            clicks.write_text(json.dumps(clicks_for(drawn)))
            root(["digitize", str(image), "--clicks", str(clicks), "-o", str(project)], standalone_mode=False)
        fit = chartfit.fit(project) if name == "kunz_yerazunis" else chartfit.find(project)[0]
        fit.export(project)
        print(name, fit)
    prost = chartfit.fit(FOLDER / "prost_2006.csv", "power-law", inputs="Re,Pr", response="h_plus", log="Re,Pr,h_plus")
    prost.export(FOLDER / "prost_2006.chartfit")


if __name__ == "__main__":
    main()
