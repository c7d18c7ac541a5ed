"""The settings of one point: a scenario with its sweep and curves resolved."""

from typing import Annotated, Any, Literal

from pydantic import Field

from netrelay.component import Count, Family, Flag, Number, Settings
from netrelay.network.radio import RadioSettings
from netrelay.network.settings import NetworkSettings
from netrelay.phy.channels import CHANNELS
from netrelay.phy.channels.base import Channel
from netrelay.phy.channels.static import Block
from netrelay.phy.codes import CODES
from netrelay.phy.codes.base import Code
from netrelay.phy.detectors import DETECTORS
from netrelay.phy.detectors.base import Detector
from netrelay.phy.modulation import MODULATIONS, Modulation
from netrelay.phy.power import POWER_RULES, PowerRule
from netrelay.phy.relay_rules import RELAY_RULES, RelayRule
from netrelay.protocols import PROTOCOLS
from netrelay.protocols.base import Protocol

MAX_FRAME_SYMBOLS = 10**7
FAMILIES: list[Family[Any]] = [
    PROTOCOLS,
    POWER_RULES,
    CHANNELS,
    MODULATIONS,
    RELAY_RULES,
    DETECTORS,
    CODES,
]


class FrameSettings(Settings):
    symbols: Annotated[Count, Field(ge=1, le=MAX_FRAME_SYMBOLS)] = 50
    """Data symbols in a frame, after any code. Pilots are extra, and count in no error rate."""


class StopSettings(Settings):
    precision: Annotated[Number, Field(ge=0, le=1)] = 0.1
    """Stop once the 95% intervals of BER and SER have this half-width over the estimate."""
    max_symbols: Annotated[Count, Field(ge=1, le=10**18)] = 10**8
    """Stop after this many data symbols, rounded up to a whole frame."""
    max_seconds: Annotated[Number, Field(gt=0, le=1e9)] | None = None
    """Stop after this much wall time. Where it does, the counts depend on the machine."""
    frames: Annotated[Count, Field(ge=1, le=10**18)] | None = None
    """Run exactly this many frames, whatever the other keys say."""


class PropagationModel(Settings):
    p11: Annotated[Number, Field(ge=0, le=1)]
    """The probability of a symbol error after a symbol error."""
    p10: Annotated[Number, Field(ge=0, le=1)]
    """The probability of a symbol error after a right decision."""


class ReportSettings(Settings):
    plot: Literal["ber", "ser", "fer", "throughput"] = "ber"
    """The metric of the saved plot."""
    theory: Flag = False
    """Draw the closed forms of `analyze` under the simulated curves."""
    propagation: PropagationModel | None = None
    """A two-state chain of errors, from which `analyze` gives the BER by position."""
    ber_by_position: Flag = False
    """Also give the BER of each data symbol of the frame."""


class PointSettings(Settings):
    snr_db: Annotated[Number, Field(ge=-100, le=200)] = 20
    """The power budget over N0, as received across a 0 dB link. It is never rescaled."""
    radio: RadioSettings = Field(default_factory=RadioSettings)
    """Real units, in place of normalised ones."""
    network: NetworkSettings = Field(default_factory=NetworkSettings)
    """The nodes and their links."""
    protocol: Annotated[Protocol, PROTOCOLS] = PROTOCOLS.default_field()
    """Who sends what to whom."""
    power: Annotated[PowerRule, POWER_RULES] = POWER_RULES.default_field()
    """How the nodes share the budget."""
    channel: Annotated[Channel, CHANNELS] = CHANNELS.default_field()
    """The fading on every link."""
    modulation: Annotated[Modulation, MODULATIONS] = MODULATIONS.default_field()
    """What the symbols are."""
    code: Annotated[Code, CODES] = CODES.default_field()
    """An error-correcting code over each frame."""
    frame: FrameSettings = Field(default_factory=FrameSettings)
    """The unit of an independent trial."""
    relay: Annotated[RelayRule, RELAY_RULES] = RELAY_RULES.default_field()
    """When relays forward."""
    detector: Annotated[Detector, DETECTORS] = DETECTORS.default_field()
    """The receiver of every node."""
    stop: StopSettings = Field(default_factory=StopSettings)
    """When each point ends."""
    report: ReportSettings = Field(default_factory=ReportSettings)
    """Results that are given only on request."""
    sampling: Literal["plain", "importance"] = "plain"
    """`importance` draws the causes of errors more often, to reach very low error rates."""
    seed: Annotated[Count, Field(ge=0, lt=2**64)] = 0
    """Names the random numbers. All points with one seed share them."""

    @property
    def in_dbm(self) -> bool:
        """Whether powers are real, and `snr_db` plays no part."""
        powers = self.radio.power_dbm, *(node.power_dbm for node in self.network.nodes.values())
        return any(power is not None for power in powers)

    @property
    def needs_pilot(self) -> bool:
        """Whether importance sampling must first find out what causes the errors."""
        return self.sampling == "importance" and not isinstance(self.channel, Block)

    def as_data(self) -> dict[str, Any]:
        data = super().as_data()
        return {key: data[key] for key in data if key != "snr_db" or not self.in_dbm}
