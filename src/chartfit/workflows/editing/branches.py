"""The ways out where a curve turns back, and so is no function."""

from dataclasses import replace

from chartfit.data.table import Table
from chartfit.fitting.dataset.branches import split_into_branches
from chartfit.fitting.diagnostics import of_function
from chartfit.fitting.diagnostics.checks import warnings_of_values
from chartfit.fitting.options import to_recipe
from chartfit.fitting.result import FitResult
from chartfit.project.document import Document, FitEntry
from chartfit.workflows.editing.session import Session


def can_split(fit: FitResult) -> bool:
    is_warned_of = any(warning.kind == of_function.NOT_A_FUNCTION for warning in warnings_of_values(fit))
    return is_warned_of and of_function.turns_back(fit.dataset)


def can_swap(fit: FitResult) -> bool:
    return can_split(fit) and of_function.can_swap_axes(fit.dataset)


def swap_axes(session: Session) -> None:
    """Fit the abscissa as a function of the response."""
    if fit := session.current_fit:
        data = fit.dataset
        inputs = [data.response.symbol if q == data.abscissa else q.symbol for q in data.inputs]
        options = {"inputs": inputs, "response": data.abscissa.symbol}
        session.edit_recipe("Swap the axes", lambda recipe: to_recipe(options, recipe))


def split(session: Session) -> None:
    """Add a chart or a table for each branch, with the same settings, and show the first."""
    fit = session.current_fit
    if fit is None:
        return
    parts, first_id = split_into_branches(fit.dataset), session.document.next_id
    recipe = session.entry.recipe

    def add(document: Document) -> Document:
        for part in parts.values():
            part_id = document.next_id
            is_table = isinstance(part, Table)
            document = (
                document.with_table(part, part_id)
                if isinstance(part, Table)
                else document.with_chart(replace(part, id=part_id))
            )
            entry = FitEntry(document.next_id, "Fit 1", part_id, replace(recipe, compute=()) if is_table else recipe)
            document = document.with_fit(entry, choose=part_id == first_id)
        return document

    session.edit("Split into branches", add)
    session.show_source(first_id)
    session.tell(f"This is the lowest of {len(parts)} branches. Step 1 lists the others.")
