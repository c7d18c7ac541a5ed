"""Queues, retries and access rules beside closed forms. See `Z` for the false-alarm rate."""

import itertools
import math

import numpy as np
import pytest
from packet_systems import LINK, crowd, every, forwarding, ideal, star
from running import assert_agrees, run, system_of
from scipy import integrate, stats

from netrelay.campaign.statistics import latency_quantile, rate_of
from netrelay.engine.metrics.totals import Quantity
from netrelay.engine.simulation import Simulation


def needed(rate, snr_db):
    """The fade, of mean 1, at which a link carries this rate."""
    return (2**rate - 1) / 10 ** (snr_db / 10)


def aloha(sources, probability, rate, snr_db):
    rule = {"type": "aloha", "probability": probability}
    protocol = forwarding(30, access=rule, attempts="unlimited")
    return ideal(rate, snr_db=snr_db, network=crowd(sources), protocol=protocol)


def retries(attempts, combining, rate, snr_db):
    """Over two hops, with one packet in a trial."""
    protocol = forwarding(20, attempts=attempts, combining=combining)
    traffic = every(20, "periodic")
    return ideal(rate, snr_db=snr_db, network=star(1), protocol=protocol, traffic=traffic)


def harq(attempts, per, rate, snr_db, relay_db):
    protocol = {"type": "harq", "attempts": attempts, "slots": 60, "warm_up_slots": 30}
    parts = {"network": star(1, 0, relay_db, relay_db), "channel": {"type": "block", "per": per}}
    return ideal(rate, snr_db=snr_db, protocol=protocol, **parts)


def max_link(relays, buffer, rate, snr_db):
    protocol = forwarding(40, 80, access="max-link", buffer=buffer, attempts="unlimited")
    return ideal(rate, snr_db=snr_db, network=star(relays), protocol=protocol)


def one_queue(interval, snr_db, slots=100, warm_up=60):
    protocol = forwarding(slots, warm_up, attempts="unlimited", buffer=64)
    return ideal(snr_db=snr_db, network=LINK, protocol=protocol, traffic=every(interval))


@pytest.mark.parametrize(("n", "q", "rate"), [(4, 0.3, 1.5), (3, 0.8, 0.4), (2, 1, 1)])
def test_aloha_with_capture(n, q, rate):
    """Each rival that sends is survived with the probability 1 / (1 + T), even where T < 1."""
    exact = n * q * math.exp(-needed(rate, 9)) * (1 - q + q / 2**rate) ** (n - 1)
    point = run(2048, **aloha(n, q, rate, 9))
    assert_agrees(point.metrics["packets_per_slot"], exact, resolution=0.005)


@pytest.mark.parametrize("combining", ["none", "chase"])
def test_retries(combining):
    x = needed(1.5, 2)
    hop = 1 - (-math.expm1(-x)) ** 3 if combining == "none" else stats.gamma.sf(x, 3)
    point = run(8192, **retries(3, combining, 1.5, 2))
    assert_agrees(point.metrics["delivery_ratio"], hop**2, resolution=0.015)


def harq_losses(per, x, gain, rounds):
    """The chance that a packet is undelivered after these rounds. The relay's links have `gain`."""

    def relay_lacks(k):
        if k == 0:
            return 1
        return stats.gamma.cdf(x / gain, k) if per == "phase" else -math.expm1(-x / gain / k)

    def total(k, scale):
        return stats.gamma(k, scale=scale) if per == "phase" else stats.expon(scale=k * scale)

    lost = relay_lacks(rounds - 1) * total(rounds, 1).cdf(x)
    for k in range(1, rounds):  # the rounds that the source sends
        direct, relayed = total(k, 1), total(rounds - k, gain)
        y = np.linspace(0, x, 401)
        short = integrate.simpson(direct.pdf(y) * relayed.cdf(x - y), x=y)
        lost += (relay_lacks(k - 1) - relay_lacks(k)) * short
    return lost


