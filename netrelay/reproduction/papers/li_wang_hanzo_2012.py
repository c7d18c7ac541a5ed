"""Successive relaying with interference suppression and a turbo receiver."""

import numpy as np
from matplotlib.figure import Figure as Plot

from netrelay.report.curves import Reading
from netrelay.report.information import ExitChart
from netrelay.report.information_plots import capacity_figure, exit_figure
from netrelay.reproduction.bench import Bench, Run
from netrelay.reproduction.catalogue import Claim, Figure, Measure, Paper
from netrelay.reproduction.drawings import lines, rates
from netrelay.reproduction.measures import Line, difference, linear_crossing, reading_of
from netrelay.reproduction.verdicts import Expected, about, above, below, cliff_db, rounded

_NAME = "li-wang-hanzo-2012"
_SHORT = {"frame.symbols": 12500}
_CAPACITY, _OUTER, _SWAPPED, _FORGETTING, _DESTINATION_CHART, _RELAY_CHART = (
    Run(f"{_NAME}-fig-{number}", _SHORT) for number in ("3", "4a", "5a", "5b", "6", "8")
)
_DESTINATION = Run(
    f"{_NAME}-fig-7",
    {"frame.symbols": 6000, "protocol.train": 4, "snr_db": [-6.5, -6, -5.5, -5, -4.5, -4]},
)
_RELAY = Run(
    f"{_NAME}-fig-8-cliff", {**_SHORT, "snr_db": [0, 0.55, 1, 2, 2.5, 3], "stop.frames": 32}
)
_OUR_SECCC = (
    "The paper gives neither the SECCC's polynomials nor its structure. netrelay's reading of it "
    "returns far less than the RSC for priors of 0.5 to 0.6 bit (Fig. 4a), which closes the "
    "tunnel. So this may be netrelay's fault and not the paper's."
)


def _chart(bench: Bench, run: Run, label: str) -> ExitChart:
    return next(chart for chart in bench.exit_charts(run) if chart.curve == label)


def _area(run: Run, label: str) -> Measure:
    def measure(bench: Bench) -> Reading:
        # The points share their frames, so their margins add.
        chart = _chart(bench, run, label)
        return Reading(*np.trapezoid(np.array(chart.inner), chart.priors, axis=0).tolist())

    return measure


def _areas(run: Run, first: str, second: str, expected: Expected) -> Claim:
    measure = difference(_area(run, first), _area(run, second))
    return Claim(f"Area under the curve: {first} less {second}", expected, measure)


def _outer(label: str) -> Measure:
    def measure(bench: Bench) -> Reading:
        chart = _chart(bench, _OUTER, label)
        return chart.outer[chart.priors.index(0.6)]

    return measure


def _cliff(run: Run, code: str) -> Measure:
    def measure(bench: Bench) -> Reading:
        curve = bench.results(run).curves("fer")[code]
        return linear_crossing(curve.x, [reading_of(rate) for rate in curve.y], 0.5)

    return measure


def _cliffs(run: Run, printed: str) -> list[Claim]:
    quantity = "SNR at which half the frames decode (dB)"
    return [
        Claim(f"SECCC: {quantity}", cliff_db(printed), _cliff(run, "SECCC"), _OUR_SECCC),
        Claim(f"RSC in its place: {quantity}", cliff_db(printed), _cliff(run, "RSC")),
    ]


def _capacity_limit(bench: Bench) -> Reading:
    points = [point for point in bench.capacities(_CAPACITY) if point.curve == "No interference"]
    snrs_db = [point.params["snr_db"] for point in points]
    return linear_crossing(snrs_db, [point.bits_per_symbol for point in points], 1)


def _draw_capacity(bench: Bench, run: Run) -> Plot:
    return capacity_figure(bench.scenario(run).title, bench.capacities(run))


def _draw_charts(bench: Bench, run: Run) -> Plot:
    return exit_figure(bench.scenario(run).title, bench.exit_charts(run))


