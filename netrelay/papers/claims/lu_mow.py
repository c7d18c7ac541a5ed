"""Generalized differential modulation and the near-ML detector."""

from collections.abc import Sequence

from matplotlib.figure import Figure as Plot

from netrelay.analysis.findings import Exact
from netrelay.papers.bench import Bench, Run
from netrelay.papers.catalogue import Claim, Drawing, Figure, Measure, Paper, stating
from netrelay.papers.drawings import rates
from netrelay.papers.measures import (
    Line,
    difference,
    exact,
    formula,
    formula_crossing,
    greatest,
    horizontal_gap,
    least,
    ratio,
    size,
)
from netrelay.papers.verdicts import (
    Expected,
    about,
    above,
    alike,
    below,
    computed,
    exactly,
    rounded,
    unquantified,
    within,
)
from netrelay.report.curves import Curve, Reading
from netrelay.report.plots import curves_figure

_NAME = "lu-mow"
# Without GDM the SER does not depend on the frame's length, and short frames meet more fades.
_SHORT = {"frame.symbols": 7, "stop": {"precision": 0.2, "max_symbols": 5e5}}
_SHORT_CLOSE = {"frame.symbols": 7, "stop": {"precision": 0.06, "max_symbols": 5e6}}
_QUICK = {"stop": {"precision": 0.1, "max_symbols": 5e7}}
_CLOSE = {"stop": {"precision": 0.03, "max_symbols": 1e8}}

_ONE_RELAY = Run(f"{_NAME}-fig-3", _QUICK, _CLOSE)
_COST = Run(f"{_NAME}-fig-4", {"stop.frames": 2e4})
_BLOCKS = Run(f"{_NAME}-fig-5a", _QUICK, _CLOSE)
_POWERS = Run(f"{_NAME}-fig-5b", _QUICK)
_MANY, _FEW, _ERROR_FREE, _COHERENT = (
    Run(f"{_NAME}-fig-{number}", _SHORT, _SHORT_CLOSE) for number in ("6a", "7a", "7b", "8")
)
_OPERATIONS, _TABLE = Run(f"{_NAME}-fig-6b"), Run(f"{_NAME}-table-2")
_SERS = [rates("ser")]
# For reading an SNR off a formula, which the figures' own grid of 5 dB is too coarse for.
_FINE = {
    run: run.variant("fine", {"sweep.snr_db": {"from": -10, "to": 40, "step": 1}})
    for run in (_ONE_RELAY, _MANY, _FEW)
}
_TWO_DB = "At L = 16, GDM gains about 2 dB on DPSK"
_POWER_SPLIT = (
    "The paper's own power split gives normal symbols 1.30 dB over DPSK at L = 16, and the "
    "references add about 0.1 dB. Measured from the formula's curve, which the figure also draws, "
    "the gap is about 2 dB: a likely origin."
)
_ORDER = "The diversity order is ⌈N/2⌉ + 1"
_SOME_ERROR_FREE = "Error-free relays raise the order to N + 1, but only if all are"
_THREE_DB = "DPSK is about 3 dB behind coherent reception"
_AS_GOOD = "The NMLD errs about as often as the AMLD"


def _line(run: Run, label: str) -> Line:
    return Line(run, label, "ser")


def _gain(run: Run, better: str, worse: str, target: float, start: float, step: float) -> Measure:
    first, second = (_line(run, own).crossing(target, start, step) for own in (better, worse))
    return first.gain_over(second)


def _versus(
    run: Run, top: str, bottom: str, snr_db: int, expected: Expected, statement: str
) -> Claim:
    measure = ratio(_line(run, top).at(snr_db), _line(run, bottom).at(snr_db))
    return Claim(
        f"SER of {top} over {bottom}, at {snr_db} dB", expected, measure, statement=statement
    )


def _diversity(
    run: Run, label: str, order: int, low_db: int = 25, statement: str = _ORDER
) -> Claim:
    low_db -= 5 * (order > 3)  # the steepest curves would pass what sampling can reach
    quantity = f"{label}: slope from {low_db} to {low_db + 10} dB"
    measure = _line(run, label).slope(low_db, low_db + 10)
    return Claim(quantity, rounded(str(order)), measure, statement=statement)


def _accuracy(run: Run, label: str, metric: str, snrs_db: Sequence[int]) -> Claim:
    gaps = [size(horizontal_gap(_line(run, label), x, _FINE[run], metric)) for x in snrs_db]
    relays = "one relay" if run is _ONE_RELAY else "several relays"
    return Claim(
        f"{label}: largest gap to the formula, {snrs_db[0]} to {snrs_db[-1]} dB (dB)",
        unquantified("accurate"),
        greatest(gaps),
        statement=f"The SER formula for {relays} is accurate: each curve's largest gap, in dB",
    )


