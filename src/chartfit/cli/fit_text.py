"""A fit as text for the terminal."""

from chartfit.cli.output import say, say_table, warn
from chartfit.core.wording import counted
from chartfit.fitting.regimes.result import RegimeFit
from chartfit.fitting.result import FitResult
from chartfit.workflows.functions.present import accuracy, judge, notes_on, summary, warnings_of_values


def show_fit(fit: FitResult) -> None:
    ranges = ", ".join(f"{entry.symbol} {entry.range_text}" for entry in fit.equation.inputs)
    say(f"{summary.model_words(fit)}, {ranges}\n")
    say("\n".join("  " + line for line in summary.formula_lines(fit)) + "\n")
    if not fit.is_interpolation:
        _show_tables(fit)
    say(f"{accuracy.accuracy_words(fit)}\nVerdict: {judge(fit).text}")


def _show_tables(fit: FitResult) -> None:
    if isinstance(fit, RegimeFit):
        _show_regimes(fit)
    say_table(summary.COEFFICIENTS_HEADER, summary.coefficient_rows(fit))
    say()
    header, rows = summary.statistics_table(fit)
    if fit.published:
        published = summary.statistics_table(fit.as_published)[1][0]
        rows = [["Refitted", *rows[0][1:]], ["Published", *published[1:]], *rows[1:]]
    say_table(header, rows)
    if fit.worst_stretch:
        say(f"\nWorst stretch: {fit.worst_stretch.words}.")
    if not isinstance(fit, RegimeFit):
        say()
        say_table(summary.ANOVA_HEADER, summary.anova_rows(fit))
    say()


def _show_regimes(fit: RegimeFit) -> None:
    say("\n".join(summary.transition_words(fit)) + "\n")
    say_table(summary.OPTIONS_HEADER, summary.option_rows(fit))
    for number, law in enumerate(fit.laws, 1):
        say(f"\nRegime {number}, {counted(len(law.dataset), 'point')}: {summary.law_words(law)}")
        say_table(summary.ANOVA_HEADER, summary.anova_rows(law))
    say()


def show_choices(fits: list[FitResult]) -> None:
    header, *rows = lines = [list(summary.CHOICES_HEADER), *summary.choice_rows(fits)]
    width = max(len(line[-1]) for line in lines)
    for line in lines:
        line[-1] = line[-1].ljust(width)
    say_table(header, rows)
    say()


def show_warnings(fit: FitResult, prefix: str = "", *, doubts: bool = True) -> None:
    """Print a fit's notes and warnings. The chart's doubts can be left out where they have been told already."""
    for note in notes_on(fit):
        warn(prefix + note, "Note")
    for warning in warnings_of_values(fit):
        if doubts or warning.doubt is None:
            warn(prefix + warning.message)
