"""One-way selective relaying, with plain and regularized taps."""

from collections.abc import Sequence

from matplotlib.figure import Figure as Plot

from netrelay.analysis.findings import Exact
from netrelay.papers.bench import Bench, Run
from netrelay.papers.catalogue import Claim, Figure, Measure, Paper, stating
from netrelay.papers.drawings import by_position, lines, rates, with_formula
from netrelay.papers.measures import Line, exact, least, ratio, reading_of
from netrelay.papers.verdicts import Expected, above, alike, below, plotted_rate
from netrelay.phy.detectors.prediction import Exponent
from netrelay.report.curves import Curve, Reading

_NAME = "zhang-leib-2020"
_SWEEP = {"snr_db": {"from": 0, "to": 88, "step": 8}}
_QUICK = {**_SWEEP, "sampling": "plain", "stop": {"frames": None, "max_symbols": 8e6}}
_CLOSE = {"stop": {"frames": None, "precision": 0.1, "max_symbols": 2e7}}
_LONG = {"stop": {"frames": None, "precision": 0.1, "max_symbols": 1e8}}

_PLAIN = {n: Run(f"{_NAME}-fig-{f}", _QUICK, _CLOSE) for n, f in {1: 3, 2: 11, 3: 12}.items()}
_CURED = {n: Run(f"{_NAME}-fig-{f}", _QUICK, _CLOSE) for n, f in {1: 9, 2: 13, 3: 14}.items()}
_PLAIN_LONG, _CURED_LONG = (Run(f"{_NAME}-fig-{f}", _QUICK, _LONG) for f in (6, 8))
_LOW, _HIGH, _CURED_POSITIONS = (Run(f"{_NAME}-fig-{f}", {"stop.frames": 4e5}) for f in (4, 5, 10))
_EXPONENTS = Run(
    f"{_NAME}-fig-7",
    {"snr_db": [24, 32, 40, 48, 56, 64], "stop": {"frames": None, "max_symbols": 3e7}},
)
_MODEL = Run(f"{_NAME}-fig-15")
_TRIED = [step / 10 for step in range(8)]
_DRAWN_ZERO = 1e-9  # plots leave out an exact 0
_UPTURN = "With plain taps the BER turns up past 56 dB, and falls again only far beyond"
_SPREADING = "With plain taps, errors build up along the frame at high SNR only"
_CURE = "Regularized taps remove the upturn, and cost nothing at low SNR"


def _change(run: Run, label: str, low_db: int, high_db: int) -> Measure:
    return ratio(Line(run, label).at(high_db), Line(run, label).at(low_db))


def _trend(run: Run, label: str, low_db: int, high_db: int, rises: bool) -> Claim:
    return Claim(
        f"{label}: BER at {high_db} dB over that at {low_db} dB",
        above(1, "rises") if rises else below(1, "falls"),
        _change(run, label, low_db, high_db),
        statement=_CURE if run in _CURED.values() else _UPTURN,
    )


def _at_56_db(relays: int, printed: str) -> Claim:
    measure = Line(_PLAIN[relays], "LB").at(56)
    statement = "The printed BERs at 56 dB, with one to three relays"
    return Claim("LB: BER at 56 dB", plotted_rate(printed), measure, statement=statement)


def _gates(snr_db: int, top: str, bottom: str, expected: Expected) -> Claim:
    measure = ratio(Line(_PLAIN[1], top).at(snr_db), Line(_PLAIN[1], bottom).at(snr_db))
    return Claim(f"BER of {top} over {bottom}, at {snr_db} dB", expected, measure)


def _versus(words: str, top: Run, bottom: Run, cases: dict[int, Expected]) -> list[Claim]:
    return [
        Claim(
            f"LB: BER {words}, at {snr_db} dB",
            expected,
            ratio(Line(top, "LB").at(snr_db), Line(bottom, "LB").at(snr_db)),
        )
        for snr_db, expected in cases.items()
    ]


def _cure(cured: Run, plain: Run) -> list[Claim]:
    cases = {24: alike("the same"), 72: below(1, "lower")}
    return stating(_CURE, *_versus("with regularized over plain taps", cured, plain, cases))


def _along(run: Run, snr_db: int, top: int, bottom: int, expected: Expected) -> Claim:
    def at(symbol: int) -> Measure:
        def measure(bench: Bench) -> Reading:
            (point,) = bench.points(run, None, [snr_db]).points
            assert point.ber_by_position
            return reading_of(point.ber_by_position[symbol - 1])

        return measure

    quantity = f"BER of symbol {top} over symbol {bottom}, at {snr_db} dB"
    return Claim(quantity, expected, ratio(at(top), at(bottom)))


def _model_growth(label: str, expected: Expected) -> Claim:
    def measure(bench: Bench) -> Reading:
        (bers,) = [p.ber_by_position for p in bench.analysis(_MODEL).points if p.curve == label]
        assert bers
        return exact(bers[49].value / bers[24].value)

    return Claim(f"{label}: BER of symbol 50 over symbol 25", expected, measure)


def _draw_model(bench: Bench, run: Run) -> Plot:
    series = {
        str(point.curve): (range(1, 51), [ber.value for ber in point.ber_by_position or ()])
        for point in bench.analysis(run).points
    }
    return lines(bench.scenario(run).title, series, "Data symbol in the frame", "Bit error rate")


