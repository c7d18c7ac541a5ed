"""Importance sampling beside plain sampling and the closed forms. It takes some minutes."""

from typing import Any

from timing import cpu_rate

import netrelay
from netrelay.report.points import PointResult

_IDEAL = {"relay": "genie", "detector": {"feedback": "genie", "threshold": "known"}}
_TWO = {"network": {"relays": 2}}
_UWB = {
    "protocol": "direct",
    "channel": {"type": "uwb", "model": "CM1"},
    "modulation": "ir-uwb",
    "detector": "autocorrelation",
    "frame": {"symbols": 10},
}
# Each with what to check it against.
CASES: dict[str, tuple[dict[str, Any], str | None]] = {
    "two selective relays": (_TWO | {"snr_db": 46}, "plain"),
    "two selective relays, deeper": (_TWO | {"snr_db": 63}, "plain"),
    "one selective relay": ({"network": {"relays": 1}, "snr_db": 65}, None),
    "two-way P1": ({"protocol": "two-way", "snr_db": 70}, None),
    "ILB, two relays": (_TWO | _IDEAL | {"snr_db": 45}, "ber_ilb"),
    "ILB, two-way P1": (_IDEAL | {"protocol": "two-way", "snr_db": 66}, "ber_ilb"),
    "UWB, ideal": (_UWB | {"channel": {"type": "uwb", "model": "ideal"}, "snr_db": 15.5}, None),
    "UWB, CM1": (_UWB | {"snr_db": 24}, None),
}


def _point(scenario: dict[str, Any], precision: float, **changes: Any) -> PointResult:
    stop = {"precision": precision, "max_symbols": 1e11}
    return netrelay.simulate(scenario | changes | {"stop": stop}).points[0]


def report() -> None:
    for name, (scenario, check) in CASES.items():
        point = _point(scenario, 0.1, sampling="importance")
        ber, each = point.metrics["ber"], point.symbols / point.frames
        # Plain frames for the same precision, from the weighted rate of frames with errors. Bursts
        # of unequal length would need more, so this is the least.
        frames = (ber.value / ber.stderr) ** 2 / point.metrics["fer"].value
        plain_seconds = frames * each / cpu_rate(scenario, 2e7)
        print(
            f"{name:30} BER {ber.value:.2e} +-{ber.precision:4.0%} in {point.cpu_seconds:4.1f} s, "
            f"pilot included; plain would take over {plain_seconds / point.cpu_seconds:.0f} x"
        )
        if check == "plain":
            plain = _point(scenario, 0.1, seed=1)
            own = plain.metrics["ber"]
            print(f"{'plain':>30} BER {own.value:.2e} +-{own.precision:4.0%}", end=" ")
            cost = plain.cpu_seconds * own.precision**2 / (point.cpu_seconds * ber.precision**2)
            print(f"in {plain.cpu_seconds:.1f} s, or {cost:.0f} x at equal precision")
        elif check:
            print(
                f"{'exact':>30} BER {netrelay.analyze(scenario).points[0].metrics[check].value:.2e}"
            )
