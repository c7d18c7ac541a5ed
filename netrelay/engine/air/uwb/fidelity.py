"""Checking a UWB system, and choosing its fidelity."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import cast

from netrelay.core.errors import Problem, refusal, refuse
from netrelay.engine.air.base import AirSetup
from netrelay.network.plan import Plan
from netrelay.phy.relays.base import RelayRule
from netrelay.phy.uwb.channel import Uwb
from netrelay.phy.uwb.detectors import ImpulseDetector
from netrelay.phy.uwb.modulation import IrUwb
from netrelay.phy.uwb.multipath import MODELS
from netrelay.phy.uwb.signals import PulseFormat

_MAX_LEAKAGE = 1e-3
_MAX_WAVEFORM = 2**20  # samples in a frame, of which a batch holds 16 several times over


def pulse_format(setup: AirSetup) -> tuple[PulseFormat, list[str]]:
    """How a UWB system's signals are to be represented, and notes on that choice."""
    channel, modulation = cast(Uwb, setup.channel), cast(IrUwb, setup.modulation)
    detector, plan = cast(ImpulseDetector, setup.detector), setup.plan
    refuse(_against_the_route(plan, setup.rules))
    (hops,) = _hop_counts(plan)
    rate, window_ns, fingers = detector.front_end
    encodings = _encodings(modulation, coherent=fingers > 0, hops=hops)
    repeats = encodings == 1 and not all(rule.regenerates for rule in setup.rules.values())
    pulses = modulation.pulses_per_symbol, modulation.pulse_period_ns
    signals = PulseFormat(
        MODELS.get(channel.model),
        *pulses,
        encodings,
        rate,
        window_ns,
        fingers,
        repeated_hops=hops if repeats else 1,
    )
    if signals.window_ns > signals.period_ns or signals.dimensions > 1e6:
        cure = "use at most modulation.pulse_period_ns, and under a million samples a symbol"
        raise refusal("detector.integration_ns", f"this window is too long; {cure}")
    return _with_fidelity(signals, channel, plan, setup.data_symbols + encodings)


def _hop_counts(plan: Plan) -> set[int]:
    return {len(plan.chain(reception)) for reception in plan.deliveries}


def _against_the_route(plan: Plan, rules: Mapping[str, RelayRule]) -> Iterator[Problem]:
    """What the schedule and the relays ask for that UWB cannot do."""
    sends = [send.signal(p) for p, phase in enumerate(plan.schedule.phases) for send in phase]
    tangled = len(set(sends)) < len(sends) or any(len(send.flows) > 1 for send in sends)
    combined = any(len(reception.branches) > 1 for reception in plan.receptions.values())
    if tangled or combined or not plan.schedule.is_fixed or len(_hop_counts(plan)) > 1:
        cause = (
            "UWB flows follow plain routes of equal length, to one branch and antenna at each node"
        )
        yield Problem(f"{cause}; use protocol: multi-hop or direct", ("protocol",))
    if any(rule.may_be_silent for rule in rules.values()):
        yield Problem(
            "a UWB relay is never silent; use relay: amplify, detect or genie", ("relay",)
        )


def _encodings(modulation: IrUwb, coherent: bool, hops: int) -> int:
    """The number of differential encodings at the source, checked against the receiver."""
    allowed = [0] if coherent else list(dict.fromkeys([hops, 1]))
    if modulation.encodings not in (None, *allowed):
        cause = "a Rake is coherent" if coherent else "relays take one off each, or none at all"
        raise refusal("modulation.encodings", f"{cause}; use {' or '.join(map(str, allowed))}")
    return allowed[0] if modulation.encodings is None else modulation.encodings


def _with_fidelity(
    signals: PulseFormat, channel: Uwb, plan: Plan, frame_length: int
) -> tuple[PulseFormat, list[str]]:
    """Choose waveforms where they were asked for, or where the symbol level is not exact."""
    paths = [plan.paths(phase) for phase in range(len(plan.schedule.phases))]
    needs = []
    if signals.repeated_hops > 1:
        needs.append("a relay repeats its noise through a second channel")
    if any(len({listener for _, listener in own}) < len(own) for own in paths):
        needs.append("nodes interfere")
    if needs and channel.fidelity == "symbol":
        message = f"the symbol level does not hold, as {needs[0]}; use auto or waveform"
        raise refusal("channel.fidelity", message)
    leaks = [f"{signals.leakage:.1%} of a pulse's energy leaks into the next one's window"]
    reasons = " and ".join(needs + leaks * (signals.leakage > _MAX_LEAKAGE))
    if channel.fidelity == "symbol" or not (reasons or channel.fidelity == "waveform"):
        return signals, [f"the symbol level ignores that {reasons}"] * bool(reasons)
    signals = replace(signals, waveforms=True, disturbed=bool(needs))
    if frame_length * signals.sample_size > _MAX_WAVEFORM:
        most = _MAX_WAVEFORM // signals.sample_size - signals.encodings
        cure = f"use at most {most} symbols, or" if most > 0 else "use"
        cause = f"waveforms hold a whole frame, at {signals.sample_size} samples a symbol"
        raise refusal("frame.symbols", f"{cause}; {cure} a shorter pulse period")
    chosen = channel.fidelity == "auto"
    return signals, [f"using sampled waveforms, which are slow, because {reasons}"] * chosen