def _draw_outer(bench: Bench, run: Run) -> Plot:
    series = {str(c.curve): (c.priors, [y.value for y in c.outer]) for c in bench.exit_charts(run)}
    names = "Prior of the outer decoder (bits)", "Its extrinsic output (bits)"
    return lines(bench.scenario(run).title, series, *names, xlim=(0, 1), ylim=(0, 1.01))


def _draw_inner(bench: Bench, run: Run) -> Plot:
    series = {str(c.curve): (c.priors, [y.value for y in c.inner]) for c in bench.exit_charts(run)}
    names = "Prior of the inner stages (bits)", "Their extrinsic output (bits)"
    return lines(bench.scenario(run).title, series, *names, xlim=(0, 1))


def _draw_relay_cliff(bench: Bench, run: Run) -> Plot:
    return rates("fer", least_events=0)(bench, _RELAY)


_FIGURES = [
    Figure(
        "fig-3",
        _CAPACITY,
        [_draw_capacity],
        note="The paper's capacity assumes that the interference is cancelled.",
    ),
    Figure(
        "fig-4a",
        _OUTER,
        [_draw_outer],
        [
            Claim(
                "Output for a prior of 0.6 bit: two iterations less one",
                above(0, "better"),
                difference(_outer("SECCC, I = 2"), _outer("SECCC, I = 1")),
            )
        ],
    ),
    Figure(
        "fig-4b",
        None,
        note="The figure varies the SECCC's puncturing rate. The paper does not say how that sets "
        "the code's rate, and at a fixed rate it needs mother codes that netrelay does not have.",
    ),
    Figure(
        "fig-5a",
        _SWAPPED,
        [_draw_inner],
        [
            _areas(_SWAPPED, "Swapped", f"Both {pair}", above(0, "larger"))
            for pair in ("(0.995, 0.3)", "(0.3, 0.995)")
        ],
        "The paper gives no SNR for Fig. 5; this is -5.5 dB.",
    ),
    Figure(
        "fig-5b",
        _FORGETTING,
        [_draw_inner],
        [
            _areas(_FORGETTING, "μ = 0.6", "μ = 0.9", above(0, "larger")),
            _areas(_FORGETTING, "μ = 0.3", "μ = 0.6", above(0, "larger")),
            _areas(_FORGETTING, "μ = 0.1", "μ = 0.3", rounded("0.0", 0.1, "negligible: ")),
        ],
    ),
    Figure(
        "fig-6",
        _DESTINATION_CHART,
        [_draw_charts],
        [
            Claim(
                f"{name}: frames left wrong by nine iterations",
                below(0.5, "converges"),
                Line(_DESTINATION, code, "fer").at(-5.5),
                reason,
            )
            for name, code, reason in [
                ("SECCC", "SECCC", _OUR_SECCC),
                ("RSC in its place", "RSC", ""),
            ]
        ],
    ),
    Figure(
        "fig-7",
        _DESTINATION,
        [rates(least_events=0), rates("fer", least_events=0)],
        [
            *_cliffs(_DESTINATION, "-5.5"),
            Claim(
                "RSC: that SNR above the one with a capacity of 1 bit a symbol (dB)",
                about("1.0"),
                difference(_cliff(_DESTINATION, "RSC"), _capacity_limit),
                "The paper's (26) and (28) make the covariance too large by the number of "
                "antennas. As printed they put the limit near -6.1 dB, almost 3 dB too high.",
            ),
        ],
    ),
    Figure("fig-8", _RELAY_CHART, [_draw_charts, _draw_relay_cliff], _cliffs(_RELAY, "0.55")),
]
PAPER = Paper(
    _NAME,
    "Li, Wang & Hanzo 2012",
    'L. Li, L. Wang and L. Hanzo, "Differential interference suppression aided three-stage '
    'concatenated successive relaying", 2012.',
    _FIGURES,
    "The paper does not define its SNR. Here each sender has half of it, a reading that was chosen "
    "because the two printed thresholds then come out with a plain RSC. Their agreement is "
    "therefore weak evidence. The quick depth has shorter frames and trains, which soften the "
    "cliffs and move them by a few tenths of a dB.",
)
