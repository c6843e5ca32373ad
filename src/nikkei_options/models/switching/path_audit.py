"""Signs, in a pricing's own paths, that its prices mean nothing."""

from dataclasses import dataclass

import numpy as np

from nikkei_options._checks import FloatArray
from nikkei_options.models.switching.problems import Kind, Problem
from nikkei_options.models.switching.specification import TRADING_DAYS

_MOST_RUINED = 1e-3
_WILDEST_RATE = 1.0  # a year


@dataclass
class PathAudit:
    """Counts ruined paths, and adds up discount factors, a block at a time."""

    days: int
    paths: int = 0
    ruined: int = 0
    discounts: float = 0.0

    def add(self, growth: FloatArray, discount: FloatArray | float) -> None:
        """Take in a block's growth of the index, and its discount factor, one or one per path."""
        self.paths += growth.size
        self.ruined += int(np.count_nonzero(growth == 0))
        self.discounts += discount * growth.size if isinstance(discount, float) else discount.sum()

    @property
    def problems(self) -> list[str]:
        """What makes the prices unreliable, if anything."""
        found = []
        if (share := self.ruined / self.paths) > _MOST_RUINED:
            found.append(
                f"unreliable prices: {share:.1%} of paths lose everything, which breaks put-call "
                "parity; look for an outlier in the last returns, or try a simpler model"
            )
        bond, limit = self.discounts / self.paths, np.exp(_WILDEST_RATE * self.days / TRADING_DAYS)
        if not 1 / limit <= bond <= limit:
            found.append(
                f"unreliable prices: discounted at the model's own mean, 1 paid at expiry is worth "
                f"{bond:.3g} today; pass a rate, or try a 2016 model"
            )
        return [Problem(Kind.UNRELIABLE_PRICES, text) for text in found]
