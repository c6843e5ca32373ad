"""Standard errors from the curvature of the log-likelihood."""

import numpy as np

from nikkei_options._checks import FloatArray
from nikkei_options.models.switching.coordinates import Coordinates
from nikkei_options.models.switching.likelihood import Likelihood
from nikkei_options.models.switching.slots import MEANS


class EstimationWarning(UserWarning):
    """An estimate, its standard error or a price made from it should not be taken at face value."""


def standard_errors(likelihood: Likelihood, params: FloatArray) -> tuple[FloatArray, bool]:
    """Invert the Hessian, found by central differences of the exact gradient.

    Returns
    -------
    errors : ndarray
        NaN for a parameter on a bound, which is held fixed for the others.
    singular : bool
        Whether the Hessian is not negative definite; all errors are then NaN.
    """
    spec = likelihood.spec
    coordinates = Coordinates(spec, likelihood.first_variance, len(likelihood.returns))
    free = ~coordinates.on_bound(params)
    units = np.abs(coordinates.decode(coordinates.encode(params))[1])
    # With a free mean, |R − μ| puts a kink at every return; a long step averages over many.
    kinked = [not spec.tied_to_rate and slot in MEANS for slot in spec.free_slots]
    steps = np.diag(units * np.where(kinked, 0.2, 1e-3))[free]
    rows = [(likelihood(params - h)[1] - likelihood(params + h)[1]) / (2 * h.sum()) for h in steps]
    information = np.reshape(rows, (-1, len(params)))[:, free] * np.outer(units[free], units[free])
    information = (information + information.T) / 2

    errors = np.full(len(params), np.nan)
    # In these units a well-determined parameter has a curvature near one.
    singular = not np.isfinite(information).all() or (np.linalg.eigvalsh(information) < 1e-5).any()
    if not singular:
        errors[free] = np.sqrt(np.diag(np.linalg.inv(information))) * units[free]
    return errors, bool(singular)