def _draw_exponents(bench: Bench, run: Run) -> Plot:
    curves = bench.results(run).curves()
    snrs: Sequence[float] = curves["Fitted"].x
    best = [
        Exact(min(_TRIED, key=lambda alpha: curves[f"α = {alpha:g}"].y[index].value) or _DRAWN_ZERO)
        for index in range(len(snrs))
    ]
    fitted = [Exact(Exponent().at(10 ** (snr_db / 10) / 2)) for snr_db in snrs]
    tried, fit = (Curve("Fewest errors", "snr_db", list(snrs), y) for y in (best, fitted))
    return with_formula(bench.scenario(run).title, [tried], [fit], "SNR (dB)", "Exponent α")


def _fit_is_best(snr_db: int) -> Claim:
    best = least([Line(_EXPONENTS, f"α = {alpha:g}").at(snr_db) for alpha in _TRIED])
    return Claim(
        f"BER with the fitted α over the least of any α, at {snr_db} dB",
        alike("a fit"),
        ratio(Line(_EXPONENTS, "Fitted").at(snr_db), best),
        statement="The fitted exponent α is about the best",
    )


_FIGURES = [
    Figure(
        "fig-3",
        _PLAIN[1],
        [rates()],
        [
            _at_56_db(1, "2e-6"),
            _trend(_PLAIN[1], "LB", 56, 64, rises=True),
            _trend(_PLAIN[1], "LB", 72, 88, rises=False),
            _trend(_PLAIN[1], "LB, gen", 56, 64, rises=True),
            *stating(
                "A low threshold suits low SNR, and a high one comes close to LB at high SNR",
                _gates(16, "ξ = 1", "ξ = 3.5", below(1, "lower")),
                _gates(48, "ξ = 1", "ξ = 3.5", above(1, "higher")),
                _gates(64, "ξ = 3.5", "LB", alike("very close")),
            ),
        ],
    ),
    Figure(
        "fig-4",
        _LOW,
        [by_position],
        stating(
            _SPREADING,
            _along(_LOW, 32, 1, 25, below(1, "lower")),
            _along(_LOW, 48, 50, 25, alike("level")),
            _along(_LOW, 64, 50, 25, above(1, "rises")),
        ),
    ),
    Figure(
        "fig-5",
        _HIGH,
        [by_position],
        stating(_SPREADING, _along(_HIGH, 80, 50, 25, alike("linear", 2))),
    ),
    Figure(
        "fig-6",
        _PLAIN_LONG,
        [rates()],
        stating(
            "Long frames raise the BER at high SNR only",
            *_versus(
                "with long over short frames",
                _PLAIN_LONG,
                _PLAIN[1],
                {40: alike("the same"), 72: above(1, "higher")},
            ),
        ),
    ),
    Figure(
        "fig-7",
        _EXPONENTS,
        [_draw_exponents, rates()],
        [_fit_is_best(40), _fit_is_best(56)],
        "The paper does not say which gate it used; this is LB's. Where the BER hardly depends on "
        "α, the best one is mostly noise.",
    ),
    Figure("fig-8", _CURED_LONG, [rates()], _cure(_CURED_LONG, _PLAIN_LONG)),
    Figure(
        "fig-9",
        _CURED[1],
        [rates()],
        [
            *_cure(_CURED[1], _PLAIN[1]),
            *(_trend(_CURED[1], label, 56, 72, False) for label in ("ξ = 1", "LB", "LB, gen")),
        ],
    ),
    Figure(
        "fig-10",
        _CURED_POSITIONS,
        [by_position],
        stating(
            "With regularized taps, errors level off along the frame",
            _along(_CURED_POSITIONS, 72, 50, 25, alike("saturates")),
        ),
    ),
    Figure(
        "fig-11",
        _PLAIN[2],
        [rates()],
        [_at_56_db(2, "3e-7"), _trend(_PLAIN[2], "LB", 56, 72, rises=True)],
    ),
    Figure(
        "fig-12",
        _PLAIN[3],
        [rates()],
        [
            _at_56_db(3, "4e-8"),
            _trend(_PLAIN[3], "LB", 56, 72, rises=True),
            Claim(
                "LB: that rise over the rise with one relay",
                above(1, "larger"),
                ratio(_change(_PLAIN[3], "LB", 56, 72), _change(_PLAIN[1], "LB", 56, 72)),
                statement="More relays make the upturn steeper",
            ),
        ],
    ),
    Figure("fig-13", _CURED[2], [rates()], _cure(_CURED[2], _PLAIN[2])),
    Figure("fig-14", _CURED[3], [rates()], _cure(_CURED[3], _PLAIN[3])),
    Figure(
        "fig-15",
        _MODEL,
        [_draw_model],
        stating(
            "The two-state model gives both growth and levelling off",
            _model_growth("(a)", alike("linear", 2)),
            _model_growth("(d)", alike("saturates")),
        ),
    ),
]
PAPER = Paper(
    _NAME,
    "Zhang & Leib 2020",
    'J. Zhang and H. Leib, "Regularized WDFDC receivers for selective detect-and-forward '
    'multi-relaying systems", 2020.',
    _FIGURES,
    "LB has a gate that knows when a relay sent, and LB, gen also feeds back the true symbols. The "
    "thresholds ξ are the two that the text names.",
)
