"""Evidence as JSON, which a project keeps so that its reading can be decided again after reopening.

It is a cache and no promise. Evidence of another version, or damaged evidence, is passed over.
"""

import json
from collections.abc import Mapping
from functools import lru_cache
from typing import Any

import numpy as np

from chartfit.chart.chart import Chart
from chartfit.chart.curve import Point, pixels_of
from chartfit.core import limits
from chartfit.core.arrays import Floats
from chartfit.core.errors import InputError
from chartfit.core.files import check_json_size
from chartfit.vision.curves.polyline import length_of, resample
from chartfit.vision.decision.lines import MEASURES
from chartfit.vision.evidence import PAGE_STEP_PX, Blot, Evidence, Fork, Placement, Source, Trace
from chartfit.vision.labels.beside import Nearness
from chartfit.vision.labels.leaders import Leader
from chartfit.vision.labels.links import MAX_LABELS, Links
from chartfit.vision.labels.meaning import Label
from chartfit.vision.text.word import Reading, Word

VERSION = 1
MAX_LINE_PX = 1e6
"""On the page. No trace is nearly so long."""
_OF_LINKS = ("pointed", "leader_chance", "sampled", "colour_gap")

Plain = dict[str, Any]


def store_evidence(evidence: Evidence) -> bytes:
    """Write all that deciding again needs. The chart itself is the project's."""
    assert evidence.links
    plain = {
        "version": VERSION,
        "axes": {letter: _numbers(measures) for letter, measures in evidence.axes.items()},
        "placement": np.vstack(evidence.placement).tolist(),
        "bounds": evidence.bounds.tolist(),
        "traces": [_write_trace(trace, evidence.placement) for trace in evidence.traces],
        "blots": [(blot.points.round(1).tolist(), blot.chance) for blot in evidence.blots],
        "links": _write_links(evidence.links),
        "why_unread": evidence.why_unread,
    }
    return json.dumps(plain, separators=(",", ":")).encode()


@lru_cache(maxsize=4)
def restore_evidence(content: bytes) -> Evidence | None:
    """Read what `store_evidence` wrote, with a blank chart; or give None if that cannot be done."""
    try:
        check_json_size(content.decode(), "The evidence")
        plain = json.loads(content)
        return _read_evidence(plain) if plain["version"] == VERSION else None
    except (InputError, LookupError, TypeError, ValueError, AttributeError, RecursionError):
        return None


def _numbers(measures: Mapping[str, Any]) -> dict[str, float]:
    return {name: float(value) for name, value in measures.items()}


def _places(numbers: Any) -> Floats:
    places = np.array(numbers, dtype=float).reshape(-1, 2)
    if not (len(places) and np.isfinite(places).all()):
        raise ValueError("a place is missing")
    return places


def _read_evidence(plain: Plain) -> Evidence:
    corner, right, down = _places(plain["placement"])
    placement = Placement(corner, np.array([right, down]))
    if not 0 < len(plain["traces"]) <= limits.CURVES:
        raise ValueError("no chart has that many traces")
    traces = tuple(_read_trace(trace, placement) for trace in plain["traces"])
    return Evidence(
        Chart(0, ""),
        {letter: _numbers(plain["axes"][letter]) for letter in "xy" if letter in plain["axes"]},
        placement,
        _places(plain["bounds"]).reshape(2, 2),
        traces=traces,
        blots=tuple(Blot(_places(points), float(chance)) for points, chance in plain["blots"]),
        links=_read_links(plain["links"], len(traces)),
        why_unread=str(plain["why_unread"]),
    )


def _write_trace(trace: Trace, placement: Placement) -> Plain:
    first_point = placement.to_page(np.array(trace.points[0][:2]))
    to_first, to_last = np.hypot(*(trace.line[[0, -1]] - first_point).T)
    return {
        "points": [(point.x, point.y, point.weight, point.bridged, point.traced) for point in trace.points],
        "is_reversed": bool(to_last < to_first),
        "source": trace.source.value,
        "measures": _numbers(trace.measures),
        "fork": trace.fork and (trace.fork.place.tolist(), bool(trace.fork.goes_on)),
        "line_width": trace.line_width,
        "heavy_ruling": None if trace.heavy_ruling is None else trace.heavy_ruling.tolist(),
    }


def _read_trace(plain: Plain, placement: Placement) -> Trace:
    points = tuple(
        Point(float(x), float(y), float(weight), bool(bridged), bool(traced))
        for x, y, weight, bridged, traced in plain["points"]
    )
    on_page = placement.to_page(_places(pixels_of(points)))
    source, measures = Source(plain["source"]), _numbers(plain["measures"])
    if not length_of(on_page) < MAX_LINE_PX or (source == Source.INK and not measures.keys() >= set(MEASURES)):
        raise ValueError("a trace is not whole")
    line = resample(on_page, PAGE_STEP_PX)
    fork, width, ruling = plain["fork"], plain["line_width"], plain["heavy_ruling"]
    return Trace(
        points,
        line[::-1] if plain["is_reversed"] else line,
        source,
        measures,
        Fork(_places(fork[0])[0], bool(fork[1])) if fork else None,
        None if width is None else float(width),
        None if ruling is None else _places(ruling)[0],
    )


def _write_links(links: Links) -> Plain:
    arrays = [*links.near, *(getattr(links, name) for name in _OF_LINKS)]
    return {
        "labels": [_write_label(label, leaders) for label, leaders in zip(links.labels, links.leaders, strict=True)],
        "tick_height": float(links.tick_height),
        "in_legend": links.in_legend.tolist(),
        "ties": np.ravel(arrays).tolist(),
    }


def _read_links(plain: Plain, trace_count: int) -> Links:
    entries, near_count = plain["labels"][:MAX_LABELS], len(Nearness._fields)
    arrays = np.array(plain["ties"], dtype=float).reshape(near_count + len(_OF_LINKS), len(entries), trace_count)
    return Links(
        labels=tuple(map(_read_label, entries)),
        tick_height=float(plain["tick_height"]),
        in_legend=np.array(plain["in_legend"], dtype=bool).reshape(len(entries)),
        near=Nearness(*arrays[:near_count]),
        leaders=tuple(
            tuple(Leader(_places(path), float(chance)) for path, chance in entry["leaders"]) for entry in entries
        ),
        **dict(zip(_OF_LINKS, arrays[near_count:], strict=True)),
    )


def _write_label(label: Label, leaders: tuple[Leader, ...]) -> Plain:
    word = label.word
    return {
        "readings": [(text, float(chance)) for text, chance in word.readings],
        "centre": word.centre.tolist(),
        "shape": [float(word.length), float(word.height), float(word.angle)],
        "is_exact": word.is_exact,
        "is_key": label.is_key,
        "leaders": [(path.tolist(), float(chance)) for path, chance in leaders],
    }


def _read_label(plain: Plain) -> Label:
    readings = tuple(Reading(str(text), float(chance)) for text, chance in plain["readings"])
    length, height, angle = map(float, plain["shape"])
    if not (readings and 0 < height < MAX_LINE_PX):
        raise ValueError("a label is not whole")
    word = Word(readings, _places(plain["centre"])[0], length, height, angle, bool(plain["is_exact"]))
    return Label(word, bool(plain["is_key"]))