@pytest.mark.parametrize("per", ["phase", "frame"])
def test_harq_with_a_relay(per):
    losses = [harq_losses(per, needed(2.5, 1), 10**0.2, rounds) for rounds in (1, 2, 3, 4)]
    point = run(2048, **harq(4, per, 2.5, 1, relay_db=2))
    assert_agrees(point.metrics["outage"], losses[-1], resolution=0.01)
    throughput = 2.5 * (1 - losses[-1]) / (1 + sum(losses[:-1]))
    assert_agrees(point.metrics["throughput"], throughput, resolution=0.01)


def test_max_link_follows_its_markov_chain():
    """A state is the relays' queues. Each open link is as likely as another to be the strongest."""
    relays, buffer, weak = 3, 2, -math.expm1(-needed(2, 4))
    states = list(itertools.product(range(buffer + 1), repeat=relays))
    steps = np.zeros((len(states), len(states)))
    for row, state in enumerate(states):
        near = [n for n, own in enumerate(states) if np.abs(np.subtract(own, state)).sum() == 1]
        steps[row, row] = weak ** len(near)
        steps[row, near] = (1 - steps[row, row]) / len(near)
    shares = np.linalg.matrix_power(steps, 4096)[0]
    idle, held = shares @ steps.diagonal(), shares @ np.sum(states, axis=1)
    point = run(2048, **max_link(relays, buffer, 2, 4))
    assert_agrees(point.metrics["idle"], idle, resolution=0.01)
    assert_agrees(point.nodes["R2"]["queue"], held / relays, resolution=0.01)
    assert_agrees(point.nodes["R2"]["wait_slots"], held / ((1 - idle) / 2), resolution=0.02)


# Exact values, of models after Zhao and Valenti (2005) for HARQ, and after Krikidis, Charalambous
# and Thompson (2012) for max-link.
REFERENCES = {
    "harq, fresh fades": (
        harq(3, "phase", 2, 5, 3),
        {"outage": 0.03169926, "throughput": 1.079215},
    ),
    "harq, one fade": (harq(3, "frame", 2, 10, 0), {"outage": 0.02995508}),
    "max-link": (max_link(2, 3, 2, 8), {"idle": 0.05968676, "wait_slots": 6.380852}),
    "aloha": (aloha(5, 0.2, 2, 15), {"packets_per_slot": 0.4747609}),
    "queue": (one_queue(2.5, 5), {"latency_slots": 1.824299}),
    "retries": (retries(2, "none", 2, 3), {"delivery_ratio": 0.1562147}),
    "chase": (retries(3, "chase", 2, 1), {"delivery_ratio": 0.3296603}),
}


@pytest.mark.parametrize("name", REFERENCES)
def test_reference_values(name):
    scenario, values = REFERENCES[name]
    point = run(16384 if "delivery_ratio" in values else 2048, **scenario)
    for metric, value in values.items():
        found = point.metrics.get(metric) or point.nodes["R1"][metric]
        assert_agrees(found, value, resolution=0.025)


def test_intervals_hold_the_latency_of_one_queue():
    """Arrivals at a and successes at s give a geometric latency, of mean (1 - a) / (s - a).

    Here 500 disjoint groups of 64 trials stand in for seeds, which benchmarks/packets.py varies.
    Trials this short have a true coverage of 94%, so under 92% has a probability of 0.02.
    """
    groups, size, a, s = 500, 64, 0.3, math.exp(-needed(1, 4))
    simulation = Simulation(system_of(**one_queue(1 / a, 4)), None, groups * size)
    simulation.run(0, groups * size)
    ledger, law = simulation.nodes.backlog.ledger, stats.geom((s - a) / (1 - a))
    small = Simulation(system_of(**one_queue(1 / a, 4)), None, size)
    held = np.zeros(3)
    for first in range(0, groups * size, size):
        trials = slice(first, first + size)
        for name in "made", "delivered", "latency", "latencies":
            getattr(small.nodes.backlog.ledger, name)[:] = getattr(ledger, name)[:, trials]
        totals = small.nodes.scorer.totals(0, size)
        found = [rate_of(totals, Quantity(None, "latency_slots"))]
        found += [latency_quantile(totals.late, size, q) for q in (0.95, 0.99)]
        exact = [law.mean(), *law.ppf([0.95, 0.99])]
        held += [own.low <= value <= own.high for own, value in zip(found, exact, strict=True)]
    assert (held / groups >= 0.92).all()
    assert held[0] / groups < 0.985
