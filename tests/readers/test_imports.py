import io
import json
import random
import tarfile

import numpy as np
import pytest
import small_chart
from truth import ROOT, SAMPLES, SHARED, needs_shared

import chartfit
from chartfit import InputError
from chartfit.core.archives import Zip, zipped
from chartfit.readers.clicks import Clicks, read_clicks

PROJECTS = SHARED / "projects"
FIXTURE = ROOT / "tests" / "fixtures" / "version1.chartfit"
ENGAUGE = """<?xml version="1.0"?><!DOCTYPE engauge><Document><Image></Image><CoordSystem>
<Coords Type="0" ScaleXTheta="1" ScaleYRadius="0" UnitsX="0" UnitsY="0"/><Curve CurveName="Axes"><CurvePoints>
<Point><PositionScreen X="10" Y="110"/><PositionGraph X="1" Y="0"/></Point>
<Point><PositionScreen X="210" Y="110"/><PositionGraph X="100" Y="0"/></Point>
<Point><PositionScreen X="10" Y="10"/><PositionGraph X="1" Y="5"/></Point></CurvePoints></Curve>
<CurvesGraphs><Curve CurveName="Pr=20"><CurvePoints><Point><PositionScreen X="110" Y="30"/></Point></CurvePoints>
</Curve></CurvesGraphs></CoordSystem></Document>"""


@needs_shared
def test_every_shared_project_gives_its_values_or_its_refusal():
    for name, expected in json.loads((PROJECTS / "expected.json").read_text()).items():
        if expected.get("refused") == "polar":  # that list is older than polar charts are here
            assert chartfit.load(PROJECTS / name).points()[0][2:] == ["angle", "radius"]
            continue
        if "refused" in expected:
            with pytest.raises(InputError, match=expected["refused"]):
                chartfit.load(PROJECTS / name)
            continue
        chartfit.load(PROJECTS / name).save("kept.chartfit")
        rows = chartfit.load("kept.chartfit").points()[1:]
        assert {row[0] for row in rows} == set(expected["curves"])
        span = np.ptp(np.vstack(list(expected["curves"].values())), axis=0)
        for curve, values in expected["curves"].items():
            assert (abs(np.array([row[2:] for row in rows if row[0] == curve]) - values) <= 1e-6 * span).all()


@needs_shared
def test_what_is_left_out_is_named():
    notes = " ".join(chartfit.load(PROJECTS / "wpd/wpd4.json").notes)
    assert all(word in notes for word in ("map axes", "measurements"))


def test_engauge_s_dates_are_counted_in_days(tmp_path):
    dated = ENGAUGE.replace('ScaleXTheta="1"', 'ScaleXTheta="0"').replace('UnitsX="0"', 'UnitsX="3"')
    first_of_2021 = 1609459200
    dated = dated.replace('Graph X="1"', f'Graph X="{first_of_2021}"').replace(
        'X="100"', f'X="{first_of_2021 + 864000}"'
    )
    (tmp_path / "a.dig").write_text(dated)
    project = chartfit.load("a.dig")
    assert project.points()[1][2:] == pytest.approx([44202, 4]) and "36526" in project.notes[-1]


@pytest.mark.parametrize(
    ("first", "last", "middle"),
    [("2021/01/01", "2021/1/11", 44202), ("2021/01", "2021/02/01 12:00:00", 44212.75), ("6:00", "18:00:00", 0.5),
     ("2021/01/01", "7", None), ("1/2", "3/4", None)],
)  # fmt: skip
def test_webplotdigitizer_s_dates_are_counted_in_days(first, last, middle, tmp_path):
    corners = [(0, 100, first, "0"), (200, 100, last, "0"), (0, 100, first, "0"), (0, 0, first, "5")]
    axes = {
        "name": "XY",
        "type": "XYAxes",
        "calibrationPoints": [dict(zip(("px", "py", "dx", "dy"), own, strict=True)) for own in corners],
    }
    points = {"name": "Level", "axesName": "XY", "data": [{"x": 100, "y": 20}]}
    (tmp_path / "a.json").write_text(json.dumps({"axesColl": [axes], "datasetColl": [points]}))
    project = chartfit.load("a.json")
    if middle:
        assert project.points()[1][2:] == pytest.approx([middle, 4], abs=1e-6)
    else:
        assert any("is not a date" in note for note in project.notes) and not project._document.charts[0].calibration


