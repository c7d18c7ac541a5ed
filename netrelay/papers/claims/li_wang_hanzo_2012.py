"""Successive relaying with interference suppression and a turbo receiver."""

import math

import numpy as np
from matplotlib.figure import Figure as Plot

from netrelay.analysis.window_capacity import window_information
from netrelay.papers.bench import Bench, Run
from netrelay.papers.catalogue import Claim, Figure, Measure, Paper, stating
from netrelay.papers.drawings import lines, rates
from netrelay.papers.measures import Line, difference, linear_crossing, reading_of
from netrelay.papers.verdicts import (
    Expected,
    about,
    above,
    below,
    cliff_db,
    rounded,
    unquantified,
)
from netrelay.report.curves import Reading
from netrelay.report.information import Capacity, ExitChart
from netrelay.report.information_plots import capacity_figure, exit_figure
from netrelay.scenario.building import build_system
from netrelay.scenario.loading import Point

_NAME = "li-wang-hanzo-2012"
_SHORT = {"frame.symbols": 12500}
_CAPACITY, _OUTER, _PUNCTURED, _SWAPPED, _FORGETTING, _DESTINATION_CHART, _RELAY_CHART = (
    Run(f"{_NAME}-fig-{number}", _SHORT) for number in ("3", "4a", "4b", "5a", "5b", "6", "8")
)
_DESTINATION = Run(
    f"{_NAME}-fig-7",
    {"frame.symbols": 6000, "protocol.train": 4, "snr_db": [-6.5, -6, -5.5, -5, -4.5, -4]},
)
_RELAY = Run(
    f"{_NAME}-fig-8-cliff", {**_SHORT, "snr_db": [0.55, 1, 1.5, 2, 2.5, 3, 3.5], "stop.frames": 32}
)
_FITTED = "SECCC, memory 2 (fitted)"
_FITTED_BER = 0.05  # on the cliff, since a frame that fails has a BER of 0.1 to 0.25
_PRINTED = "(23) to (28) as printed"
_CORRECTED = "(23) with the right density"
_WINDOWS = 4000  # of each stream, which gives the SNR of a capacity to about 0.1 dB

_OUR_SECCC = (
    "The paper gives neither the SECCC's polynomials nor its structure. netrelay's decoder agrees "
    "with an independent one, but no reading with the printed memory of 6 was found that reaches "
    "the thresholds. Memory 2 comes closer, and was chosen for that, so it has no verdict."
)
_OUR_RSC = "A plain RSC is not the paper's code, and the paper does not define its SNR."
_OUR_MOTHER_CODES = "The paper does not say how p sets the encoder, nor give its polynomials."
_DESTINATION_CONVERGES = "With faultless relays, the destination converges at -5.5 dB"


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


def _outer_gain(run: Run, first: str, second: str) -> Measure:
    """How much more one outer decoder returns than another, for a prior of 0.6 bit."""

    def output(label: str) -> Measure:
        def measure(bench: Bench) -> Reading:
            chart = _chart(bench, run, label)
            return chart.outer[chart.priors.index(0.6)]

        return measure

    return difference(output(first), output(second))


def _cliff(run: Run, code: str) -> Measure:
    def measure(bench: Bench) -> Reading:
        curve = bench.results(run).curves("fer")[code]
        return linear_crossing(curve.x, [reading_of(rate) for rate in curve.y], 0.5)

    return measure


def _fitted_cliff(run: Run) -> Measure:
    """By the BER, as this code has a floor: frames past its cliff may keep a wrong bit or two."""

    def measure(bench: Bench) -> Reading:
        bits, frames = (bench.results(run).curves(metric)[_FITTED] for metric in ("ber", "fer"))
        pairs = list(zip(bits.y, frames.y, strict=True))
        # A BER's own bound allows for frames with every bit wrong, which a decoder does not give.
        in_bad_frames = max((ber.value / fer.value for ber, fer in pairs if fer.value), default=1)
        bers = [
            reading_of(ber)._replace(high=min(ber.high, fer.high * in_bad_frames))
            for ber, fer in pairs
        ]
        return linear_crossing(bits.x, bers, _FITTED_BER)

    return measure


