"""Two-way selective relaying, with protocols P1 to P7."""

import math

from matplotlib.figure import Figure as Plot

from netrelay.papers.bench import Bench, Run
from netrelay.papers.catalogue import Claim, Figure, Measure, Paper, stating
from netrelay.papers.drawings import differences, lines, rates
from netrelay.papers.measures import (
    Crossing,
    Line,
    difference,
    exact,
    formula,
    formula_crossing,
    greatest,
    ratio,
)
from netrelay.papers.verdicts import (
    Expected,
    above,
    alike,
    below,
    computed,
    rounded,
    simulated_db,
    simulated_slope,
    sparse_db,
)
from netrelay.report.curves import Reading
from netrelay.report.plots import metric_figure

_NAME = "zhang-leib-2023"
_GRID_DB = 4  # the paper's: its ITLB entries are interpolated on this grid
_QUICK = {
    "snr_db": {"from": 0, "to": 64, "step": 8},
    "sampling": "plain",
    "stop": {"frames": None, "max_symbols": 8e6},
}
_CLOSE = {"stop": {"frames": None, "precision": 0.03, "max_symbols": 5e6}}
_DEEP = {"stop": {"precision": 0.15, "max_symbols": 1e7}}
_NUMBERS = {"P1": 9, "P3": 10, "P5": 11, "P2": 12, "P6": 13, "P4": 14, "P7": 15}
_PROTOCOLS = {p: Run(f"{_NAME}-fig-{number}", _QUICK, _CLOSE) for p, number in _NUMBERS.items()}
_REPEATS = Run(f"{_NAME}-fig-16", _QUICK, _CLOSE)
_GATE = Run(f"{_NAME}-fig-17")
_TABLE_2 = Run(f"{_NAME}-table-2", close={"stop": {"precision": 0.04, "max_symbols": 1e7}})
_TABLE_2_DEEP = Run(_TABLE_2.scenario, close=_DEEP)
_TABLE_3 = Run(
    f"{_NAME}-table-3", close={"stop": {"frames": None, "precision": 0.04, "max_symbols": 2e7}}
)
_TABLE_4 = Run(
    f"{_NAME}-table-4", close={"stop": {"frames": None, "precision": 0.03, "max_symbols": 2e7}}
)
_TABLE_5 = Run(f"{_NAME}-table-5", close=_DEEP)

_STARTS_DB = {5e-5: {"calculated": 40, "LB": 36, "LB, gen": 32}, 5e-7: {"LB": 64, "LB, gen": 48}}
_COLUMNS = "calculated", "LB", "LB, gen", "ITLB"
_PRINTED_SNRS = {
    "P1": ("66.88", "65.96", "50.15", "46.89"),
    "P2": ("51.70", "51.58", "40.34", "36.31"),
    "P6": ("43.76", "43.45", "36.28", "30.59"),
    "One-way 1": (None, "63.34", "47.79", "44.59"),
    "One-way 2": (None, "50.09", "38.48", "34.18"),
    "One-way 3": (None, "41.99", "34.80", "28.67"),
}
_PRINTED_LOSSES = {
    ("P5", "One-way 1"): {"LB": "1.83", "LB, gen": "1.78", "ITLB": "1.73", "ILB": "1.76"},
    ("P3", "P5"): {
        "calculated": "1.27",
        "LB": "1.19",
        "LB, gen": "1.27",
        "ITLB": "1.26",
        "ILB": "1.24",
    },
    ("P1", "P5"): {"calculated": "0.65", "LB": "0.88", "LB, gen": "1.06", "ITLB": "0.68"},
}
_PRINTED_FEEDBACK_LOSSES = {
    5e-5: {"One-way 1": "3.92", "P5": "3.97", "P3": "3.89", "P1": "3.79"},
    5e-7: {"P5": "16.16", "P3": "15.9"},
}


def _line(run: Run, label: str) -> Line:
    return Line(run, label, node="A" if label.startswith("P") else None)


