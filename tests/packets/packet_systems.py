"""Small networks with queues, and ways to look inside their runs."""

import itertools
import random
from collections import defaultdict

from running import system_of

from netrelay.engine.record import Recorder
from netrelay.engine.simulation import Simulation

ACCESS = {
    "tdma": {"type": "tdma", "min_sir_db": 6},
    "aloha": {"type": "aloha", "probability": 0.4},
    "max-link": "max-link",
}
LINK = {"relays": 0}


def ideal(rate=1, **others):
    """Ideal codes with a fresh Rayleigh fade in each slot, which need an SINR of 2^rate - 1."""
    return {"modulation": {"type": "gaussian", "rate": rate}, "channel": "block"} | others


def forwarding(slots, warm_up=0, **others):
    return {"type": "store-and-forward", "slots": slots, "warm_up_slots": warm_up} | others


def every(slots, kind="random"):
    return {"type": kind, "interval_slots": slots}


def linked(gains_db):
    """Only these links. Names that begin with S are sources, and those with R are relays."""
    roles = {"S": "source", "R": "relay", "D": "destination"}
    return {
        "nodes": {name: {"role": roles[name[0]]} for name in itertools.chain(*gains_db)},
        "links": [{"between": list(ends), "gain_db": gain} for ends, gain in gains_db.items()],
        "only_listed_links": True,
    }


def star(relays, direct_db=None, first_db=0, second_db=0):
    """S and D with equal relays between them, which do not hear each other."""
    gains = {} if direct_db is None else {("S", "D"): direct_db}
    for n in range(1, relays + 1):
        gains |= {("S", f"R{n}"): first_db, (f"R{n}", "D"): second_db}
    return linked(gains)


def crowd(sources):
    """Every link has 0 dB."""
    nodes = {f"S{n}": {"role": "source"} for n in range(1, sources + 1)}
    return {"nodes": nodes | {"D": {"role": "destination"}}}


def scattered(seed, sources, relays):
    """Each node is within 1 of an earlier one, so `min_gain_db: 0` leaves a route from all."""
    rng = random.Random(seed)
    names = [f"S{n + 1}" for n in range(sources)] + [f"R{n + 1}" for n in range(relays)]
    rng.shuffle(names)
    spots = {"D": 0j}
    for name in names:
        step = rng.uniform(0.6, 0.99) * 1j ** rng.uniform(-1, 1)
        spots[name] = rng.choice(list(spots.values())[-3:]) + step
    roles = {"S": "source", "R": "relay", "D": "destination"}
    return {
        "nodes": {n: {"role": roles[n[0]], "position": [z.real, z.imag]} for n, z in spots.items()}
    }


class Events(Recorder):
    def __init__(self):
        self.by_trial = defaultdict(list)

    def note_packet(self, event):
        self.by_trial[event.trial].append(event)


def watched(trials=16, **scenario):
    """Each trial's events, and the ledger of their one batch."""
    events = Events()
    simulation = Simulation(system_of(**scenario), None, trials, events)
    simulation.run(0, trials)
    return events.by_trial, simulation.nodes.backlog.ledger