def _cliffs(run: Run, printed: str) -> list[Claim]:
    quantity, expected = "SNR at which half the frames decode (dB)", cliff_db(printed)
    return [
        Claim(f"SECCC: {quantity}", expected, _cliff(run, "SECCC"), our_choice=_OUR_SECCC),
        Claim(f"RSC in its place: {quantity}", expected, _cliff(run, "RSC"), our_choice=_OUR_RSC),
        Claim(
            f"{_FITTED}: SNR at which the BER is {_FITTED_BER} (dB)",
            unquantified(printed),
            _fitted_cliff(run),
        ),
    ]


def _capacity_by_formula(point: Point, label: str) -> Capacity:
    """(23) adds the information of the source's stream to that of the relay's."""
    system, settings = build_system(point.settings), point.settings
    antennas, rng = system.network.antennas("D"), np.random.default_rng(settings.seed)
    lags = np.arange(float(settings.detector.as_data()["window"]))
    (flow,) = system.plan.schedule.flows
    streams = {branch.stream: branch for branch in system.branches["D", flow]}
    bits = np.zeros(_WINDOWS)
    for branch in streams.values():
        bits += window_information(
            branch.power,
            branch.correlation(lags[:, None] - lags),
            antennas,
            settings.modulation.order,
            rng,
            windows=_WINDOWS,
            inflation=antennas if label == _PRINTED else 1,
        )
    mean, stderr = float(bits.mean()), float(bits.std(ddof=1)) / math.sqrt(_WINDOWS)
    reading = Reading(mean, stderr, mean - 1.96 * stderr, mean + 1.96 * stderr)
    return Capacity(label, point.params, reading)


def _capacities(bench: Bench, label: str) -> list[Capacity]:
    """A curve of the scenario, as the engine measures it, or one from the paper's formulas."""
    if label not in (_PRINTED, _CORRECTED):
        return [point for point in bench.capacities(_CAPACITY) if point.curve == label]
    clean = (p for p in bench.scenario(_CAPACITY).points if p.curve == "No interference")
    return [_capacity_by_formula(point, label) for point in clean]


def _capacity_limit(label: str) -> Measure:
    def measure(bench: Bench) -> Reading:
        points = _capacities(bench, label)
        snrs_db = [point.params["snr_db"] for point in points]
        return linear_crossing(snrs_db, [point.bits_per_symbol for point in points], 1)

    return measure


