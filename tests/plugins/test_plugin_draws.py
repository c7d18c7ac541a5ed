"""Plugins' random numbers: their laws, and that no way of running a frame changes them."""

from functools import partial

import numpy as np
import pytest
from running import Z, assert_agrees, counted, run, system_of
from scipy import stats

import netrelay
from netrelay.engine.simulation import Simulation
from netrelay.phy.lanes import Lanes
from netrelay.phy.streams import Draws
from netrelay.plugin import Random

DRAWING = """\
@register
class Drift(Channel):
    name = "drift"
    def gains(self, times, random):
        return random.complex_normal(1) * np.exp(0.05j * random.normal(1) * times)
    def correlation(self, lags):
        return np.exp(-((0.05 * lags) ** 2) / 2)

@register
class Coin(RelayRule):
    name = "coin"
    def forwards(self, decided):
        return decided.random.uniform(2).max(axis=2) > 0.5

@register
class Dithered(Detector):
    name = "dithered"
    def start(self, links):
        return links.random.complex_normal(len(links.branches)).T
    def step(self, last, seen):
        products = seen.present * seen.samples * last.conj()
        last[:] = np.where(seen.present, seen.samples, last) + seen.random.complex_normal()
        return products.sum(axis=0)

@register
class Lottery(Scheduler):
    name = "lottery"
    exclusive = True
    def grants(self, contention):
        winner = contention.memory.setdefault("winner", contention.random.integers(2))
        return winner[:, None] == np.arange(2)

@register
class Lucky(Metric):
    name = "lucky"
    def measure(self, delivered):
        return delivered.snr("R1", "R2")[:, -1] * delivered.random.uniform() > 1
"""
LOTTERY = {
    "type": "custom",
    "scheduler": "lottery",
    "flows": {"a": {"from": "S", "to": "D"}},
    "phases": [
        [{"node": "S", "sends": "a", "to": ["R1", "R2"]}],
        *[[{"node": f"R{n}", "sends": "a", "to": "D", "scheduled": True} for n in (1, 2)]] * 2,
    ],
}
ALL = {"channel": "drift", "relay": "coin", "detector": "dithered", "metrics": ["lucky"]}
ALL |= {"network": {"relays": 2}, "frame": {"symbols": 7}, "snr_db": 12}


@pytest.mark.parametrize("protocol", ["one-way", LOTTERY], ids=["one-way", "scheduled"])
def test_counts_are_the_same_for_any_batch_and_stride(load, protocol):
    load(DRAWING)
    system = system_of(**ALL, protocol=protocol)
    sizes = (None, 96), (1, 32), (3, 16)
    first, *others = (Simulation(system, *size).run(5, 70).sums for size in sizes)
    for other in others:
        assert {q: own.tolist() for q, own in other.items()} == {
            q: own.tolist() for q, own in first.items()
        }


def test_counts_are_the_same_for_any_workers(load):
    load(DRAWING)
    scenario = ALL | {"protocol": LOTTERY, "stop": {"frames": 2000}, "sweep": {"seed": [1, 2]}}
    one, two = (counted(netrelay.simulate(scenario, workers=n)) for n in (1, 2))
    assert one == two
    assert one[0].metrics["ber"] != one[1].metrics["ber"]


def test_each_relay_tosses_its_own_coin_for_each_symbol(load):
    load(DRAWING)
    nodes = run(2000, **ALL).nodes
    assert nodes["R1"]["silence"] != nodes["R2"]["silence"]
    assert_agrees(nodes["R1"]["silence"], 1 / 4)
    assert nodes["R1"]["silence"].stderr == pytest.approx((3 / 16 / 14_000) ** 0.5, rel=0.1)


def test_draws_follow_their_laws_and_are_uncorrelated():
    random = Random(partial(Draws(Lanes(256, 1), 7).state, "test"))
    uniform, normal, fades = random.uniform(3), random.normal(), random.complex_normal()
    gamma, integers = random.gamma(0.7), random.integers(5)
    laws = [
        (uniform.ravel(), stats.uniform),
        (normal, stats.norm),
        (abs(fades) ** 2, stats.expon),
        (gamma, stats.gamma(0.7)),
    ]
    assert all(stats.kstest(draws, law.cdf).pvalue > 1e-5 for draws, law in laws)
    assert stats.chisquare(np.bincount(integers, minlength=5)).pvalue > 1e-5
    series = [*uniform.T, np.roll(uniform[:, 0], 1), normal, fades.real, fades.imag, gamma]
    assert abs(np.triu(np.corrcoef(series), 1)).max() < Z / len(normal) ** 0.5
