"""A forecast's headline and tables (D6)."""

from collections.abc import Callable
from functools import partial

from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from analysis.forecasting import figures
from analysis.forecasting.chart import chart
from analysis.forecasting.outlook import Outlook
from common import blocks, wording
from common.blocks import Block
from relstats.forecast import Interval

Row = tuple[str, Interval, Callable[[float], str]]
BACK_TESTS = {
    "last_readout": gettext_lazy("The last readout, from the earlier ones"),
    "lowest_stress": gettext_lazy("The lowest stress, from the higher ones"),
}
ERROR_MODELS = {
    "additive": gettext_lazy("The same in every reading"),
    "additive_from_start": gettext_lazy("The same in every reading, the initial one too"),
    "proportional": gettext_lazy("In proportion to the change"),
}


def headline(outlook: Outlook) -> list[Block]:
    """The answer, or the objections in its place, and how far it reaches."""
    forecast, occasion = outlook.forecast, figures.occasion(outlook)
    if outlook.withheld:
        text = _("No forecast can be given of the change %(occasion)s.") % {"occasion": occasion}
        return [blocks.text(" ".join([text, *outlook.objections]), "answer"), blocks.text(_reach(outlook))]
    change = partial(figures.change, outlook)
    words = {"occasion": occasion, "confidence": wording.percent(outlook.model.confidence)}
    text = _("The median change %(occasion)s is %(median)s (%(confidence)s bounds: %(bounds)s).") % (
        words | {"median": change(forecast.median.value), "bounds": figures.span(forecast.median, change)}
    )
    if forecast.fraction:
        text += " " + _("Beyond %(limit)s by then: %(fraction)s of the parts (%(bounds)s).") % {
            "limit": figures.limit(outlook),
            "fraction": figures.fraction(forecast.fraction.value),
            "bounds": figures.span(forecast.fraction, figures.fraction),
        }
    if forecast.gamma_life:
        life = partial(figures.life, outlook)
        text += " " + _("The γ-life, at which %(gamma)s are beyond it, is %(life)s (%(bounds)s).") % {
            "gamma": wording.percent(outlook.gamma),
            "life": life(forecast.gamma_life.value),
            "bounds": figures.span(forecast.gamma_life, life),
        }
    return [blocks.text(text, "answer"), blocks.text(_reach(outlook))]


def summary(outlook: Outlook) -> Block:
    """The headline as labelled lines, for a calculator's page and command."""
    rows = [(_("Forecast"), figures.occasion(outlook))]
    if outlook.withheld:
        rows = [(_("No forecast"), " ".join(outlook.objections))]
    else:
        text = _("%(value)s (%(confidence)s bounds: %(bounds)s)")
        words = {"confidence": wording.percent(outlook.model.confidence)}
        for label, one, show in _forecast_rows(outlook):
            rows.append((label, text % (words | {"value": show(one.value), "bounds": figures.span(one, show)})))
        model = outlook.model
        fitted = [("p = %s", model.exponent), ("Ea = %s eV", model.ea_ev), ("n = %s", model.load_exponent)]
        rows.append((_("Model"), "; ".join(text % figures.plain(one.value) for text, one in fitted if one)))
    return blocks.facts([*rows, (_("Reach"), _reach(outlook)), (_("Back-test"), _back_test_outcome(outlook))])


def details(outlook: Outlook, level: int = 1) -> list[Block]:
    """What follows the headline. Withheld figures come last, and are marked. `level` is that of the headings."""
    model, forecast = outlook.model, _forecast_rows(outlook)
    estimates = [
        (_("Power of time, p"), model.exponent),
        (_("Activation energy, eV"), model.ea_ev),
        (_("Exponent of the other stress, n"), model.load_exponent),
        (_("Scatter of the specimens, σ of ln B"), model.sigma),
    ]
    fitted: list[Row] = [(label, one, figures.plain) for label, one in estimates if one]
    checks = [chart(outlook), blocks.heading(_("Back-test"), level), *_back_tests(outlook)]
    numbers = [_table(outlook, [*forecast, *fitted]), *_error_models(outlook)]
    if not outlook.withheld:
        return [*checks, blocks.heading(_("The forecast and its model"), level), *numbers]
    warning = _("These figures rest on a model that the data does not bear out. Do not quote them.")
    return [*checks, blocks.heading(_("What the model would give"), level), blocks.text(warning, "warning"), *numbers]


