"""Terms of art, by the label under which they stand on a page."""

from functools import cache

from django.utils.translation import get_language, pgettext
from django.utils.translation import gettext as _


def glossary() -> dict[tuple[str, ...], str]:
    """The first label of each entry is its name in the glossary."""
    return {
        (_("Criterion"), _("Criterion for the levels")): _(
            "A set of limits beyond which a specimen counts as failed. A type has several, from strict to "
            "total failure."
        ),
        (_("In this band"),): _("Specimens that failed this criterion, but no milder one."),
        (_("Failures, cumulative"),): _(
            "Specimens that failed this criterion or any milder one. Rates use this count."
        ),
        (_("Exposure"), _("component-hours"), _("component-cycles"), _("Exposure reached")): _(
            "The time on test of all specimens, added up: 200 specimens for 1000 h give 200,000 component-hours."
        ),
        (_("Exposure needed"),): _(
            "The exposure with which the failures allowed still show the level, at the confidence."
        ),
        (_("Equivalent exposure"),): _(
            "The exposure times the acceleration factor: what it is worth at nominal conditions."
        ),
        (_("Observed rate"),): _("The failures divided by the exposure."),
        (_("Upper bound"), _("Upper bound, 60%"), _("Upper bound, 90%")): _(
            "The highest true value that the results leave plausible, at the stated confidence. It is not a "
            "best estimate."
        ),
        (_("Confidence"),): _("How often a bound worked out in this way lies on the right side of the true value."),
        (_("Level"), _("Specified rate")): _(
            "A failure rate that a type can be qualified for. M, P, R and S stand for 10⁻⁵ to 10⁻⁸ per hour."
        ),
        (_("Acceptance number"), _("Failures allowed")): _("The most failures with which the tests still pass."),
        (_("Collected rate"),): _("The failure rate over all tests of the run, determination tests included."),
        (pgettext("the tests that can still count", "Run"), _("All tests of the run"), _("Collected over the run")): _(
            "The tests that can still count for a level: those since the last refusal, withdrawal or lapse that "
            "made the type start afresh."
        ),
        (_("Maintenance"),): _("The decision that keeps a level for another period. It needs new tests."),
        (_("Extension"),): _("The decision that moves a qualified type to a lower failure rate."),
        (_("Suspension"),): _(
            "A level is on hold while the results, as known today, do not support it. It gets no certificate. "
            "Nobody signs a suspension, and it ends with its cause."
        ),
        (_("Voided"),): _(
            "Entered by mistake, and left out of every total. A voided test stays on record and can be restored."
        ),
        (_("Annulled"),): _("A decision that was taken back. It stays on record, but no longer has any effect."),
        (_("Pool"),): _("The approved tests of a series, with their failures and exposure added up."),
        (_("Purpose"),): _("Compliance asks whether a stated rate is met; determination asks what the rate is."),
        (_("Nominal conditions"),): _("The temperature and load for which the specification states its rates."),
        (_("Acceleration factor"), _("Factor")): _(
            "How many hours at nominal conditions one hour of a harsher test stands for."
        ),
        (_("Standing"),): _("A verified or agreed factor makes a test evidence. An informative one does not."),
        (_("Hazard"), _("Initial hazard")): _("The failure rate at a given age, among the parts that still work."),
        (_("γ-life"),): _("The age by which the fraction γ has failed."),
        ("AIC",): _("A score for comparing fits to the same data. Lower is better."),
        (_("DN mean life"),): _("The mean life under a law of ageing, in which damage grows until it reaches a limit."),
        (_("Upper bound in FIT"),): _("One FIT is one failure in 10⁹ component-hours."),
    }


@cache
def _meanings(language: str | None) -> dict[str, str]:
    return {label.casefold(): meaning for labels, meaning in glossary().items() for label in labels}


def meaning_of(label: str) -> str:
    return _meanings(get_language()).get(label.casefold(), "")
