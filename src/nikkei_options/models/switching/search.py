"""Maximum likelihood from several starts, keeping every distinct peak."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import compress, islice, product

import numpy as np
from numpy.typing import NDArray

from nikkei_options._checks import FloatArray
from nikkei_options.models.switching.ascent import Point, ascend
from nikkei_options.models.switching.coordinates import Coordinates
from nikkei_options.models.switching.hamilton import stationary
from nikkei_options.models.switching.likelihood import Likelihood
from nikkei_options.models.switching.slots import CHAIN_SLOTS, MEANS, Slot
from nikkei_options.models.switching.starts import starting_values, swap_variance_regimes

# By the number of joint regimes: with one, the likelihood rarely has a second peak.
DEFAULT_STARTS = {1: 8, 2: 48, 4: 48}
MAX_ITERATIONS = 300
_SAME_HEIGHT = 2e-3
_FULL_CLIMBS = 8  # that never stop early, since twin peaks can share one hill
_NEAR = 1.0  # in log-likelihood
_PACE_STEPS = 5
# How many times a climb is allowed to repeat its pace. Warm starts bring the likely winners.
_PATIENCE, _WARM_PATIENCE = 30, 10
_IDLE = 0.01
_COLLAPSED = 4e-4  # of the sample variance: a fiftieth of its deviation


@dataclass
class Peak:
    """A local maximum.

    Attributes
    ----------
    on_bound : tuple of str
        The parameters that sit on a bound.
    degenerate : bool
        Whether a staying probability sits on the paper's floor or at one, a regime's variance
        collapses, or the two regimes of a chain coincide.
    starts : int
        How many starts ended here, or were heading here.
    """

    llf: float
    params: FloatArray
    converged: bool
    on_bound: tuple[str, ...]
    degenerate: bool
    starts: int = 1


def find_peaks(
    likelihood: Likelihood, starts: range, warm: Iterable[FloatArray] = ()
) -> list[Peak]:
    """Climb from each of `warm`, then from these fresh `starts`; return the peaks, highest first.

    With two chains, a good mean chain and a good variance chain seldom come from the same start.
    So every fourth start instead joins the halves of two peaks found so far.

    After the first eight, a start stops early: when it is heading for a known proper peak, towards
    which it then counts, or when it has fallen hopelessly behind, and then it counts for none.

    Two chains without a floor have many narrow peaks, reached by long crawls. So their starts stop
    early only if there are `warm` ones, and they get one more start at the end.
    """
    spec = likelihood.spec
    warm = list(warm)
    search = _Search(likelihood)
    rugged = spec.states == 4 and not spec.floor
    patience = _WARM_PATIENCE if warm else None if rugged else _PATIENCE
    for start in warm:
        search.attempt(start, patience=None)
    fresh = starting_values(spec, likelihood.returns, starts.start)
    for index in starts:
        cross = search.next_cross() if spec.states == 4 and index % 4 == 3 else None
        in_full = index < _FULL_CLIMBS and not warm
        search.attempt(next(fresh) if cross is None else cross, None if in_full else patience)
    if rugged and len(starts) >= _FULL_CLIMBS:
        search.attempt(_alternating(likelihood, choose(search.peaks)), patience)
    return search.peaks


class _Search:
    """The peaks found so far, highest first, and what they tell about the next climb."""

    def __init__(self, likelihood: Likelihood) -> None:
        self._likelihood, days = likelihood, len(likelihood.returns)
        self._coordinates = Coordinates(likelihood.spec, likelihood.first_variance, days)
        self.peaks: list[Peak] = []
        self._tops: list[tuple[Point, Peak]] = []
        self._joined: set[tuple[float, float]] = set()

    def attempt(self, start: FloatArray, patience: int | None) -> None:
        """Climb from `start` to its top, or with a `patience` only while it may bring news."""
        best = max((peak.llf for peak in self.peaks if not peak.degenerate), default=-math.inf)
        heights = [-math.inf] * _PACE_STEPS
        for point in _ascent(self._likelihood, self._coordinates, start):
            if patience is None:
                continue
            for top, peak in self._tops:
                if _is_heading_for(top, point):
                    peak.starts += 1
                    return
            pace = point.height - heights[-_PACE_STEPS]
            if point.height + patience * pace < best - _NEAR:
                return
            heights.append(point.height)
        peak = _record(self.peaks, _peak_at(self._likelihood, self._coordinates, point))
        if point.converged and not peak.degenerate:  # whose hill can be flat enough to hide others
            self._tops.append((point, peak))

    def next_cross(self) -> FloatArray | None:
        """Join a leading peak's variance chain to another's mean chain, unless all are tried."""
        of_mean = np.isin(self._likelihood.spec.free_slots, [Slot.P0, Slot.P1, *MEANS])
        interior = [peak for peak in self.peaks if not peak.degenerate]
        for one, other in product(self.peaks[:2], interior[:4]):
            if one is not other and (one.llf, other.llf) not in self._joined:
                self._joined.add((one.llf, other.llf))
                return np.where(of_mean, other.params, one.params)
        return None


def _alternating(likelihood: Likelihood, peak: Peak) -> FloatArray:
    """Give `peak` two means that take turns day by day, a peak that ordinary starts seldom find."""
    slots, returns = likelihood.slots(peak.params), likelihood.returns
    gap = math.sqrt(likelihood.first_variance) / 20
    slots[[Slot.P0, Slot.P1, *MEANS]] = 0.002, 0.002, returns.mean() - gap, returns.mean() + gap
    return slots[likelihood.spec.free_slots]


def choose(peaks: list[Peak]) -> Peak:
    """Return the highest converged peak that is not degenerate, or failing that the next best."""
    return min(peaks, key=lambda peak: (not peak.converged, peak.degenerate, -peak.llf))


def climb(likelihood: Likelihood, coordinates: Coordinates, start: FloatArray) -> Peak:
    """Maximise from one start."""
    *_, top = _ascent(likelihood, coordinates, start)
    return _peak_at(likelihood, coordinates, top)


def _ascent(likelihood: Likelihood, coordinates: Coordinates, start: FloatArray) -> Iterator[Point]:
    slopes = np.empty(0)

    def height_at(x: FloatArray) -> float:
        nonlocal slopes
        params, slopes = coordinates.decode(x)
        value = likelihood.value(params)
        return value if math.isfinite(value) else -1e30

    x = coordinates.encode(start)
    points = ascend(height_at, lambda: likelihood.gradient() * slopes, x, coordinates.box)
    return islice(points, MAX_ITERATIONS + 1)


def _is_heading_for(top: Point, point: Point) -> bool:
    """Whether `point` is just below a known `top`, both in fact and by the top's curvature."""
    if not -_SAME_HEIGHT < top.height - point.height < _NEAR:
        return False
    way = top.x - point.x
    return bool(way.dot(top.curvature.dot(way) / 2 + top.gradient) < _NEAR)


