"""The closed forms that apply to a point, and why the others do not."""

from dataclasses import dataclass, field
from typing import Any

from netrelay.analysis.findings import Exact, Findings
from netrelay.analysis.parallel_relays import find_near_ml
from netrelay.analysis.uwb import find_uwb
from netrelay.analysis.wdfdc import find_wdfdc, propagated_errors
from netrelay.scenario.building import build_system
from netrelay.scenario.loading import Point

# By the name that a detector gives in `formulas`.
_FORMULAS = {"wdfdc": find_wdfdc, "near-ml": find_near_ml, "uwb": find_uwb}


@dataclass(frozen=True)
class TheoryPoint:
    curve: str | None
    params: dict[str, Any]
    metrics: dict[str, Exact] = field(default_factory=dict)
    nodes: dict[str, dict[str, Exact]] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)  # why a formula is missing
    ber_by_position: list[Exact] | None = field(default=None, repr=False)
    snr_per_pulse: bool = field(default=False, repr=False)

    def rates(self, node: str | None) -> dict[str, Exact]:
        return self.metrics if node is None else self.nodes.get(node, {})

    def gaps(self, metric: str) -> list[str]:
        """Why a plot of this metric lacks formulas. There is always a reason if it has none."""
        kinds = dict.fromkeys(name.partition("_")[0] for name in self.metrics)
        others = [kind for kind in kinds if kind in ("ber", "ser")]
        if metric in kinds or (self.notes and not others):
            return self.notes
        if others:
            cure = f"use report.plot: {others[0]}"
            return [
                *self.notes,
                f"the formulas here give the {others[0]}, not the {metric}; {cure}",
            ]
        return [f"none gives the {metric} of this system; netrelay analyze prints what there is"]


def analyze_point(point: Point) -> TheoryPoint:
    system, found = build_system(point.settings), Findings()
    if system.needs_power_search:
        found.notes.append("these power shares come from a search by simulation; run simulate")
    if point.settings.network.frames_per_topology:
        note = "there is no formula for an average over topologies; run simulate"
        return TheoryPoint(
            point.curve, point.params, notes=[note], snr_per_pulse=system.modulation.snr_per_pulse
        )
    if find := _FORMULAS.get(system.detector.formulas or ""):
        find(system, found)
    else:
        found.notes.append(f"there are no formulas for the detector {system.detector.name}")
    if system.coded:
        found.notes.append("the error rates are those of the channel symbols, before decoding")
    for name, value in point.facts(system).items():
        found.add(None, name, value)
    positions = None
    if chain := point.settings.report.propagation:
        rates = propagated_errors(chain.p11, chain.p10, system.data_symbols)
        positions = [Exact(rate / system.modulation.bits) for rate in rates]
    nodes = {node: found.exact(node) for node in system.plan.nodes if node in found.values}
    notes = list(dict.fromkeys(found.notes))
    return TheoryPoint(
        point.curve,
        point.params,
        found.exact(None),
        nodes,
        notes,
        positions,
        system.modulation.snr_per_pulse,
    )
