"""What must hold in every trial of any network."""

import itertools
from collections import Counter, defaultdict, deque

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from packet_systems import ACCESS, LINK, every, forwarding, ideal, scattered, star, watched
from running import Z, run, system_of

SLOTS, WARM_UP = 12, 4
TRAFFIC = st.just("saturated") | st.builds(
    every, st.floats(1, 20), st.sampled_from(["random", "periodic"])
)
LIMITS = {"buffer": st.integers(1, 5), "attempts": st.sampled_from([1, 2, 4, "unlimited"])}
FORWARDING = st.fixed_dictionaries(
    {
        "network": st.builds(scattered, st.integers(0, 999), st.integers(1, 4), st.integers(0, 3)),
        "protocol": st.builds(
            forwarding,
            st.just(SLOTS),
            st.just(WARM_UP),
            access=st.sampled_from(list(ACCESS.values())),
            combining=st.sampled_from(["none", "chase"]),
            min_gain_db=st.just(0),
            **LIMITS,
        ),
    }
)
HARQ = st.fixed_dictionaries(
    {
        "network": st.builds(star, st.integers(1, 3), st.sampled_from([None, -6])),
        "protocol": st.fixed_dictionaries(
            {"type": st.just("harq"), "slots": st.just(SLOTS), **LIMITS}
        ),
    }
)
SCENARIOS = st.builds(
    lambda parts, **others: ideal(**parts, **others),
    st.one_of(FORWARDING, HARQ),
    rate=st.sampled_from([0.3, 1, 2]),
    snr_db=st.integers(-3, 15),
    traffic=TRAFFIC,
    timing=st.sampled_from([{}, {"turnaround_symbols": 3.3, "ack_symbols": 7}]),
)


def replayed(events, queueing):
    """Follow one trial with plain queues, checking each step. Gives the packets left in them."""
    queues, failures, moving = defaultdict(deque), Counter(), set()
    for slot in sorted({event.slot for event in events}):
        now = [event for event in events if event.slot == slot]
        sending = {e.hop.sender for e in now if e.kind == "sent"}
        assert not sending & {e.hop.listener for e in now if e.kind in ("decoded", "lost")}
        assert all(e.hop.listener in sending for e in now if e.kind == "unheard")
        assert len(sending) <= 1 or not queueing.access.exclusive
        tried = set()
        for event in now:
            packet, queue = (event.source, event.made), queues[event.node]
            if event.hop or event.kind == "given up":
                assert packet in moving or queue[0] == packet  # first in, first out
            if event.kind == "sent" and event.node not in tried:
                tried.add(event.node)
                failures[event.node, packet] += 1
                assert failures[event.node, packet] <= (queueing.attempts or np.inf)
            elif event.kind == "made":
                moving.add(packet)
            elif event.kind == "decoded" and not event.hop.overheard:
                moving.add(queue.popleft())
            elif event.kind == "given up":
                assert failures[event.node, queue.popleft()] == queueing.attempts
            elif event.kind in ("queued", "overflowed", "delivered"):
                moving.remove(packet)
                assert (len(queue) == queueing.buffer) == (event.kind == "overflowed")
                assert (event.node == queueing.destination) == (event.kind == "delivered")
                queue += [packet] * (event.kind == "queued")
        assert not moving
    return [packet for queue in queues.values() for packet in queue]


@settings(max_examples=16, deadline=None, derandomize=True, database=None)
@given(SCENARIOS)
def test_every_packet_is_accounted_for_and_no_radio_sends_while_it_listens(scenario):
    system = system_of(**scenario)
    queueing, (by_trial, ledger) = system.queueing, watched(**scenario)
    fates = ledger.delivered + ledger.overflowed + ledger.given_up + ledger.unfinished
    assert (ledger.made == fates).all()
    for trial, events in by_trial.items():
        waiting = replayed(events, queueing)
        counted = [event for event in events if event.made in queueing.counted]
        seen = Counter((event.kind, event.source) for event in counted)
        seen.update(("waiting", source) for source, made in waiting if made in queueing.counted)
        for row, node in enumerate(system.plan.nodes):
            kinds = "made", "delivered", "overflowed", "given up", "waiting"
            own = ledger.made, ledger.delivered, ledger.overflowed, ledger.given_up
            found = [counter[row, trial] for counter in (*own, ledger.unfinished)]
            assert found == [seen[kind, node] for kind in kinds]
        delivered = [event for event in counted if event.kind == "delivered"]
        assert ledger.latency[:, trial].sum() == sum(e.slot + 1 - e.made for e in delivered)
        # A packet is in some queue at the end of every slot from its first until its last.
        made = {(e.source, e.made): e.made for e in events if e.kind == "made"}
        last = ("delivered", "overflowed", "given up")
        ends = {(e.source, e.made): e.slot for e in events if e.kind in last}
        stays = (range(start, ends.get(packet, 10**6)) for packet, start in made.items())
        held = sum(slot in stay for stay in stays for slot in queueing.counted)
        assert ledger.queued[:, trial].sum() == held


@pytest.mark.parametrize("access", ACCESS)
def test_littles_law(access):
    """The backlog is read as slots end, so it misses the slot in which a packet arrives."""
    protocol = forwarding(100, 40, access=ACCESS[access], attempts="unlimited", min_gain_db=0)
    network = scattered(3, sources=2, relays=2)
    point = run(1536, **ideal(snr_db=8, network=network, protocol=protocol, traffic=every(30)))
    assert point.metrics["delivery_ratio"].value == 1
    backlog, rate, latency = map(
        point.metrics.get, ("backlog", "packets_per_slot", "latency_slots")
    )
    # Standard errors are added, which bounds that of the difference however they are correlated.
    error = backlog.stderr + rate.value * latency.stderr + latency.value * rate.stderr
    assert abs(backlog.value - rate.value * (latency.value - 1)) < Z * error < 0.2 * backlog.value
    queues = sum(own["queue"].value for own in point.nodes.values() if "queue" in own)
    assert queues == pytest.approx(backlog.value)


def test_percentiles_are_those_of_the_packets_rounded_up_by_two_percent_at_most():
    protocol = forwarding(120, 60, attempts="unlimited", buffer=30)
    scenario = ideal(snr_db=0, network=LINK, protocol=protocol, traffic=every(2.2))
    events = itertools.chain(*watched(**scenario)[0].values())
    slots = [e.slot + 1 - e.made for e in events if e.kind == "delivered" and 60 <= e.made < 180]
    metrics = run(16, **scenario).metrics
    assert metrics["latency_slots"].value == pytest.approx(np.mean(slots))
    exact = {p: np.percentile(slots, p, method="inverted_cdf") for p in (50, 90, 95, 99)}
    assert exact[50] < 50 < exact[90]
    for percent, value in exact.items():
        most = value if value <= 50 else 1.02 * value
        assert value <= metrics[f"latency_p{percent}_slots"].value <= most