def _against_dpsk(power: float, expected: Expected) -> Claim:
    gdm, dpsk = (_line(_POWERS, f"{label}, 20 dB").at(power) for label in ("L = 256", "DPSK"))
    return Claim(f"SER of L = 256 over DPSK, at ρN = {power} and 20 dB", expected, ratio(gdm, dpsk))


def _near_least(label: str, power: float) -> Claim:
    line = _line(_POWERS, label)
    best = least([line.at(step / 10) for step in range(1, 11)])
    quantity = f"{label}: SER at the optimal ρN over the least"
    return Claim(quantity, alike("near the least"), ratio(line.at(power), best))


def _operations(detector: str) -> Measure:
    return formula(_OPERATIONS, detector, "operations", 12)


def _saving(bench: Bench) -> Reading:
    return exact(100 - 100 * ratio(_operations("NMLD"), _operations("AMLD"))(bench).value)


def _draw_operations(x_name: str, logarithmic: bool = False) -> Drawing:
    def draw(bench: Bench, run: Run) -> Plot:
        title, curves = bench.scenario(run).title, bench.analysis(run).curves("operations")
        return curves_figure(title, [*curves.values()], {}, x_name, "Operations", logarithmic)

    return draw


def _draw_times(bench: Bench, run: Run) -> Plot:
    curves: dict[str, Curve[Exact]] = {}
    for point in bench.results(run).points:
        curve = curves.setdefault(str(point.curve), Curve(str(point.curve), None, [], []))
        curve.x.append(point.params["modulation.order"])
        curve.y.append(Exact(1e9 * point.cpu_seconds / point.symbols))
    y_name = "CPU nanoseconds for a symbol"
    return curves_figure("netrelay's run time", [*curves.values()], {}, "Order M", y_name, False)


def _growth(detector: str, power: int) -> Claim:
    counts = (formula(_TABLE, f"{detector}, network.relays = 1", "operations", m) for m in (64, 32))
    expected = alike(["linear", "quadratic"][power - 1], 2**power)
    return Claim(f"{detector}: operations at M = 64 over M = 32", expected, ratio(*counts))


def _against_coherent(relays: int) -> list[Claim]:
    nmld, mmse, amld = (f"{own}, N = {relays}" for own in ("NMLD", "Coherent MRC", "Coherent AMLD"))
    return [
        _versus(_COHERENT, nmld, mmse, 20, below(1, "lower"), "The NMLD beats coherent MMSE"),
        Claim(
            f"N = {relays}: NMLD behind the coherent AMLD at 1e-4 (dB)",
            about("3"),
            _gain(_COHERENT, amld, nmld, 1e-4, 20, 5),
            statement=_THREE_DB,
        ),
        _diversity(_COHERENT, amld, relays),
    ]


