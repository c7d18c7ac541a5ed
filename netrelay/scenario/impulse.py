"""Checking a UWB system, and choosing its fidelity."""

from collections.abc import Iterator, Mapping
from dataclasses import replace

from netrelay.core.errors import Problem, refusal, refuse
from netrelay.network.plan import Plan
from netrelay.phy.relays.base import Detect, RelayRule
from netrelay.phy.uwb.channel import Uwb
from netrelay.phy.uwb.detectors import Autocorrelation, ImpulseDetector, Rake
from netrelay.phy.uwb.modulation import IrUwb
from netrelay.phy.uwb.multipath import MODELS
from netrelay.phy.uwb.pulse import PULSE_NS
from netrelay.phy.uwb.signals import PulseFormat
from netrelay.scenario.settings import PointSettings

_MAX_LEAKAGE = 1e-3
_MAX_WAVEFORM = 2**20  # samples in a frame, of which a batch holds 16 several times over


def impulse_air(
    settings: PointSettings, plan: Plan, rules: Mapping[str, RelayRule]
) -> tuple[PulseFormat | None, list[str]]:
    """The air of a UWB system, or None for another; and notes on its fidelity."""
    channel, modulation, detector = settings.channel, settings.modulation, settings.detector
    parts = (
        isinstance(channel, Uwb),
        isinstance(modulation, IrUwb),
        isinstance(detector, ImpulseDetector),
    )
    if not any(parts):
        return None, []
    if not (isinstance(channel, Uwb) and isinstance(modulation, IrUwb) and all(parts)):
        cure = "use channel: uwb, modulation: ir-uwb and detector: autocorrelation or rake together"
        key = ("channel", "modulation", "detector")[parts.index(True)]
        raise refusal(key, f"UWB and narrowband parts do not mix; {cure}")
    refuse(_against_the_route(plan, rules))
    (hops,) = _hop_counts(plan)
    encodings = _encodings(modulation, isinstance(detector, Rake), hops)
    pulses = MODELS.get(channel.model), modulation.pulses_per_symbol, modulation.pulse_period_ns
    if isinstance(detector, Autocorrelation):
        air = PulseFormat(
            *pulses, encodings, 2 * detector.bandwidth_ghz, detector.integration_ns, 0
        )
    else:
        assert isinstance(detector, Rake)
        air = PulseFormat(*pulses, encodings, 1 / PULSE_NS, 0, detector.fingers)
    if air.window_ns > air.period_ns or air.dimensions > 1e6:
        cure = "use at most modulation.pulse_period_ns, and under a million samples a symbol"
        raise refusal("detector.integration_ns", f"this window is too long; {cure}")
    repeats = encodings == 1 and any(rule.amplifies for rule in rules.values())
    air = replace(air, repeated_hops=hops if repeats else 1)
    return _with_fidelity(air, channel, plan, settings.frame.symbols + encodings)


def _hop_counts(plan: Plan) -> set[int]:
    return {len(plan.chain(reception)) for reception in plan.deliveries}


def _against_the_route(plan: Plan, rules: Mapping[str, RelayRule]) -> Iterator[Problem]:
    sends = [send.signal(p) for p, phase in enumerate(plan.schedule.phases) for send in phase]
    tangled = len(set(sends)) < len(sends) or any(len(send.flows) > 1 for send in sends)
    combined = any(len(reception.branches) > 1 for reception in plan.receptions.values())
    if tangled or combined or plan.schedule.has_acks or len(_hop_counts(plan)) > 1:
        cause = (
            "UWB flows follow plain routes of equal length, to one branch and antenna at each node"
        )
        yield Problem(f"{cause}; use protocol: multi-hop or direct", ("protocol",))
    if not all(isinstance(rule, Detect) for rule in rules.values()):
        yield Problem(
            "a UWB relay is never silent; use relay: amplify, detect or genie", ("relay",)
        )


def _encodings(modulation: IrUwb, coherent: bool, hops: int) -> int:
    allowed = [0] if coherent else list(dict.fromkeys([hops, 1]))
    if modulation.encodings not in (None, *allowed):
        cause = "a Rake is coherent" if coherent else "relays take one off each, or none at all"
        raise refusal("modulation.encodings", f"{cause}; use {' or '.join(map(str, allowed))}")
    return allowed[0] if modulation.encodings is None else modulation.encodings


def _with_fidelity(
    air: PulseFormat, channel: Uwb, plan: Plan, frame_length: int
) -> tuple[PulseFormat, list[str]]:
    paths = [plan.paths(phase) for phase in range(len(plan.schedule.phases))]
    needs = []
    if air.repeated_hops > 1:
        needs.append("a relay repeats its noise through a second channel")
    if any(len({listener for _, listener in own}) < len(own) for own in paths):
        needs.append("nodes interfere")
    if needs and channel.fidelity == "symbol":
        message = f"the symbol level does not hold, as {needs[0]}; use auto or waveform"
        raise refusal("channel.fidelity", message)
    leaks = [f"{air.leakage:.1%} of a pulse's energy leaks into the next one's window"]
    reasons = " and ".join(needs + leaks * (air.leakage > _MAX_LEAKAGE))
    if channel.fidelity == "symbol" or not (reasons or channel.fidelity == "waveform"):
        return air, [f"the symbol level ignores that {reasons}"] * bool(reasons)
    air = replace(air, waveforms=True, disturbed=bool(needs))
    if frame_length * air.sample_size > _MAX_WAVEFORM:
        most = _MAX_WAVEFORM // air.sample_size - air.encodings
        cure = f"use at most {most} symbols, or" if most > 0 else "use"
        cause = f"waveforms hold a whole frame, at {air.sample_size} samples a symbol"
        raise refusal("frame.symbols", f"{cause}; {cure} a shorter pulse period")
    chosen = channel.fidelity == "auto"
    return air, [f"using sampled waveforms, which are slow, because {reasons}"] * chosen