def _at_a(protocol: str, label: str = "Calculated ξ") -> Line:
    return Line(_PROTOCOLS[protocol], label, node="A")


def _bound(run: Run, network: str, bound: str, target: float) -> Measure:
    return formula_crossing(run, f"{network}, LB", f"ber_{bound.lower()}", target)


def _table_2(network: str, column: str, target: float = 5e-5) -> Crossing:
    run = _TABLE_2 if target > 1e-5 else _TABLE_2_DEEP
    start = _STARTS_DB[target][column]
    return _line(run, f"{network}, {column}").crossing(target, start, _GRID_DB)


def _loss(worse: str, better: str, column: str, printed: str) -> Claim:
    quantity = f"{worse} behind {better} at 5e-5, {column} (dB)"
    if column in ("ITLB", "ILB"):
        snrs = (_bound(_TABLE_2, network, column, 5e-5) for network in (worse, better))
        return Claim(
            quantity,
            computed(printed),
            difference(*snrs),
            statement="The losses between protocols, by the bounds",
        )
    measure = _table_2(better, column).gain_over(_table_2(worse, column))
    return Claim(
        quantity,
        simulated_db(printed),
        measure,
        statement="The losses between protocols, simulated",
    )


def _feedback_loss(network: str, target: float, printed: str) -> Claim:
    return Claim(
        f"{network}: LB behind LB, gen at {target:.0e} (dB)".replace("e-0", "e-"),
        (simulated_db if target > 1e-5 else sparse_db)(printed),
        _table_2(network, "LB, gen", target).gain_over(_table_2(network, "LB", target)),
        statement="The losses to feeding back decisions",
    )


def _steepest(line: Line) -> Measure:
    def measure(bench: Bench) -> Reading:
        slopes, snr_db = [], 12
        while line.at(snr_db + _GRID_DB)(bench).value >= 2e-5:  # the end of the paper's waterfall
            slopes.append(line.slope(snr_db, snr_db + _GRID_DB))
            snr_db += _GRID_DB
        return greatest(slopes)(bench)

    return measure


def _table_4(network: str) -> Crossing:
    return _line(_TABLE_4, network).crossing(1e-3, 24, _GRID_DB)


def _table_5(network: str, column: str) -> Crossing:
    start = float(_PRINTED_SNRS[network][_COLUMNS.index(column)] or "nan")
    return _line(_TABLE_5, f"{network}, {column}").crossing(5e-7, start, _GRID_DB)


def _entry(network: str, column: str, printed: str) -> Claim:
    quantity = f"{network}, {column} (dB)"
    if column == "ITLB":
        return Claim(
            quantity,
            computed(printed),
            _bound(_TABLE_5, network, column, 5e-7),
            statement="The SNRs at a BER of 5e-7, by ITLB",
        )
    return Claim(
        quantity,
        sparse_db(printed),
        _table_5(network, column),
        statement="The SNRs at a BER of 5e-7, simulated",
    )


def _draw_two_way(bench: Bench, run: Run) -> Plot:
    return metric_figure(bench.scenario(run).title, bench.points_so_far(run), "ber", "A")


def _draw_one_way(bench: Bench, run: Run) -> Plot:
    return metric_figure(bench.scenario(run).title, bench.points_so_far(run), "ber", "D")


def _no_upturn(protocol: str) -> Claim:
    measure = ratio(_at_a(protocol).at(72), _at_a(protocol).at(56))
    return Claim(
        "BER at 72 dB over that at 56 dB",
        below(1, "falls"),
        measure,
        statement="Regularized taps leave no upturn",
    )


def _no_floor(protocol: str) -> Claim:
    return Claim(
        "BER at 88 dB",
        below(5e-8, "no floor above 5e-8"),
        _at_a(protocol).at(88),
        statement="No protocol has a floor above 5e-8",
    )


