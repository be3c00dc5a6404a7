"""Every calculator, grouped by the question that it answers."""

from django.utils.translation import gettext_lazy as _

from analysis.calculators import dn, equipment, fit_rate, forecast, life, plans, rates, sampling

PLANS = (
    plans.exposure_plan,
    plans.characteristic,
    plans.two_risks,
    plans.sequential,
    sampling.weibull,
    sampling.aql,
    sampling.switching,
)
QUESTIONS = {
    _("How large must the test be?"): PLANS,
    _("What rate did the test show?"): (rates.failure_rate, fit_rate.fit_rate, rates.acceleration, rates.factor_check),
    _("How long will the parts last?"): (
        life.life_fit,
        forecast.drift_forecast,
        life.drift_model,
        equipment.normal_life,
    ),
    _("What is the mean life under the DN law?"): dn.METHODS,
    _("How reliable is the equipment?"): (equipment.reliability, equipment.availability, equipment.series_system),
}
CALCULATORS = {one.name: one for group in QUESTIONS.values() for one in group}
