"""The window's parts, as its menus and its tool bar need them."""

from dataclasses import dataclass

from chartfit.gui.canvas.view import Canvas
from chartfit.gui.files import Files
from chartfit.gui.gallery import Gallery
from chartfit.gui.results.tabs import ResultTabs
from chartfit.gui.steps.axes import AxesStep
from chartfit.gui.steps.curves import CurvesStep
from chartfit.gui.steps.export import ExportStep
from chartfit.gui.steps.panel import StepPanel
from chartfit.gui.steps.source import SourceStep
from chartfit.workflows.editing.session import Session


@dataclass(frozen=True)
class Panels:
    session: Session
    files: Files
    canvas: Canvas
    results: ResultTabs
    gallery: Gallery
    steps: StepPanel
    source_step: SourceStep
    axes_step: AxesStep
    curves_step: CurvesStep
    export_step: ExportStep