_FIGURES = [
    Figure(
        "fig-3",
        _ONE_RELAY,
        _SERS,
        [
            *(
                Claim(
                    f"8-PSK at 1e-3: gain of GDM over DPSK with the {detector} (dB)",
                    about("2"),
                    _gain(_ONE_RELAY, "NMLD, GDM, M = 8", f"{detector}, DPSK, M = 8", 1e-3, 25, 5),
                    _POWER_SPLIT,
                    _TWO_DB,
                )
                for detector in ("AMLD", "PLD")
            ),
            Claim(
                "The same with the AMLD, but from GDM's formula in place of its simulation (dB)",
                about("2"),
                difference(
                    _line(_ONE_RELAY, "AMLD, DPSK, M = 8").crossing(1e-3, 25, 5),
                    formula_crossing(_FINE[_ONE_RELAY], "NMLD, GDM, M = 8", "ser_eq21_25", 1e-3),
                ),
                statement=_TWO_DB,
            ),
            *(
                _accuracy(_ONE_RELAY, f"NMLD, GDM, M = {m}", "ser_eq21_25", range(0, 35, 5))
                for m in (2, 4, 8)
            ),
        ],
        "The formula's gap is largest at 0 dB, where the curves are nearly flat. From 5 dB up it "
        "is about 1 dB at most.",
    ),
    Figure(
        "fig-4",
        _COST,
        [_draw_times, _draw_operations("Order M")],
        note="The paper's run times are of its Matlab code, and cannot be reproduced. These are of "
        "netrelay's whole link, in which the AMLD is linear in M too.",
    ),
    Figure(
        "fig-5a",
        _BLOCKS,
        _SERS,
        [
            Claim(
                "L = 256 behind coherent reception at 1e-5 (dB)",
                within("0.5"),
                _gain(_BLOCKS, "Coherent", "L = 256", 1e-5, 25, 5),
                statement="At L = 256, GDM is within 0.5 dB of coherent reception",
            ),
            Claim(
                "DPSK behind coherent reception at 1e-5 (dB)",
                about("3"),
                _gain(_BLOCKS, "Coherent", "DPSK", 1e-5, 25, 5),
                statement=_THREE_DB,
            ),
        ],
    ),
    Figure(
        "fig-5b",
        _POWERS,
        _SERS,
        [
            *(
                Claim(
                    f"Optimal ρN for {label}",
                    computed(rho),
                    formula(_BLOCKS, label, "rho_n", 20),
                    statement="The printed optima of ρN",
                )
                for label, rho in {"L = 8": "0.830", "L = 256": "0.945"}.items()
            ),
            *stating(
                "The SER is least near the formula's ρN",
                _near_least("L = 8, 10 dB", 0.83),
                _near_least("L = 256, 20 dB", 0.945),
            ),
            *stating(
                "GDM loses to DPSK at a low ρN, wins at a high one, and equals it at 1",
                _against_dpsk(0.4, above(1, "higher")),
                _against_dpsk(0.7, below(1, "lower")),
                _against_dpsk(1, alike("the same")),
            ),
        ],
    ),
    Figure(
        "fig-6a",
        _MANY,
        _SERS,
        [
            *(
                _diversity(_MANY, f"NMLD, N = {n}", d, 15)
                for n, d in {2: 2, 3: 3, 4: 3, 6: 4}.items()
            ),
            _versus(_MANY, "NMLD, N = 4", "AMLD, N = 4", 10, alike("nearly the same"), _AS_GOOD),
            *(_accuracy(_MANY, f"NMLD, N = {n}", "ser_eq37_40", (5, 10, 15)) for n in (2, 3, 4, 6)),
        ],
    ),
    Figure(
        "fig-6b",
        _OPERATIONS,
        [_draw_operations("Relays")],
        stating(
            "With 12 relays, the NMLD saves 84.39% of the operations",
            Claim("AMLD: operations with 12 relays", exactly(15703), _operations("AMLD")),
            Claim("NMLD: operations with 12 relays", exactly(2451), _operations("NMLD")),
            Claim("The NMLD's saving (%)", computed("84.39"), _saving),
        ),
    ),
    Figure(
        "fig-7a",
        _FEW,
        _SERS,
        [
            *(_diversity(_FEW, f"{d}, N = {n}", n) for d in ("NMLD", "AMLD") for n in (2, 3)),
            *(
                _diversity(_FEW, f"NMLD, N = {n}, error-free", n + 1, statement=_SOME_ERROR_FREE)
                for n in (2, 3)
            ),
            _versus(_FEW, "NMLD, N = 3", "AMLD, N = 3", 20, alike("nearly the same"), _AS_GOOD),
            *(_accuracy(_FEW, f"NMLD, N = {n}", "ser_eq37_40", (10, 20, 25)) for n in (2, 3)),
        ],
    ),
    Figure(
        "fig-7b",
        _ERROR_FREE,
        _SERS,
        [
            _diversity(_ERROR_FREE, f"r = {r}", order, statement=_SOME_ERROR_FREE)
            for r, order in enumerate([3, 3, 3, 4])
        ],
        "The destination is not told which relays are error-free.",
    ),
    Figure(
        "fig-8",
        _COHERENT,
        _SERS,
        [claim for relays in (2, 3) for claim in _against_coherent(relays)],
        "The paper's MMSE detector ignores the relays' errors. Its linear estimate is a positive "
        "multiple of maximal-ratio combining's, so with PSK the two decide alike: the MRC curves "
        "are the MMSE curves.",
    ),
    Figure(
        "table-2",
        _TABLE,
        [_draw_operations("Order M", logarithmic=True)],
        stating(
            "The AMLD's cost is quadratic in M, and the others' linear",
            _growth("AMLD", 2),
            _growth("PLD", 1),
            _growth("NMLD", 1),
        ),
        "These sum the table's own entries, which netrelay does not recount.",
    ),
]
PAPER = Paper(
    _NAME,
    "Lu & Mow",
    'Y. Lu and W. H. Mow, "Detection and performance analysis for non-coherent DF relay networks '
    'with optimized generalized differential modulation".',
    _FIGURES,
)