def test_engauge(tmp_path):
    (tmp_path / "a.dig").write_text(ENGAUGE)
    assert chartfit.load("a.dig").points()[1] == pytest.approx(["Pr=20", 20, 10, 4])
    for old, new, cause in (
        ('UnitsX="0"', 'UnitsX="3"', "dates on a log axis"),
        ("engauge>", 'engauge [<!ENTITY a "b">]>', "entities"),
    ):
        (tmp_path / "a.dig").write_text(ENGAUGE.replace(old, new))
        with pytest.raises(InputError, match=cause):
            chartfit.load("a.dig")


@pytest.mark.parametrize("source", [SAMPLES / "moody.chartfit", FIXTURE])
def test_a_webplotdigitizer_project_that_we_write_reads_back(source):
    project = chartfit.load(source)
    project.save("out.tar")
    back = chartfit.load("out.tar")
    assert back._document.charts[0].scan.size == project._document.charts[0].scan.size
    assert np.array([row[1:] for row in back.points()[1:]]) == pytest.approx(
        np.array([row[1:] for row in project.points()[1:]])
    )


def test_a_tar_path_that_leaves_the_folder_is_refused():
    with tarfile.open("bad.tar", "w") as archive:
        archive.addfile(tarfile.TarInfo("../wpd.json"), io.BytesIO())
    with pytest.raises(InputError, match="leaves its folder"):
        chartfit.load("bad.tar")


def mutated(content, seed):
    chance, content = random.Random(seed), bytearray(content)
    for _ in range(chance.randint(1, 3)):
        at = chance.randrange(len(content))
        if chance.random() < 0.5:  # a swapped number keeps the syntax whole, and so gets further
            at = next((i for i in range(at, len(content)) if chr(content[i]).isdigit()), at)
        junk = chance.choice(
            [b"", b"0", b"-", b"9e99", b"999", b"null", b'"', b",", b"\n", b"\xff", b"[]", b"NaN", b"e"]
        )
        content[at : at + chance.choice([0, 1, 1, 6])] = junk
    return bytes(content)


@pytest.mark.parametrize("kind", ["chartfit", "index", "json", "tar", "dig", "csv", "toml", "clicks", "xlsx"])
def test_damaged_files_end_in_a_result_or_a_message(kind, tmp_path):
    project, archive = chartfit.load(FIXTURE), Zip(FIXTURE.read_bytes(), "fixture")
    path = tmp_path / f"file.{'chartfit' if kind == 'index' else kind}"
    texts = {"dig": ENGAUGE, "csv": (SAMPLES / "prost_2006.csv").read_text()[:300]}
    texts["clicks"] = (
        '{"x": {"scale": "log", "marks": [{"pixel": [1, 2], "value": 10}]}, "curves": [{"follow": [[3, 4]]}]}'
    )
    if kind in texts:
        path.write_text(texts[kind])
    else:
        project.export(path)
    whole, refused = archive.read("project.json") if kind == "index" else path.read_bytes(), 0
    for seed in range(120):
        content = mutated(whole, seed)
        path.write_bytes(
            zipped({n: archive.read(n) for n in archive.sizes} | {"project.json": content})
            if kind == "index"
            else content
        )
        try:
            if kind == "toml":
                chartfit.correlation(path).export("out.py")
            elif kind == "clicks":
                read_clicks(path, Clicks)
            else:
                chartfit.load(path).points()
                _ = kind == "index" and chartfit.load(path).to_dict()
        except InputError:
            refused += 1
    assert refused


@pytest.mark.parametrize("name", ["Kennlinie für Pumpe 泵.png", "a very long name " * 8 + ".png"])
def test_a_tar_keeps_its_image_though_its_writer_spoiled_the_name(name):
    small_chart.project().export("clean.tar")
    with (
        tarfile.open("clean.tar") as clean,
        tarfile.open("theirs.tar", "w", format=tarfile.USTAR_FORMAT, encoding="latin-1") as theirs,
    ):
        info = json.dumps({"version": [4, 0], "json": "wpd.json", "images": [name]}).encode()
        project, image = (clean.extractfile(f"project/{own}").read() for own in ("wpd.json", "image1.png"))
        for own, content in (("info.json", info), ("wpd.json", project), (name, image)):
            member = tarfile.TarInfo("".join(chr(ord(letter) % 256) for letter in f"p/{own}")[:100])
            member.size = len(content)
            theirs.addfile(member, io.BytesIO(content))
    assert chartfit.load("theirs.tar")._document.charts[0].scan.content == image