def _gap_to_itlb(protocol: str) -> Measure:
    bound = formula(_PROTOCOLS[protocol], "LB, gen", "ber_itlb", 48)
    return ratio(_at_a(protocol, "LB, gen").at(48), bound)


def _equation_71(snr_db: float, nodes: int = 3) -> float:
    """The threshold for one sample, as an amplitude, where `nodes` share the power equally."""
    snr = 10 ** (snr_db / 10) / nodes
    return math.sqrt((1 + 1 / snr) * math.log1p(snr))


def _repeating(protocol: str, fewer: str) -> list[Claim]:
    def gated_alone(name: str) -> Measure:
        # A threshold given as a number tests each copy. P4 and P1 then differ by only 2%.
        changes = {"detector.threshold": _equation_71(16), "stop": {"frames": 1e5}}
        return Line(_PROTOCOLS[name].variant("gated-alone", changes), "Calculated ξ", node="A").at(
            16
        )

    return [
        *stating(
            "At low SNR, the repeats of P4 and P7 do worse than P1",
            Claim(
                "BER over that of P1, at 16 dB",
                above(1, "higher"),
                ratio(_at_a(protocol).at(16), _at_a("P1").at(16)),
                "With the joint gate of the paper's (68), repeats do better than P1, here and in "
                "an independent implementation. The printed order appears if each copy is gated "
                "alone, by (71).",
            ),
            Claim(
                "The same, but with each copy gated alone",
                above(1, "higher"),
                ratio(gated_alone(protocol), gated_alone("P1")),
            ),
        ),
        Claim(
            f"LB, gen over ITLB at 48 dB, relative to {fewer}'s",
            above(1, "larger"),
            ratio(_gap_to_itlb(protocol), _gap_to_itlb(fewer)),
            statement="Each repeat widens the gap to ITLB",
        ),
    ]


def _repeats(top: str, bottom: str, relay: str, expected: Expected) -> Claim:
    lines = (_line(_REPEATS, protocol + relay).at(48) for protocol in (top, bottom))
    return Claim(f"BER of {top} over {bottom} at 48 dB{relay}", expected, ratio(*lines))


def _characteristics(bench: Bench) -> dict[str, tuple[list[float], list[float]]]:
    analysis = bench.analysis(_GATE)
    alarms, misses = (analysis.curves(name, "A") for name in ("false_alarm_R1", "miss_R1"))
    return {
        label: ([y.value for y in alarms[label].y], [1 - y.value for y in misses[label].y])
        for label in alarms
    }


def _draw_gate(bench: Bench, run: Run) -> Plot:
    names = "Probability of a false alarm", "Probability of detection"
    return lines(bench.scenario(run).title, _characteristics(bench), *names)


def _best_threshold(bench: Bench) -> Reading:
    alarms, detections = _characteristics(bench)["snr_db = 20"]
    leads = [detection - alarm for alarm, detection in zip(alarms, detections, strict=True)]
    thresholds = bench.analysis(_GATE).curves("miss_R1", "A")["snr_db = 20"].x
    return exact(thresholds[leads.index(max(leads))])


