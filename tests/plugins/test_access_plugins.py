"""Schedulers of packets that users write."""

from running import assert_agrees, run

IDEAL = {"modulation": "gaussian", "channel": "block"}
GREEDY = """
@register
class Greedy(Access):
    name = "greedy"
    exclusive = True
    routed = False

    def grants(self, queued):
        def able(a, b):
            return (queued.length(a) > 0) & (queued.length(b) < queued.buffer) & (b != "S")

        snr = np.stack([queued.snr(a, b) * able(a, b) for a, b in queued.hops], axis=1)
        return snr.argmax(axis=1)[:, None] == np.arange(len(queued.hops))
"""
NO_DIRECT_LINK = {"relays": 2, "links": [{"between": ["S", "D"], "blocked": True}]}


def test_back_pressure_never_wastes_a_send_and_carries_the_load(load):
    """It sees the very fades that the packets meet, and a rate of 1 needs its 0 dB."""
    load("back_pressure")
    protocol = {"type": "store-and-forward", "access": "back-pressure", "slots": 200}
    traffic = {"type": "random", "interval_slots": 5}
    point = run(256, **IDEAL, network=NO_DIRECT_LINK, protocol=protocol, traffic=traffic, snr_db=3)
    assert {point.nodes[node]["failed"].value for node in ("S", "R1", "R2")} == {0}
    assert_agrees(point.metrics["packets_per_slot"], 1 / 5)


def test_a_plugin_that_does_what_max_link_does_counts_the_same(load):
    load(GREEDY)
    apart = [{"between": ["R1", "R2"], "blocked": True}]
    network = NO_DIRECT_LINK | {"links": NO_DIRECT_LINK["links"] + apart}
    protocol = {"type": "store-and-forward", "buffer": 2, "slots": 50}
    own, built_in = (
        run(64, **IDEAL, network=network, protocol=protocol | {"access": access}, snr_db=0)
        for access in ("greedy", "max-link")
    )
    assert own.metrics == built_in.metrics