def _forecast_rows(outlook: Outlook) -> list[Row]:
    forecast = outlook.forecast
    rows: list[Row] = [(_("Median change"), forecast.median, partial(figures.change, outlook))]
    if forecast.fraction and forecast.gamma_life:
        words = {"limit": figures.limit(outlook), "gamma": wording.percent(outlook.gamma)}
        life = _("γ-life: %(gamma)s beyond %(limit)s") % words
        rows.append((_("Parts beyond %(limit)s") % words, forecast.fraction, figures.fraction))
        rows.append((life, forecast.gamma_life, partial(figures.life, outlook)))
    return rows


def _table(outlook: Outlook, rows: list[Row]) -> Block:
    bounds = _("Bounds at %(confidence)s") % {"confidence": wording.percent(outlook.model.confidence)}
    cells = [[label, show(one.value), figures.span(one, show)] for label, one, show in rows]
    return blocks.table([_("Quantity"), _("Estimate"), bounds], cells, "tnn")


def _reach(outlook: Outlook) -> str:
    forecast = outlook.forecast
    words = {"tested": wording.hours(outlook.tested_hours, outlook.time_unit)}
    if forecast.time_reach > 1:
        text = _("The time asked for is %(times)s times the longest test, of %(tested)s.")
    else:
        text = _("The time asked for lies within the longest test, of %(tested)s.")
    texts = [text % (words | {"times": figures.plain(forecast.time_reach)})]
    if abs(forecast.factor - 1) > 1e-6:
        text = _("The conditions lie outside those tested; the nearest tested ones age a part %(times)s times as fast.")
        texts.append(text % {"times": figures.plain(forecast.factor)})
    life = forecast.gamma_life
    if life and not outlook.withheld and life.value > max(forecast.hours, outlook.tested_hours):
        text = _("The γ-life is %(times)s times the longest test.")
        texts.append(text % {"times": figures.plain(life.value / outlook.tested_hours)})
    return " ".join(texts)


def _back_test_outcome(outlook: Outlook) -> str:
    texts = [f"{BACK_TESTS[one.kind]}: {_outcome(one.passed)}." for one in outlook.model.back_tests]
    return " ".join(texts) or _("None could be made, so nothing has checked this forecast.")


def _outcome(passed: bool) -> str:
    return _("holds") if passed else _("misses")


def _back_tests(outlook: Outlook) -> list[Block]:
    tests, change = outlook.model.back_tests, partial(figures.change, outlook)
    rows = [
        [
            BACK_TESTS[one.kind],
            wording.hours(one.hours, outlook.time_unit),
            one.specimens,
            change(one.predicted),
            figures.span(Interval(one.predicted, one.lower, one.upper), change),
            change(one.observed),
            _outcome(one.passed),
        ]
        for one in tests
    ]
    header = [
        _("What is predicted"),
        _("Time"),
        _("Specimens"),
        _("Predicted"),
        _("Passing range"),
        _("Observed"),
        _("Result"),
    ]
    found = [blocks.table(header, rows, "tnnnnns")] if rows else []
    made = {one.kind for one in tests}
    if "last_readout" not in made:
        text = _("The last readout could not be predicted without it: that needs three readouts after the start.")
        found.append(blocks.text(text, "warning"))
    if "lowest_stress" not in made and (outlook.model.ea_ev or outlook.model.load_exponent):
        text = _("The lowest stress could not be predicted without it: that needs three levels of a stress.")
        found.append(blocks.text(text, "warning"))
    return found


def _error_models(outlook: Outlook) -> list[Block]:
    rows = [
        [ERROR_MODELS.get(name, name), figures.change(outlook, median)]
        for name, median in outlook.forecast.medians.items()
    ]
    if len(rows) > 1:
        text = _("The data leaves the error of a reading open. The first model fits best; the bounds span them all.")
    else:
        text = _("The data leaves one model of the error of a reading.")
    return [blocks.text(text, "lead"), blocks.table([_("Error of a reading"), _("Median change")], rows, "tn")]
