"""Power rules whose answers are checked."""

from abc import abstractmethod
from collections.abc import Sequence

from numpy.typing import ArrayLike
from typing_extensions import override

from netrelay.phy import power
from netrelay.scenario.plugins.blame import Method


class PowerRule(power.PowerRule):
    """How the nodes that send share the budget. Results give the shares."""

    computed = True

    @abstractmethod
    def shares(self, senders: power.Senders) -> ArrayLike:
        """The power of each of `senders.names`, over the budget. They need not sum to 1."""

    @override
    def split(self, senders: power.Senders) -> Sequence[float]:
        method = Method("power rule", self, "shares")
        shares = method.array(method(senders), "real numbers", {"[sender]": (len(senders.names),)})
        if (shares < 0).any() or not shares.any():
            raise method.fault(f"returned {shares.tolist()}; give none below 0, and one above")
        return [float(share) for share in shares]
