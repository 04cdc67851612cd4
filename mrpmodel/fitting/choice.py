"""How long stays last and where they lead, in the simplest form that the data supports."""

import math
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass

import numpy as np
from scipy import special

from ..distributions import Array, Distribution
from ..standard import FAMILIES, check_family
from .blend import NEVER, Blend, Part
from .candidates import by_destination, with_casualties, with_family, with_two_humps, without_rare_route
from .curves import MIN_AT_RISK, Curves, expected_curves, observed_curves
from .empirical import empirical_sojourn
from .intervals import placed
from .likelihood import Likelihood
from .maximum import Maximum, NoMaximumError, maximise
from .single import single_laws, weak_prior
from .stays import Stays

FEWEST_FOR_MIXTURE = 50  # ended stays: about ten for each parameter of a blend of two laws
# Thresholds on the largest gap between an observed and a fitted curve, in probability. Above CLOSE, blends of two laws
# are tried. Above LOOSE, so are two humps. Above MISFIT, the fit is reported as poor.
CLOSE, LOOSE, MISFIT = 0.005, 0.01, 0.02
CLEAR_WIN = 4.0  # the gain in BIC needed to accept that some stays never end: odds of about 7 to 1
WITHIN_REACH = 0.01  # other families are not tried for a form this far behind the best, in log-likelihood per ending
RARE = 0.02  # the best form is also tried without each route that has less weight than this
PROMISING = 5.0  # the gain in log-likelihood for which a form is tried in other families too
BEYOND_CHANCE = 2.5  # standard errors, for a gap to count as a misfit
MOST_UNSEEN = 0.1  # the share of the distribution outside the ages observed, below which the curves may serve as it
RUN_OUT = 1e-3  # the survival at the last age observed, below which the stays still going are taken never to end
MOST_BEYOND = 0.75  # the largest share of one law of a mixture that may lie beyond the last age observed


@dataclass(frozen=True)
class StayFit:
    """Q(j, t) = probabilities[j] * by_destination.get(j, sojourn).cdf(t).

    Stays that are never seen to end count in ``probabilities`` and are no part of any sojourn.
    """

    probabilities: Mapping[str, float]
    sojourn: Distribution
    by_destination: Mapping[str, Distribution]  # empty where the destination makes no difference
    families: tuple[str, ...]  # one, those of a mixture, or "empirical"
    covariance: Array  # of the logarithms of the mean and of each probability, with the error of choosing a form
    seen: float  # the share of the sojourn's distribution that lies within the ages observed
    unending: float = 0  # the share of the stays that are never seen to end
    misfit: float = 0  # the largest gap to an observed curve if that is both large and beyond chance, else 0


def fit_stay(stays: Stays, *, never_to: str | None = NEVER, family: str | None = None) -> StayFit:
    """Transition probabilities and sojourns by maximum likelihood, with the form chosen by BIC.

    The forms are one law, a law for each destination, early casualties and two humps. The best is held against the
    Kaplan-Meier and Aalen-Johansen curves, which take its place if it misses them. Where survival levels off, a share
    of the stays is taken to go to ``never_to`` unrecorded (a cure model). Name a destination there that no stay was
    seen to reach, and that share is fitted in any case. With None every stay ends. Raises as ``fit_sojourn`` does.

    With a ``family``, the only forms are one law of it and a law of it for each destination.
    """
    if NEVER in stays.ended:
        raise ValueError(f"the destination {NEVER!r} is kept for stays that do not end; give yours another name")
    if family is not None:
        check_family(family)
    search = _Search(stays, never_to, family)
    if family:
        search.try_forms(by_destination)
    elif search.ended >= FEWEST_FOR_MIXTURE and search.gap(search.best.blend, errors=0) > CLOSE:
        search.try_forms(by_destination, with_casualties)
        if search.gap(search.best.blend, errors=1) > LOOSE:
            search.try_forms(with_two_humps)
    blend, curves = search.best.blend, search.curves
    misfit = search.gap(blend, errors=BEYOND_CHANCE)
    fit = StayFit(
        dict(zip(blend.destinations, np.exp(blend.summary()[0][1:]).tolist(), strict=True)),
        *blend.sojourns(),
        blend.families,
        search.covariance(),
        blend.seen(curves.since, curves.ages[-1] + stays.resolution / 2),
        blend.unending,
        misfit if misfit > MISFIT else 0.0,
    )
    unseen = blend.seen(0, curves.since) + curves.staying[-1]
    whole = unseen < MOST_UNSEEN and all(gone[-1] for gone in curves.gone.values())
    if not (fit.misfit and whole) or fit.unending or family:
        return fit
    sojourn = empirical_sojourn(curves, blend.destinations, stays.resolution)
    probabilities = dict(zip(blend.destinations, sojourn.weights, strict=True))
    sojourns = dict(zip(blend.destinations, sojourn.parts, strict=True))
    return StayFit(probabilities, sojourn, sojourns, ("empirical",), fit.covariance, 1 - float(curves.staying[-1]))


