"""Fitting a law, and likelihood-ratio bounds on anything that follows from it (D3)."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from scipy.optimize import brentq, minimize
from scipy.special import chdtrc, chdtri

from relstats import checks
from relstats.life.data import LifeData
from relstats.life.existence import no_maximum
from relstats.life.first_passage import FirstPassage
from relstats.life.location_scale import LocationScale
from relstats.messages import InputError, Message
from relstats.readings import Floats

LAWS = ("exponential", "weibull", "lognormal", "normal", "dn")
STRESSED_LAWS = ("weibull", "lognormal", "exponential")
Model = LocationScale | FirstPassage
Quantity = Callable[[Floats], float]


@dataclass(frozen=True)
class NoFit:
    law: str
    reason: Message


@dataclass(frozen=True)
class Estimate:
    """A side is None where the data do not bound it."""

    value: float
    lower: float | None
    upper: float | None


@dataclass(frozen=True, eq=False)
class Fit:
    """`theta` and its covariance are in the model's own coordinates. `at` gives the stresses, if the data have any."""

    law: str
    model: Model
    theta: Floats
    theta_covariance: Floats
    log_likelihood: float

    @property
    def aic(self) -> float:
        return 2 * (self.model.size - self.log_likelihood)

    def parameters(self, at: Sequence[float] = ()) -> dict[str, float]:
        """`scale` is a Weibull's characteristic life, a lognormal's median, and an exponential's or DN's mean."""
        return self.model.parameters(self.theta, np.array(at))

    def covariance(self, at: Sequence[float] = ()) -> Floats:
        """Of `parameters`, in their order, from the observed information."""
        stresses, steps = np.array(at), np.sqrt(self.theta_covariance.diagonal()) * 1e-7
        here = np.array(list(self.model.parameters(self.theta, stresses).values()))
        moved = [list(self.model.parameters(theta, stresses).values()) for theta in self.theta + np.diag(steps)]
        slopes = (moved - here).T / steps
        return np.asarray(slopes @ self.theta_covariance @ slopes.T)

    def curves(self, hours: Floats, at: Sequence[float] = ()) -> tuple[Floats, Floats]:
        """The fraction failed and the hazard."""
        with np.errstate(all="ignore"):
            return self.model.curves(self.theta, hours, np.array(at))

    def parameter(self, name: str, confidence: float, at: Sequence[float] = ()) -> Estimate:
        return self._estimate(
            lambda theta: self.model.parameters(theta, np.array(at))[name], confidence, name != "mean"
        )

    def b_life(self, fraction: float, confidence: float, at: Sequence[float] = ()) -> Estimate:
        """The time by which that fraction has failed."""
        checks.probability("fraction", fraction)
        return self._estimate(
            lambda theta: self.model.quantile(theta, fraction, np.array(at)), confidence, self.law != "normal"
        )

    def fraction_failed(self, hours: float, confidence: float, at: Sequence[float] = ()) -> Estimate:
        """By that time. It is bounded on the scale of probability paper, where the tails keep their digits."""
        checks.positive("hours", hours)
        with np.errstate(all="ignore"):
            z = self._estimate(lambda theta: self.model.deviate(theta, hours, np.array(at)), confidence, False)
            sides = (z.value, -np.inf if z.lower is None else z.lower, np.inf if z.upper is None else z.upper)
            return Estimate(*(-np.expm1(self.model.standard.survival(np.array(sides))[0])).tolist())

    def effect(self, stress: int, confidence: float) -> Estimate:
        """The slope of ln(life) against one stress: for 1/kT, the activation energy."""
        return self._estimate(lambda theta: float(self.model.effects(theta)[stress]), confidence, False)

    def factor(self, use: Sequence[float], stress: Sequence[float], confidence: float) -> Estimate:
        """How many times longer life is at `use` than at `stress`."""
        shift = np.subtract(use, stress)
        return self._estimate(
            lambda theta: math.exp(min(float(self.model.effects(theta) @ shift), 700)), confidence, True
        )

    def _estimate(self, quantity: Quantity, confidence: float, positive: bool) -> Estimate:
        """The least and greatest value within the likelihood-ratio region, which is searched along rays."""
        drop = float(chdtri(1, 1 - checks.probability("confidence", confidence))) / 2
        whiten, value = np.linalg.cholesky(self.theta_covariance), quantity(self.theta)

        def measure(theta: Floats) -> float:
            return math.log(max(quantity(theta), 1e-300)) if positive else quantity(theta)

        centre = measure(self.theta)
        slopes = np.array([measure(self.theta + 1e-7 * column) - centre for column in whiten.T]) / 1e-7
        error = float(np.linalg.norm(slopes)) or 1.0
        axes = whiten @ np.linalg.qr(np.column_stack([slopes, np.eye(len(slopes))]))[0]
        ahead, sides = whiten @ slopes / error, []
        for sign in (-1, 1):

            def shortfall(turn: Floats, sign: int = sign) -> float:
                return sign * (centre - measure(self._edge(sign * ahead + axes[:, 1:] @ turn, drop))) / error

            with np.errstate(all="ignore"):
                straight = np.zeros(len(slopes) - 1)
                least = (
                    minimize(shortfall, straight, options={"gtol": 1e-4, "maxiter": 30, "eps": 1e-6}).fun
                    if len(straight)
                    else shortfall(straight)
                )
            reach = -float(least) * error
            bounded = reach < (16 if positive else 1e6 * error)
            sides.append(
                (math.exp(min(centre + sign * reach, 700)) if positive else centre + sign * reach) if bounded else None
            )
        return Estimate(value, *sides)

    def _edge(self, ray: Floats, drop: float) -> Floats:
        """Where the log-likelihood has fallen by `drop`, or else where the parameters end."""

        def above(distance: float) -> float:
            value = self.model.derivatives(self.theta + distance * ray)[0] - self.log_likelihood + drop
            return max(value, -1e3) if value == value else -1e3

        end = min([1e6, *(-self.theta[at] / ray[at] * (1 - 1e-9) for at in self.model.positive if ray[at] < 0)])
        near, far = 0.0, min(math.sqrt(2 * drop), end)
        while above(far) > 0:
            if far == end:
                return np.asarray(self.theta + far * ray)
            near, far = far, min(1.6 * far, end)
        distance = brentq(above, near, far, xtol=1e-11, disp=False) if above(near) > 0 else near
        return np.asarray(self.theta + distance * ray)