def _peak_at(likelihood: Likelihood, coordinates: Coordinates, top: Point) -> Peak:
    params = _ordered(likelihood, coordinates.decode(top.x)[0])
    params = np.minimum(np.maximum(params, coordinates.lower), coordinates.upper)
    stuck = coordinates.on_bound(params)
    on_bound = tuple(compress(likelihood.spec.parameters, stuck))
    degenerate = _is_degenerate(likelihood, params, likelihood.slots(stuck.astype(float)) == 1)
    return Peak(top.height, params, top.converged, on_bound, degenerate)


def _ordered(likelihood: Likelihood, params: FloatArray) -> FloatArray:
    """Relabel regimes as the papers do: the lower mean first, and the lower ω or σ² first."""
    spec, slots = likelihood.spec, likelihood.slots(params)
    if not spec.tied_to_rate and slots[Slot.MU0] > slots[Slot.MU1]:
        for first in (Slot.P0, Slot.MU0):
            slots[[first, first + 1]] = slots[[first + 1, first]]
    if spec.switching != "together" and slots[Slot.OMEGA0] > slots[Slot.OMEGA1]:
        swap_variance_regimes(slots)
    return slots[spec.free_slots]


def _is_degenerate(likelihood: Likelihood, params: FloatArray, stuck: NDArray[np.bool_]) -> bool:
    spec, slots = likelihood.spec, likelihood.slots(params)
    # Without a floor, the lower bound is a regime of single days: a jump, and a fair estimate.
    if any(stuck[slot] and slots[slot] > 0.5 for slot in CHAIN_SLOTS):
        return True
    if spec.states == 1:
        return False
    height = likelihood.value(params)
    # A mean can sit exactly on one return while its recursion collapses: a spike without a top.
    if likelihood.log_variance.min() < math.log(_COLLAPSED * likelihood.first_variance):
        return True
    # A chain is idle if the likelihood stays as high once its regimes are made equal.
    means, variances = [Slot.MU0], [Slot.OMEGA0, Slot.BETA0]
    for switching in (means, variances) if spec.states == 4 else (means + variances,):
        chain = Slot.P0 if switching is means else Slot.Q0
        share, merged = stationary(slots[chain], slots[chain + 1]), slots.copy()
        for first in switching:
            merged[first : first + 2] = share * slots[first] + (1 - share) * slots[first + 1]
        if spec.tied_to_rate and Slot.MU0 in switching:
            merged[Slot.MU0] = 0.0
        if likelihood.value(merged[spec.free_slots]) > height - _IDLE:
            return True
    return False


def _record(peaks: list[Peak], found: Peak) -> Peak:
    """Add `found` to the sorted `peaks`, or count it towards a peak of the same height."""
    for peak in peaks:
        if abs(peak.llf - found.llf) < _SAME_HEIGHT and peak.degenerate == found.degenerate:
            peak.starts += 1
            peak.converged |= found.converged
            return peak
    peaks.append(found)
    peaks.sort(key=lambda peak: -peak.llf)
    return found