class _Search:
    """The search for the best form. It starts with one law in each family, and keeps every valid fit."""

    def __init__(self, stays: Stays, never_to: str | None, family: str | None) -> None:
        self.families = [family] if family else list(FAMILIES)
        self.whole, self.stays = stays, stays.binned()
        self.likelihood = Likelihood(self.stays)
        ended = stays.all_ended
        self.ended, self.resolution = ended.total, stays.resolution
        overdue = stays.censored.total - float(stays.censored.below(ended.longest, inclusive=True))
        self.never = {} if never_to is None or never_to in (NEVER, *stays.ended) else {never_to: overdue + 0.5}
        self.fits = single_laws(self.stays, self.likelihood, self.families, self.never)
        self.curves: Curves = observed_curves(stays, MIN_AT_RISK).thinned(200)
        if overdue and never_to is not None and not (self.never or family):
            self._try_plateau({never_to: overdue})

    @property
    def best(self) -> Maximum:
        return min(self.fits, key=self.bic)

    def bic(self, fit: Maximum) -> float:
        """With the number of endings as the sample size (Volinsky and Raftery 2000), and never laxer than AIC."""
        return fit.size * max(math.log(self.ended), 2) - 2 * fit.log_likelihood

    def _try_plateau(self, never: Mapping[str, float]) -> None:
        """Try a share of stays that never end. Keep it only if the others have run out: a long tail looks alike."""
        try:
            fits = single_laws(self.stays, self.likelihood, FAMILIES, never)
        except NoMaximumError:
            return
        best = min(fits, key=self.bic)
        if self.bic(best) < self.bic(self.best) - CLEAR_WIN and best.blend.survival(0, self.curves.ages[-1:]) < RUN_OUT:
            self.fits, self.never = fits, never

    def try_forms(self, *forms: Callable[[Stays, str], Iterable[list[Part]]]) -> None:
        """Fit each form in the best family so far, and the promising ones in the other families too."""
        family = self.best.blend.families[0]
        if len(self.families) > 1:
            family = family.replace("exponential", "weibull")
        plain = self.best.log_likelihood
        found = self._fit(Blend.of(parts, self.never) for form in forms for parts in form(self.stays, family))
        for fit in sorted(found, key=self.bic):
            for law in range(min(2, len(fit.blend.families))):
                if fit.log_likelihood > max(plain + PROMISING, self.best.log_likelihood - WITHIN_REACH * self.ended):
                    others = (family for family in self.families if family != fit.blend.families[law])
                    fit = min([fit, *self._fit(with_family(fit.blend, law, f) for f in others)], key=self.bic)
        self._fit(without_rare_route(self.best.blend, RARE))

    def _fit(self, starts: Iterable[Blend]) -> list[Maximum]:
        """Fit from each start, and keep the fits that the stays determine."""
        fits = [maximise(self.likelihood, start, weak_prior(start)) for start in starts]
        fits = [fit for fit in fits if fit.proper and self._observed(fit.blend)]
        self.fits += fits
        return fits

    def _observed(self, blend: Blend) -> bool:
        """Whether each law ends often enough within the ages observed. If not, it could have any mean."""
        return all(blend.survival(law, self.curves.ages[-1:]) < MOST_BEYOND for law in range(len(blend.families)))

    def gap(self, blend: Blend, errors: float) -> float:
        """The largest gap between a fitted and an observed curve, among those of that many standard errors or more.

        Endings within an interval are shared out as the blend expects, so a gap shows only what the intervals can tell.
        """
        curves = self.curves
        if self.whole.spans:
            curves = observed_curves(placed(self.whole, blend.remaining), MIN_AT_RISK).thinned(200)
        staying, gone = expected_curves(blend.remaining(np.r_[curves.since, curves.ages + self.resolution / 2]))
        gaps = np.abs([staying - curves.staying, *(gone[to] - curve for to, curve in curves.gone.items())]).max(axis=0)
        return float(gaps[gaps >= errors * curves.error].max(initial=0))

    def covariance(self) -> Array:
        """The mean squared error about the best form, over all forms by their weights (Buckland et al. 1997)."""
        best, order = self.best.summary()[0], self.best.blend.destinations
        total = np.zeros((len(best), len(best)))
        for fit, weight in zip(self.fits, special.softmax([-self.bic(fit) / 2 for fit in self.fits]), strict=True):
            if weight > 0.01:
                values, covariance = fit.summary()
                rows = [0, *(1 + fit.blend.destinations.index(to) for to in order)]
                total += weight * (covariance[np.ix_(rows, rows)] + np.outer(values[rows] - best, values[rows] - best))
        return total
