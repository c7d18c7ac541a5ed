"""Relays that send with the power that they harvest, in plain NumPy."""

from abc import abstractmethod
from collections.abc import Iterator
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike
from typing_extensions import override

from netrelay.core.errors import refusal
from netrelay.phy.lanes import Doubles, Floats, by_frame, by_tile
from netrelay.phy.relays.amplify import Amplify
from netrelay.phy.relays.base import RelayDuty, RelayRule
from netrelay.phy.relays.detect import Detect
from netrelay.scenario.plugins.blame import Method


class _Harvester(RelayRule):
    @abstractmethod
    def harvest(self, received: Doubles) -> tuple[ArrayLike, ArrayLike]:
        """From each frame's signal power over N0: the receiver's share, and the power to send."""

    @override
    def describe(self) -> str:
        return self.name

    @override
    def power_split(self, received: Floats, nominal: float) -> tuple[Floats, Floats]:
        if not nominal:
            cause = f"a {self.name} relay needs a share, though it sends only what it harvests"
            raise refusal("power", f"{cause}; use power: per-node")
        harvest, frames = Method("relay rule", self, "harvest"), received.size
        answer = harvest(by_frame(received).astype(float))
        if not isinstance(answer, tuple) or len(answer) != 2:
            raise harvest.fault("must return two things: the receiver's share, and the power")
        shapes = {"[frame]": (frames,), "one": ()}
        share, power = (
            np.broadcast_to(harvest.array(own, "real numbers", shapes), frames) for own in answer
        )
        if (share < 0).any() or (share > 1).any() or (power < 0).any():
            raise harvest.fault("must return a share from 0 to 1, and a power of at least 0")
        return by_tile(share.astype(np.float32)), by_tile((power / nominal).astype(np.float32))


class AmplifyingHarvester(_Harvester, Amplify):
    """An amplifying relay that sends with the power that `harvest` gives, under ideal codes."""

    formulas = None  # type: ignore[assignment]  # they are for a fixed power
    gain: Literal["variable"] = "variable"
    """It scales each frame to exactly that power."""

    @override
    def problems(self, duty: RelayDuty) -> Iterator[str]:
        # Without ideal codes it is refused anyway, and a fixed gain would be no cure.
        return super().problems(duty._replace(knows_fades=True))


class DecodingHarvester(_Harvester, Detect):
    """A relay that must decode, and sends with the power that `harvest` gives: ideal codes only."""

    formulas = None  # type: ignore[assignment]