_TABLE_2_CLAIMS = [
    *(_loss(*pair, *entry) for pair, row in _PRINTED_LOSSES.items() for entry in row.items()),
    *(
        _feedback_loss(network, target, printed)
        for target, row in _PRINTED_FEEDBACK_LOSSES.items()
        for network, printed in row.items()
    ),
]
_TABLE_5_CLAIMS = [
    _entry(network, column, printed)
    for network, row in _PRINTED_SNRS.items()
    for column, printed in zip(_COLUMNS, row, strict=True)
    if printed
]
_CLAIMS = {
    "P1": [
        Claim(
            "BER at A over that at B, at 32 dB",
            alike("close"),
            ratio(_at_a("P1").at(32), Line(_PROTOCOLS["P1"], "Calculated ξ", node="B").at(32)),
            statement="Both terminals have about the same BER",
        ),
        _no_upturn("P1"),
    ],
    "P3": [_no_upturn("P3")],
    "P5": [_no_upturn("P5")],
    "P4": _repeating("P4", "P1"),
    "P7": _repeating("P7", "P4"),
}
_FIGURES = [
    *(
        Figure(
            f"fig-{number}",
            _PROTOCOLS[protocol],
            [rates(node="A")],
            [*_CLAIMS.get(protocol, ()), _no_floor(protocol)],
        )
        for protocol, number in _NUMBERS.items()
    ),
    Figure(
        "fig-16",
        _REPEATS,
        [rates(node="A")],
        [
            *stating(
                "At high SNR, repeats harm a selective relay and help one that always sends",
                _repeats("P4", "P1", "", above(1, "higher")),
                _repeats("P7", "P4", "", above(1, "higher")),
                _repeats("P4", "P1", ", always sends", below(1, "lower")),
                _repeats("P7", "P4", ", always sends", below(1, "lower")),
            ),
            Claim(
                "Slope of P7 less that of P1, from 24 to 32 dB",
                rounded("0")._replace(printed="similar"),
                difference(*(_line(_REPEATS, p).slope(24, 32) for p in ("P7", "P1"))),
                statement="Repeats add no diversity",
            ),
        ],
    ),
    Figure(
        "fig-17",
        _GATE,
        [_draw_gate],
        [
            Claim(
                "The ξ with most detections less false alarms at 20 dB, against eq. (71)",
                rounded(f"{_equation_71(20):.1f}", 0.1),
                _best_threshold,
                statement="Eq. (71) gives the best threshold",
            )
        ],
    ),
    Figure(
        "table-2",
        _TABLE_2,
        [differences(_TABLE_2_CLAIMS)],
        _TABLE_2_CLAIMS,
        "The table's body was not available. These are the differences that the text quotes.",
    ),
    Figure(
        "table-3",
        _TABLE_3,
        [_draw_two_way],
        [
            Claim(
                f"{p}: steepest slope",
                simulated_slope(printed),
                _steepest(_line(_TABLE_3, p)),
                statement="The diversity orders of P1, P2 and P6",
            )
            for p, printed in {"P1": "1.21", "P2": "1.72", "P6": "2.17"}.items()
        ],
    ),
    Figure(
        "table-4",
        _TABLE_4,
        [_draw_two_way, _draw_one_way],
        [
            *(
                Claim(
                    f"Gain of P6 over {p} (dB)",
                    simulated_db(printed),
                    _table_4("P6").gain_over(_table_4(p)),
                    statement="The gains of three relays at a BER of 1e-3",
                )
                for p, printed in {"P2": "1.78", "P1": "5.80"}.items()
            ),
            Claim(
                "Loss against one-way relaying: P1's less P6's (dB)",
                above(0, "positive"),
                difference(
                    _table_4("One-way 1").gain_over(_table_4("P1")),
                    _table_4("One-way 3").gain_over(_table_4("P6")),
                ),
                statement="More relays narrow the loss against one-way relaying",
            ),
        ],
        "The table's body was not available. Its one-way thresholds are from another paper, and "
        "the calculated one stands in for them.",
    ),
    Figure(
        "table-5",
        _TABLE_5,
        [differences(_TABLE_5_CLAIMS), _draw_two_way, _draw_one_way],
        _TABLE_5_CLAIMS,
        "The gains and losses that the text quotes from this table are differences of its entries.",
    ),
]
PAPER = Paper(
    _NAME,
    "Zhang & Leib 2023",
    'J. Zhang and H. Leib, "Bidirectional selective detect-and-forward (DetF) multi-relay systems '
    'with regularized WDFDC receivers", 2023.',
    _FIGURES,
    "Claims are measured at terminal A, with the calculated threshold unless they name a bound. "
    "SNRs are interpolated on a 4 dB grid, as the paper's are.",
)
