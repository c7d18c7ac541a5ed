"""The words that a page explains: those of its timelines, and those in its legend."""

from collections.abc import Sequence

from netrelay.tracing.panel import Panel
from netrelay.tracing.symbols import legend_of

_OF_FRAMES = {
    "Phase": "One turn on the air. A radio either sends or listens in it: that is half duplex.",
    "Slot": "One round of the protocol's phases.",
    "Frame": "A block of data with its own fading and noise.",
    "a1, b1": "The first symbol, or the first frame, of the flows of data named a and b.",
    "Throughput": "The bits in frames that arrive without error, over the time that they take. "
    "A channel use is the time of one symbol on the air.",
}
_OF_PACKETS = {
    "Slot": "The time of one packet on the air, and of its acknowledgement.",
    "#7": "The seventh packet to be made. A star marks a repeat.",
    "Queue": "Packets wait their turn, oldest first. The grey line thickens with their number.",
    "Trial": "One run of slots, from empty queues. Its first slots, the warm-up, do not count.",
    "Latency": "The time from the slot in which a packet is made to the end of the one in which "
    "it arrives.",
}
_OF_IDEAL_CODES = {
    "SINR": "The wanted signal's power, over that of interference and noise together.",
    "Outage": "The SINR is too low for the rate, so that no code could save the data.",
}
_GATE = (
    "A listener is not told of a silence. It uses a sample only if its power passes a threshold."
)
_OF_LOOKS = {
    "pilot": {"Pilot": "A known symbol, from which a listener learns the channel."},
    "coded": {
        "a1⊕b1": "The sum of two symbols, modulo their number. Whoever knows one can take it "
        "out. With a plain +, the signals were added in the air."
    },
    "silent": {"Silent": "A node leaves its turn unused. The time passes all the same."},
    "false-alarm": {"Gate": _GATE, "False alarm": "Noise alone passes the gate."},
    "miss": {"Gate": _GATE, "Miss": "A real symbol is too weak to pass the gate."},
    "interference": {"Interference": "A signal that a listener hears on top of the one it wants."},
    "collision": {"Collision": "A packet is lost while other senders are stronger than the noise."},
    "capture": {"Capture": "One packet of a collision is strong enough to be decoded."},
    "processing": {"Processing": "The time that a node needs to work on what it has heard."},
    "turnaround": {"Turnaround": "The time that a radio needs between listening and sending."},
    "ack": {"Acknowledgement": "A listener's word that it has the data. It is never lost."},
    "drop": {"Dropped": "A packet has had all its attempts, or has found a queue full."},
}


def glossary(panels: Sequence[Panel]) -> dict[str, str]:
    """Each word that these panels need, with its meaning."""
    words: dict[str, str] = {}
    for panel in panels:
        words |= _OF_PACKETS if panel.carries_packets else _OF_FRAMES
        words |= _OF_IDEAL_CODES if panel.ideal else {}
    for kind in legend_of(panels):
        words |= _OF_LOOKS.get(kind, {})
    return words