def fit_life(law: str, data: LifeData) -> Fit | NoFit:
    if law not in LAWS or (data.exact.stresses.shape[1] and law not in STRESSED_LAWS):
        choices = ", ".join(STRESSED_LAWS if law in LAWS else LAWS)
        raise InputError(Message("Choose one of these: %(choices)s.", choices=choices), field="distribution")
    if reason := no_maximum(data, has_spread=law != "exponential"):
        return NoFit(law, reason)
    model: Model
    with np.errstate(all="ignore"):
        if law == "dn":
            model, like = FirstPassage(data), fit_life("lognormal", data)
            found = _newton(model, model.start_from(*like.parameters().values())) if isinstance(like, Fit) else None
        else:
            model = LocationScale(law, data)
            found = model.weibull_maximum() or _newton(model, model.start())
    if found is None or any(found[0][at] <= 1e-7 for at in model.positive):
        return NoFit(
            law, Message("The likelihood keeps rising as the mean or the spread grows, so it has no finite maximum.")
        )
    theta, value, hessian = found
    return Fit(law, model, theta, np.asarray(np.linalg.inv(-hessian), float), value)


def _newton(model: Model, theta: Floats) -> tuple[Floats, float, Floats] | None:
    """Steps are halved until they climb. Where the likelihood is not concave, the curvature's size is used."""
    value, gradient, hessian = model.derivatives(theta)
    for _ in range(200):
        if not np.isfinite(value + gradient.sum() + hessian.sum()):
            return None
        curvatures, axes = np.linalg.eigh(-hessian)
        step = axes @ (gradient @ axes / np.maximum(np.abs(curvatures), 1e-15 * np.abs(curvatures).max() + 1e-300))
        noise = 1e-13 * (1 + abs(value))
        for halvings in range(60):
            trial = theta + step / 2**halvings
            # The last coordinate is 1/σ or the barrier; the drift alone may turn negative.
            if not model.positive or trial[-1] > 0:
                found = model.derivatives(trial)
                if found[0] >= value - noise and np.isfinite(found[2]).all():
                    break
        else:
            return None
        gain, theta, (value, gradient, hessian) = float(gradient @ step), trial, found
        if gain < max(1e-12, noise) and not halvings:
            return (theta, value, hessian) if curvatures[0] > 1e-14 * curvatures[-1] > 0 else None
    return None


def constant_rate_p_value(exponential: Fit, weibull: Fit) -> float:
    """The likelihood-ratio test of a Weibull shape of 1."""
    return float(chdtrc(1, max(0.0, 2 * (weibull.log_likelihood - exponential.log_likelihood))))
