"""Walls cost the same whichever way the map faces."""

import itertools

import numpy as np
import pytest
from running import system_of

from netrelay.network.geometry import Wall, wall_loss_db

BUILDING = [[40, 0], [60, 0], [60, 20], [40, 20], [40, 0]]
S, D = np.array([0.0, 0]), np.array([100.0, 0])


def mirrored(corners):
    return [[x, -y] for x, y in corners]


def walls_of(*lines):
    return [Wall(corners=corners, loss_db=1) for corners in lines]


@pytest.mark.parametrize(
    ("lines", "crossings"),
    [
        ([BUILDING], 0),
        ([BUILDING, [[x + 30, y] for x, y in mirrored(BUILDING)]], 0),
        ([[[50, 0], [50, 9]]], 0),
        ([[[40, 9], [50, 0], [60, 9]]], 0),
        ([[[-50, 0], [500, 0]]], 0),
        ([[[0, -9], [0, 9]], [[100, -9], [100, 0], [109, 9]]], 0),
        ([[[-9, -9], [-9, 0], [50, 0], [50, 9]]], 0),
        ([[[40, -9], [50, 0], [40, 9]]], 1),
        ([[[50, -9], [50, 0]], [[50, 0], [50, 9]]], 1),
        ([[[50, -9], [50, 9]], [[50, 0], [60, 9]]], 1),
        ([[[40, -9], [40, 0], [60, 0], [60, 9]]], 1),
        ([[[40, 0], [50, 9], [60, 0], [50, -9], [40, 0]]], 2),
        ([[[x, y - 0.001] for x, y in BUILDING]], 2),
    ],
    ids=[
        *(
            "face",
            "faces on both sides",
            "end",
            "corner",
            "along",
            "nodes on walls",
            "node on a step",
        ),
        *("joint", "joint of two walls", "tee", "step", "diagonal", "just inside"),
    ],
)
def test_touching_is_free_and_a_joint_costs_once(lines, crossings):
    for own in lines, map(mirrored, lines):
        walls = walls_of(*own)
        assert wall_loss_db(walls, S, D) == wall_loss_db(walls, D, S) == crossings


def test_a_face_drawn_in_degrees_is_touched_though_it_bends():
    bent = walls_of([[x, y - 2e-4] for x, y in BUILDING])
    assert wall_loss_db(bent, S, D, from_degrees=True) == 0


def random_site(rng):
    """On a small lattice, where most links meet a corner or run along a wall."""
    spots = rng.permutation(list(itertools.product(range(5), repeat=2)))[:6] * 10.0
    lines = [rng.integers(0, 5, (rng.integers(2, 5), 2)) * 10.0 for _ in range(3)]
    return spots, [*lines[:2], np.vstack([lines[2], lines[2][:1]])]


def moves(rng):
    angle = rng.uniform(0, 2 * np.pi)
    turn = np.array([[np.cos(angle), np.sin(angle)], [-np.sin(angle), np.cos(angle)]])
    survey = np.array([545_180.3, 5_258_040.7])
    yield lambda points: points * [1, -1]
    yield lambda points: points[:, ::-1] * [-1, 1]
    yield lambda points: points @ turn
    yield lambda points: points @ turn * [-1, 1] + survey
    yield lambda points: points @ turn + survey - survey


def gains(spots, lines):
    names = ["S", "R1", "R2", "R3", "R4", "D"]
    nodes = {name: {"position": spot} for name, spot in zip(names, spots.tolist(), strict=True)}
    walls = [{"corners": own.tolist(), "loss_db": 3 + i} for i, own in enumerate(lines)]
    system = system_of(protocol="direct", network={"nodes": nodes, "walls": walls})
    return system.network.gains_db(names)


def test_mirroring_turning_or_shifting_a_site_changes_no_gain():
    rng = np.random.default_rng(1)
    for _ in range(25):
        spots, lines = random_site(rng)
        expected = gains(spots, lines)
        np.testing.assert_array_equal(expected, expected.T)
        for move in moves(rng):
            np.testing.assert_allclose(gains(move(spots), map(move, lines)), expected, atol=1e-6)


def test_cutting_walls_into_pieces_changes_no_loss():
    rng = np.random.default_rng(2)
    for _ in range(25):
        spots, lines = random_site(rng)
        halves = [
            [end.tolist(), ((p + q) / 2).tolist()]
            for line in lines
            for p, q in itertools.pairwise(line)
            for end in (p, q)
        ]
        whole = walls_of(*(line.tolist() for line in lines))
        np.testing.assert_array_equal(
            wall_loss_db(whole, spots[:, None], spots),
            wall_loss_db(walls_of(*halves), spots[:, None], spots),
        )


def test_a_network_pays_once_for_the_joint_of_two_walls():
    nodes = {"S": {"position": S.tolist()}, "D": {"position": D.tolist()}}
    walls = [{"corners": [[50, 0], [50, y]], "loss_db": 10} for y in (-9, 9)]
    network = system_of(protocol="direct", network={"nodes": nodes, "walls": walls}).network
    assert network.wall_loss_db("S", "D") == 10
    assert network.gain_db("S", "D") == pytest.approx(-70)
