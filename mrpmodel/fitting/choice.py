"""How long stays last and where they lead, in the simplest form that the data supports."""

import math
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import special

from ..distributions import Array, Distribution
from ..standard import FAMILIES, check_family
from .candidates import bimodal, by_destination, with_early_failures, with_family, without_rare_route
from .curves import MIN_AT_RISK, Curves, expected_curves, observed_curves
from .empirical import empirical_sojourn
from .intervals import impute_endings
from .likelihood import Likelihood
from .maximum import Maximum, NoMaximumError, maximise
from .mixture import NEVER, StartingValues, StayMixture
from .single import single_law, single_laws, weak_prior
from .stays import Stays

FEWEST_FOR_MIXTURE = 50  # ended stays: about ten for each parameter of a mixture of two laws
# Thresholds on the largest gap between an observed and a fitted curve, in probability. Above CLOSE, mixtures
# are tried. Above LOOSE, so are bimodal ones. Above MISFIT, the fit is reported as poor.
CLOSE, LOOSE, MISFIT = 0.005, 0.01, 0.02
CLEAR_WIN = 4.0  # the gain in BIC needed to accept that some stays never end: odds of about 7 to 1
WITHIN_REACH = 0.01  # other families are not tried for a form this far behind the best, in log-likelihood per ending
RARE = 0.02  # the best form is also tried without each route that has less weight than this
PROMISING = 5.0  # the gain in log-likelihood for which a form is tried in other families too
BEYOND_CHANCE = 2.5  # standard errors, for a gap to count as a misfit
MOST_UNSEEN = 0.1  # the share of the distribution outside the ages observed, below which the curves may serve as it
RUN_OUT = 1e-3  # the survival at the last age observed, below which the stays still going are taken never to end
MOSTLY_RUN_OUT = 0.02  # the same from the first age observed, where no other law has a maximum: as small as MISFIT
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
    """Fit the transition probabilities and sojourns of one state by maximum likelihood, choosing the model by BIC.

    The models are one law, a law for each destination, wear with early failures, and a bimodal mixture. If the best
    misses the Kaplan-Meier and Aalen-Johansen curves, those are used instead. Where survival levels off, a share of the
    stays is taken to go to ``never_to`` unrecorded (a cure model). Name a destination there that no stay was seen to
    reach, and that share is fitted in any case. With None every stay ends. Raises as ``fit_sojourn`` does.

    With a ``family``, the only models are one law of it and a law of it for each destination.
    """
    if NEVER in stays.ended:
        raise ValueError(f"the destination {NEVER!r} is kept for stays that do not end; give yours another name")
    if family is not None:
        check_family(family)
    search = _Search(stays, never_to, family)
    if family:
        search.try_forms(by_destination)
    elif search.ended >= FEWEST_FOR_MIXTURE and search.gap(search.best.mixture, errors=0) > CLOSE:
        search.try_forms(by_destination, with_early_failures)
        if search.gap(search.best.mixture, errors=1) > LOOSE:
            search.try_forms(bimodal)
    mixture, curves = search.best.mixture, search.curves
    misfit = search.gap(mixture, errors=BEYOND_CHANCE)
    fit = StayFit(
        dict(zip(mixture.destinations, np.exp(mixture.summary()[0][1:]).tolist(), strict=True)),
        *mixture.sojourns(),
        mixture.families,
        search.covariance(),
        mixture.seen(curves.since, curves.ages[-1] + stays.resolution / 2),
        mixture.unending,
        misfit if misfit > MISFIT else 0.0,
    )
    unseen = mixture.seen(0, curves.since) + curves.staying[-1]
    whole = unseen < MOST_UNSEEN and all(gone[-1] for gone in curves.gone.values())
    if not (fit.misfit and whole) or fit.unending or family:
        return fit
    sojourn = empirical_sojourn(curves, mixture.destinations, stays.resolution)
    probabilities = dict(zip(mixture.destinations, sojourn.weights, strict=True))
    sojourns = dict(zip(mixture.destinations, sojourn.parts, strict=True))
    return StayFit(probabilities, sojourn, sojourns, ("empirical",), fit.covariance, 1 - float(curves.staying[-1]))


