"""Multiple-differential relaying of UWB impulse radio."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import Any

from matplotlib.figure import Figure as Plot

from netrelay.papers import uwb_pictures
from netrelay.papers.bench import Bench, Run
from netrelay.papers.catalogue import Claim, Figure, Measure, Paper, stating
from netrelay.papers.drawings import differences, rates, with_formula
from netrelay.papers.measures import (
    Line,
    difference,
    exact,
    formula,
    greatest,
    known,
    least,
    ratio,
    reading_of,
    size,
)
from netrelay.papers.uwb_snr import snr_about_nominal_gain
from netrelay.papers.verdicts import (
    Expected,
    about,
    above,
    alike,
    below,
    computed,
    negligible_db,
    simulated_db,
)
from netrelay.report.curves import Curve, Reading, gather

_NAME = "hamdi-2010"
_SNR, _SNR_NAME = "effective_snr_db", "Effective SNR (dB)"
_DEFINITIONS = {False: "as mean² over variance", True: "as the thesis defines it"}
_SLOW = "curves.Single-differential A&F.stop.max_symbols"
_RECEIVER = Run(f"{_NAME}-fig-6-2")
_SHARES, _HOPS = (Run(f"{_NAME}-fig-6-{n}") for n in (3, 8))
# Uncoded, the BER does not depend on the frame's length, and short frames meet more channels.
_UNCODED = Run(
    f"{_NAME}-fig-6-4",
    {
        "snr_db": {"from": 2, "to": 20, "step": 3},
        "frame.symbols": 20,
        "stop": {"precision": 0.2, "max_symbols": 4e5},
        _SLOW: 2e4,
    },
    {"frame.symbols": 20, "stop": {"precision": 0.05, "max_symbols": 3e6}},
)
_HARD, _SOFT = (
    Run(
        f"{_NAME}-fig-6-{n}",
        {
            "snr_db": [3, 5, 6, 7, 8, 12, 16, 20],
            "stop": {"precision": 0.3, "max_symbols": 2e6},
            _SLOW: 1.6e4,
        },
        {"stop": {"precision": 0.1, "max_symbols": 4e7}},
    )
    for n in (5, 6)
)
_READINGS = Run(
    f"{_NAME}-fig-6-6-power",
    {"snr_db": [4, 5, 6, 7, 8], "stop": {"precision": 0.3, "max_symbols": 2e6}},
    {"stop": {"precision": 0.1, "max_symbols": 4e7}},
)
_POSITION = Run(f"{_NAME}-fig-6-7", {"frame.symbols": 100, "stop.precision": 0.05})
_TABLES = {n: Run(f"{_NAME}-table-6-{n}") for n in (1, 2)}
_POWERS = {"recursive": "formula", "optimized": "search", "equal": "equal"}
# By hop lengths: the formula's shares but the last, and the SNR with each of `_POWERS`.
_PRINTED = {
    1: {
        "0.1-0.1-0.8": ([0.11, 0.06], ["14.95", "14.99", "10.36"]),
        "0.1-0.2-0.7": ([0.12, 0.18], ["15.52", "15.59", "12.53"]),
        "0.1-0.6-0.3": ([0.09, 0.75], ["13.73", "13.69", "10.54"]),
        "0.33-0.33-0.33": ([0.52, 0.30], ["14.20", "14.24", "13.63"]),
        "0.4-0.4-0.2": ([0.59, 0.34], ["12.90", "12.93", "11.40"]),
    },
    2: {
        "0.25-0.25-0.25-0.25": ([0.52, 0.27, 0.14], ["15.38", "15.40", "13.95"]),
        "0.1-0.3-0.2-0.4": ([0.11, 0.52, 0.11], ["17.48", "17.48", "16.00"]),
    },
}
_UNFADED = (
    "A frame sees one channel, so over CM1 the BER is set by its weak draws, which a code cannot "
    "repair. The thesis's figure comes near only on the ideal channel."
)
_RAKE = (
    "Over the same channel the Rake, which knows that channel, is better at every SNR simulated. "
    "A&F overtakes it only if A&F alone is given the ideal channel."
)
_TWO_DEFINITIONS = (
    "The thesis does not say how it measured the SNR. Its formula leaves out a bias, which arises "
    "because consecutive correlator outputs share a window's noise. Mean² over variance counts "
    "that bias as signal, and the thesis's definition counts it as noise. Either way the gap "
    "closes as the hops grow stronger."
)
_REPEATED_NOISE = (
    "The thesis does not say what this relay repeats or how it sets its gain. netrelay's repeats "
    "its whole filtered input, and so spends its power on 70 ns of noise for each pulse. With a "
    "free, noiseless first hop it would beat the direct link."
)
_DF_POWER = (
    "The thesis finds D&F's power by simulation, but does not say at which SNR, or whether it "
    "searched again with the code. On the ideal channel A&F is ahead if D&F keeps the source's "
    "share of 0.022 that is best uncoded at 9 dB. It is behind if the share is searched for at "
    "each point, whether or not the relay decodes."
)
_TOO_HIGH = (
    "All fifteen printed SNRs are 2 to 3 dB above the formula that matches Table 6.2. The cause "
    "is not known."
)
_BEATS_RAKE = "At high SNR, A&F beats a Rake with three fingers"
_NEAR_BEST = "The formula's power shares are near the best"


def _versus(
    run: Run, top: str, bottom: str, snr_db: int, expected: Expected, reason: str = ""
) -> Claim:
    measure = ratio(Line(run, top).at(snr_db), Line(run, bottom).at(snr_db))
    return Claim(f"BER of {top} over {bottom}, at {snr_db} dB", expected, measure, reason)


def _receiver_loss(windows_ns: Sequence[float], bands_ghz: Sequence[int]) -> Measure:
    def snr(window_ns: float, band_ghz: int) -> Measure:
        return formula(_RECEIVER, f"detector.bandwidth_ghz = {band_ghz}", _SNR, window_ns)

    return difference(greatest([snr(t, w) for t in windows_ns for w in bands_ghz]), snr(5.25, 5))


def _simulated_snrs(bench: Bench, run: Run, nominal: bool) -> dict[str, Curve[Any]]:
    """By the thesis's definition if `nominal`, and otherwise netrelay's `effective_snr_db`."""
    points = bench.results(run).points
    if nominal:
        rows = zip(points, bench.totals(run), bench.analysis(run).points, strict=True)
        points = [
            replace(point, metrics={_SNR: snr_about_nominal_gain(totals, own.metrics[_SNR].value)})
            for point, totals, own in rows
        ]
    return gather(points, _SNR, None)


def _formula_gaps(run: Run, hops: str) -> list[Claim]:
    def measure(nominal: bool, bench: Bench) -> Reading:
        formulas = bench.analysis(run).curves(_SNR)
        gaps = [
            size(difference(known(reading_of(simulated)), known(exact(predicted.value))))
            for label, curve in _simulated_snrs(bench, run, nominal).items()
            for simulated, predicted in zip(curve.y, formulas[label].y, strict=True)
            if predicted.value > 0
        ]
        return greatest(gaps)(bench)

    claims = (
        Claim(
            f"Largest gap to the formula at effective SNRs over 0 dB, {words} (dB)",
            negligible_db("they agree"),
            partial(measure, nominal),
            our_choice=_TWO_DEFINITIONS,
        )
        for nominal, words in _DEFINITIONS.items()
    )
    return stating(f"The effective SNR's formula fits simulation over {hops}", *claims)


def _loss_of_recursive(run: Run) -> Claim:
    def measure(bench: Bench) -> Reading:
        curves = bench.analysis(run).curves(_SNR).values()
        losses = [max(y.value for y in c.y) - c.y[c.x.index("recursive")].value for c in curves]
        return exact(max(losses))

    quantity = "Most SNR that the formula's shares lose (dB)"
    return Claim(quantity, negligible_db("near the best"), measure, statement=_NEAR_BEST)


def _draw_shares(nominal: bool, bench: Bench, run: Run) -> Plot:
    analysis = bench.analysis(run)
    chosen = analysis.curves("power_share_1")

    def by_share(curve: Curve[Any]) -> Curve[Any]:
        own = chosen[curve.label].y[0].value
        shares = [own if x == "recursive" else x["shares"]["S"] for x in curve.x]
        return Curve(curve.label, None, shares, curve.y)

    simulated = [by_share(curve) for curve in _simulated_snrs(bench, run, nominal).values()]
    formulas = [by_share(curve) for curve in analysis.curves(_SNR).values()]
    title = f"{bench.scenario(run).title}, {_DEFINITIONS[nominal]}"
    plot = with_formula(title, simulated, formulas, "The source's share; × is (3.24)", _SNR_NAME)
    axes = plot.axes[0]
    axes.set_ylim(-10, 10)
    for curve in formulas:
        axes.plot(curve.x[-1], curve.y[-1].value, "kx", markersize=9, zorder=3)
    return plot


def _draw_hops(nominal: bool, bench: Bench, run: Run) -> Plot:
    simulated, formulas = _simulated_snrs(bench, run, nominal), bench.analysis(run).curves(_SNR)
    title = f"{bench.scenario(run).title}, {_DEFINITIONS[nominal]}"
    x_name = "$E_g/N_0$, per pulse (dB)"
    return with_formula(title, [*simulated.values()], [*formulas.values()], x_name, _SNR_NAME)


def _draw_soft(bench: Bench, run: Run) -> Plot:
    # The quick curve's own search sees too few errors here to find the best share.
    bench.points(run, "D&F, ideal channel", [6])
    return rates()(bench, run)


def _draw_power_readings(bench: Bench, run: Run) -> Plot:
    return rates()(bench, _READINGS)


def _ahead_of(label: str) -> Claim:
    measure = ratio(Line(_READINGS, "A&F").at(6), Line(_READINGS, label).at(6))
    quantity = f"Ideal channel: BER of A&F over {label}, at 6 dB"
    return Claim(quantity, below(1, "lower"), measure, our_choice=_DF_POWER)


def _middle(label: str) -> Claim:
    line = Line(_POSITION, label)
    measure = ratio(line.at(0.5), least([line.at(step / 10) for step in range(1, 10)]))
    return Claim(f"{label}: BER at the mid-point over the least", alike("the best"), measure)


def _table(number: int, hop_count: str, reason: str = "") -> Figure:
    run, rows = _TABLES[number], _PRINTED[number]

    def share_error(bench: Bench) -> Reading:
        errors = [
            formula(run, hops, f"power_share_{node}", "recursive")(bench).value - printed
            for hops, (shares, _) in rows.items()
            for node, printed in enumerate(shares, 1)
        ]
        return exact(max(map(abs, errors)))

    snrs = [
        Claim(f"{hops}, {name} (dB)", simulated_db(db), formula(run, hops, _SNR, power), reason)
        for hops, (_, printed) in rows.items()
        for (power, name), db in zip(_POWERS.items(), printed, strict=True)
    ]
    to_two_decimals = computed("0.00")._replace(printed="none")
    shares = Claim("Largest difference from a printed share", to_two_decimals, share_error)
    claims = [
        *stating("The formula gives the printed power shares", shares),
        _loss_of_recursive(run),
        *stating(f"The effective SNRs printed for {hop_count} hops", *snrs),
    ]
    return Figure(f"table-6-{number}", run, [differences(snrs)], claims, "On the ideal channel.")


_FIGURES = [
    Figure(
        "fig-2-3",
        _RECEIVER,
        [uwb_pictures.realisations],
        title="A hundred CM1 channels",
    ),
    Figure(
        "fig-2-4",
        _RECEIVER,
        [uwb_pictures.delay_profile],
        title="CM1's mean power against delay",
    ),
    Figure("fig-6-1", _RECEIVER, [uwb_pictures.pulse], title="The pulse"),
    Figure(
        "fig-6-2",
        _RECEIVER,
        [uwb_pictures.spectrum],
        stating(
            "A window of 5.25 ns and a filter of 5 GHz are the best",
            Claim(
                "Effective SNR that a 5.25 ns window loses to the best, at 9 dB (dB)",
                negligible_db("optimal"),
                _receiver_loss([2, 3, 4, 5.25, 6, 7, 8, 10, 14], [5]),
            ),
            Claim(
                "Effective SNR that a 5 GHz filter loses to the best, at 9 dB (dB)",
                negligible_db("optimal"),
                _receiver_loss([5.25], [3, 4, 5, 6, 7]),
            ),
        ),
        "The thesis does not say at which SNR it chose these. This is one link at the 9 dB of "
        "Fig. 6.3, with CM1's mean captured energy. The best window grows with the SNR, "
        "and over two hops the loss is 0.33 dB, just outside the range.",
        title="The pulse's spectrum, and the receiver chosen for it",
    ),
    Figure(
        "fig-6-3",
        _SHARES,
        [partial(_draw_shares, nominal) for nominal in _DEFINITIONS],
        [*_formula_gaps(_SHARES, "two hops"), _loss_of_recursive(_SHARES)],
        "On the ideal channel.",
    ),
    Figure(
        "fig-6-4",
        _UNCODED,
        [rates()],
        [
            *stating(
                "A&F beats the direct link",
                _versus(_UNCODED, "A&F", "Direct", 17, below(1, "lower")),
            ),
            *stating(
                "Single-differential A&F loses much to double-differential A&F",
                _versus(_UNCODED, "Single-differential A&F", "A&F", 14, above(1, "higher")),
            ),
            replace(
                _versus(_UNCODED, "Single-differential A&F", "Direct", 14, below(1, "lower")),
                statement="Single-differential A&F beats the direct link",
                our_choice=_REPEATED_NOISE,
            ),
            Claim(
                "Gain of D&F over A&F at 1e-2 (dB)",
                about("0.5", 0.5),
                Line(_UNCODED, "D&F")
                .crossing(1e-2, 14, 3)
                .gain_over(Line(_UNCODED, "A&F").crossing(1e-2, 14, 3)),
                statement="Uncoded, D&F gains about 0.5 dB on A&F",
            ),
            *stating(
                _BEATS_RAKE,
                _versus(_UNCODED, "A&F", "3-finger Rake, A&F", 17, below(1, "lower"), _RAKE),
            ),
            *stating(
                "A Rake with five fingers beats A&F",
                _versus(_UNCODED, "A&F", "5-finger Rake, A&F", 12, above(1, "higher")),
            ),
        ],
    ),
    Figure(
        "fig-6-5",
        _HARD,
        [rates()],
        [
            *(
                Claim(
                    f"{label}: BER at 8 dB",
                    below(10**-4.5, "of the order of 1e-5"),
                    Line(_HARD, label).at(8),
                    _UNFADED,
                    "With hard decoding, the BER is of the order of 1e-5 by 8 dB",
                )
                for label in ("A&F", "A&F, ideal channel")
            ),
            *stating(
                _BEATS_RAKE,
                _versus(_HARD, "A&F", "3-finger Rake, A&F", 14, below(1, "lower"), _RAKE),
            ),
        ],
    ),
    Figure(
        "fig-6-6",
        _SOFT,
        [_draw_soft, _draw_power_readings],
        [
            Claim(
                "A&F, ideal channel: gain over hard decoding at 1e-5 (dB)",
                above(1, "over 1"),
                Line(_SOFT, "A&F, ideal channel")
                .crossing(1e-5, 6.5, 0.25)
                .gain_over(Line(_HARD, "A&F, ideal channel").crossing(1e-5, 8, 0.25)),
                statement="Soft decoding gains over 1 dB",
            ),
            *stating(
                "With soft decoding, A&F beats D&F",
                *map(_ahead_of, ("D&F, share 0.022", "D&F, share searched", "D&F that decodes")),
                replace(_versus(_SOFT, "A&F", "D&F", 14, below(1, "lower")), our_choice=_DF_POWER),
            ),
        ],
        "Section 2.4 of the thesis has D&F relays decode the code, but its remarks on this figure "
        "blame the relay's unreliable decisions. D&F here forwards decisions, unless a curve says "
        "that it decodes. That relay needs the data, so each hop is then encoded differentially "
        "on its own, and it decodes from soft values.",
    ),
    Figure(
        "fig-6-7",
        _POSITION,
        [rates()],
        stating("The relay is best at the mid-point", _middle("CM1"), _middle("Ideal channel")),
    ),
    Figure(
        "fig-6-8",
        _HOPS,
        [partial(_draw_hops, nominal) for nominal in _DEFINITIONS],
        _formula_gaps(_HOPS, "three and four hops"),
        "On the ideal channel.",
    ),
    _table(1, "three", _TOO_HIGH),
    _table(2, "four"),
]
PAPER = Paper(
    _NAME,
    "Hamdi 2010",
    'M. Hamdi, "Multiple-differential encoding for multi-hop amplify-and-forward relaying in '
    'IR-UWB systems", 2010.',
    _FIGURES,
    "The thesis names the channel CM1, and that is used, with the standard's 3 dB of shadowing, "
    "unless a curve says otherwise. Its printed numbers come out only on an ideal channel, which "
    "puts all of a pulse's energy in the window and has no shadowing.",
)