def _draw_capacity(bench: Bench, run: Run) -> Plot:
    formulas = [*_capacities(bench, _CORRECTED), *_capacities(bench, _PRINTED)]
    return capacity_figure(bench.scenario(run).title, [*bench.capacities(run), *formulas])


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
        stating(
            "Where the capacity reaches the code's 1 bit a symbol",
            *(
                Claim(
                    f"{label}: SNR at 1 bit a symbol (dB)",
                    unquantified("drawn only"),
                    _capacity_limit(label),
                )
                for label in (_PRINTED, _CORRECTED)
            ),
        ),
        "The paper's capacity assumes that the interference is cancelled. Its (23) adds the two "
        "streams' information as if they had independent codebooks, so at high SNR it passes the "
        "2 bits of DQPSK. The other two curves are of the streams together, as the engine delivers "
        "them. A window's reference symbol is not counted.",
    ),
    Figure(
        "fig-4a",
        _OUTER,
        [_draw_outer],
        stating(
            "More iterations within the SECCC improve its EXIT curve",
            Claim(
                "Output for a prior of 0.6 bit: two iterations less one",
                above(0, "better"),
                _outer_gain(_OUTER, "SECCC, I = 2", "SECCC, I = 1"),
            ),
        ),
    ),
    Figure(
        "fig-4b",
        _PUNCTURED,
        [_draw_outer],
        stating(
            "A puncturing rate of 1/2 gives a better EXIT curve than 1/3 or 1/4",
            *(
                Claim(
                    f"Output for a prior of 0.6 bit: p = 1/2 less p = {p}",
                    above(0, "better"),
                    _outer_gain(_PUNCTURED, "p = 1/2", f"p = {p}"),
                    our_choice=_OUR_MOTHER_CODES,
                )
                for p in ("1/3", "1/4")
            ),
        ),
        f"{_OUR_MOTHER_CODES} Here the encoder has rate p and a random share p of its bits is "
        "sent, so the code's rate stays 1/2.",
    ),
    Figure(
        "fig-5a",
        _SWAPPED,
        [_draw_inner],
        stating(
            "Swapping the forgetting factors between the phases beats equal ones",
            *(
                _areas(_SWAPPED, "Swapped", f"Both {pair}", above(0, "larger"))
                for pair in ("(0.995, 0.3)", "(0.3, 0.995)")
            ),
        ),
        "The paper gives no SNR for Fig. 5; this is -5.5 dB.",
    ),
    Figure(
        "fig-5b",
        _FORGETTING,
        [_draw_inner],
        stating(
            "A lower μ raises the inner EXIT curve, but hardly below 0.3",
            _areas(_FORGETTING, "μ = 0.6", "μ = 0.9", above(0, "larger")),
            _areas(_FORGETTING, "μ = 0.3", "μ = 0.6", above(0, "larger")),
            _areas(_FORGETTING, "μ = 0.1", "μ = 0.3", rounded("0.0", 0.1, "negligible: ")),
        ),
    ),
    Figure(
        "fig-6",
        _DESTINATION_CHART,
        [_draw_charts],
        stating(
            _DESTINATION_CONVERGES,
            *(
                Claim(
                    f"{name}: frames left wrong by nine iterations",
                    below(0.5, "converges"),
                    Line(_DESTINATION, code, "fer").at(-5.5),
                    our_choice=choice,
                )
                for name, code, choice in [
                    ("SECCC", "SECCC", _OUR_SECCC),
                    ("RSC in its place", "RSC", _OUR_RSC),
                ]
            ),
        ),
        "The trajectory is a mean over frames. Max-log LLRs are overconfident, so a frame that "
        "fails scores under zero, and the RSC's mean can stay near the start though its tunnel is "
        "open. The chart is of a train's middle frame; the rates include its ends, which meet "
        "less interference.",
    ),
    Figure(
        "fig-7",
        _DESTINATION,
        [rates(least_events=0), rates("fer", least_events=0)],
        [
            *stating(_DESTINATION_CONVERGES, *_cliffs(_DESTINATION, "-5.5")),
            *stating(
                "The destination works within about 1 dB of capacity",
                Claim(
                    "RSC: its cliff above the SNR with a capacity of 1 bit a symbol (dB)",
                    about("1.0"),
                    difference(_cliff(_DESTINATION, "RSC"), _capacity_limit("No interference")),
                    "The paper's (26) and (28) make the covariance too large by the number of "
                    "antennas. As printed they put the limit almost 3 dB too high (Fig. 3).",
                ),
            ),
        ],
    ),
    Figure(
        "fig-8",
        _RELAY_CHART,
        [_draw_charts, _draw_relay_cliff],
        stating("A relay converges at 0.55 dB", *_cliffs(_RELAY, "0.55")),
    ),
]
PAPER = Paper(
    _NAME,
    "Li, Wang & Hanzo 2012",
    'L. Li, L. Wang and L. Hanzo, "Differential interference suppression aided three-stage '
    'concatenated successive relaying", 2012.',
    _FIGURES,
    "The paper does not define its SNR. Here each sender has half of it, a reading that was chosen "
    "because a plain RSC then comes near both printed thresholds. Their agreement is therefore "
    "weak evidence. The detector's soft output is max-log, as from the paper's sphere search. The "
    "quick depth has shorter frames and trains, which soften the cliffs and move them by a few "
    "tenths of a dB.",
)