class _Search:
    """The search for the model with the lowest BIC. It starts with one law in each family, and keeps every fit."""

    def __init__(self, stays: Stays, never_to: str | None, family: str | None) -> None:
        self.families = [family] if family else list(FAMILIES)
        self.whole, self.stays = stays, stays.binned()
        self.likelihood = Likelihood(self.stays)
        ended = stays.all_ended
        self.ended, self.resolution = ended.total, stays.resolution
        overdue = stays.censored.total - float(stays.censored.below(ended.longest, inclusive=True))
        self.never = {} if never_to is None or never_to in (NEVER, *stays.ended) else {never_to: overdue + 0.5}
        cure = {never_to: overdue} if overdue and never_to is not None and not (self.never or family) else {}
        try:
            self.fits = single_laws(self.stays, self.likelihood, self.families, self.never)
        except NoMaximumError:
            # Where stays enter late and survival levels off, a law under which all end only gains by a longer tail.
            self.fits = []
            if not (cure and self._try_cure_model(cure)):
                raise
        else:
            if cure:
                self._try_cure_model(cure)

    @cached_property
    def curves(self) -> Curves:
        return observed_curves(self.whole, MIN_AT_RISK).thinned(200)

    @property
    def best(self) -> Maximum:
        return min(self.fits, key=self.bic)

    def bic(self, fit: Maximum) -> float:
        """Return the fit's BIC with the endings as sample size (Volinsky and Raftery 2000), or its AIC if larger."""
        return fit.size * max(math.log(self.ended), 2) - 2 * fit.log_likelihood

    def _try_cure_model(self, never: Mapping[str, float]) -> bool:
        """Switch to fits in which a share of the stays never ends, if clearly better by BIC, and return whether it did.

        The other stays must all have ended by the last age observed, since a long tail looks the same. With no fit so
        far, the rivals are the longest tails that the families can reach, and it is enough that most have ended.
        """
        try:
            fits = single_laws(self.stays, self.likelihood, FAMILIES, never)
        except NoMaximumError:
            return False
        best = min(fits, key=self.bic)
        entering, still_going = best.mixture.survival(0, np.array([self.curves.since, self.curves.ages[-1]]))
        run_out = still_going < (RUN_OUT if self.fits else MOSTLY_RUN_OUT * entering)
        rivals = self.fits or [single_law(self.stays, self.likelihood, family, {}) for family in FAMILIES]
        if wins := bool(run_out and self.bic(best) < min(map(self.bic, rivals)) - CLEAR_WIN):
            self.fits, self.never = fits, never
        return wins

    def try_forms(self, *forms: Callable[[Stays, str], Iterable[list[StartingValues]]]) -> None:
        """Fit each form of mixture in the best family so far, and the promising ones in the other families too."""
        family = self.best.mixture.families[0]
        if len(self.families) > 1:
            family = family.replace("exponential", "weibull")
        plain = self.best.log_likelihood
        found = self._fit(StayMixture.of(parts, self.never) for form in forms for parts in form(self.stays, family))
        for fit in sorted(found, key=self.bic):
            for law in range(min(2, len(fit.mixture.families))):
                if fit.log_likelihood > max(plain + PROMISING, self.best.log_likelihood - WITHIN_REACH * self.ended):
                    others = (family for family in self.families if family != fit.mixture.families[law])
                    fit = min([fit, *self._fit(with_family(fit.mixture, law, f) for f in others)], key=self.bic)
        self._fit(without_rare_route(self.best.mixture, RARE))

    def _fit(self, starts: Iterable[StayMixture]) -> list[Maximum]:
        """Fit a mixture from each start, then store and return the fits that the stays determine."""
        fits = [maximise(self.likelihood, start, weak_prior(start)) for start in starts]
        fits = [fit for fit in fits if fit.proper and self._observed(fit.mixture)]
        self.fits += fits
        return fits

    def _observed(self, mixture: StayMixture) -> bool:
        """Return whether enough of each law lies within the ages observed. If not, it could have any mean."""
        return all(mixture.survival(law, self.curves.ages[-1:]) < MOST_BEYOND for law in range(len(mixture.families)))

    def gap(self, mixture: StayMixture, errors: float) -> float:
        """Return the largest gap between fitted and observed curves, ignoring gaps under ``errors`` standard errors.

        Interval-censored endings are imputed from the mixture, so a gap shows only what the intervals can tell.
        """
        curves = self.curves
        if self.whole.spans:
            curves = observed_curves(impute_endings(self.whole, mixture.remaining), MIN_AT_RISK).thinned(200)
        staying, gone = expected_curves(mixture.remaining(np.r_[curves.since, curves.ages + self.resolution / 2]))
        gaps = np.abs([staying - curves.staying, *(gone[to] - curve for to, curve in curves.gone.items())]).max(axis=0)
        return float(gaps[gaps >= errors * curves.error].max(initial=0))

    def covariance(self) -> Array:
        """Return the covariance of the log mean and log probabilities, including the error of choosing a model.

        It is the mean squared error about the best fit, over all fits by their BIC weights (Buckland et al. 1997).
        """
        best, order = self.best.summary()[0], self.best.mixture.destinations
        total = np.zeros((len(best), len(best)))
        for fit, weight in zip(self.fits, special.softmax([-self.bic(fit) / 2 for fit in self.fits]), strict=True):
            if weight > 0.01:
                values, covariance = fit.summary()
                rows = [0, *(1 + fit.mixture.destinations.index(to) for to in order)]
                total += weight * (covariance[np.ix_(rows, rows)] + np.outer(values[rows] - best, values[rows] - best))
        return total
