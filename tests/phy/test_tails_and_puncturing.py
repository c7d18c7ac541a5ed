"""Tails, puncturing and mother codes of lower rate, against plain encoders and enumeration.

Every statistical comparison has a false-alarm rate of 1e-5.
"""

import itertools
import math

import numpy as np
import pytest
from running import Z, assert_agrees, run
from scipy.special import logsumexp

import netrelay
from netrelay.core.errors import InputError
from netrelay.phy.codes.family import CODES
from netrelay.phy.codes.interleaving import permutation
from netrelay.phy.lanes import WIDTH, Lanes, by_frame, by_tile

FRAMES, SEED = 16, 5
TWO_THIRDS, THREE_QUARTERS = [[1, 1], [1, 0]], [[1, 1, 0], [1, 0, 1]]
BPSK = {
    "protocol": "direct",
    "modulation": {"type": "psk", "order": 2},
    "detector": "mrc",
    "channel": "awgn",
}


def code_of(kind, **keys):
    return CODES.members[kind].parse(keys)


def coefficients(octals):
    """[polynomial, delay]"""
    numbers = [int(str(octal), 8) for octal in octals]
    return np.array([[int(d) for d in f"{n:0{max(numbers).bit_length()}b}"] for n in numbers])


def shift_register(inputs, outputs, recursive, tail):
    """[frame, step, output]. If `recursive`, the first output's taps are also fed back."""
    taps = coefficients(outputs)
    register, steps = np.zeros((len(inputs), taps.shape[1]), int), []
    for bit in [*inputs.T, *[None] * (taps.shape[1] - 1) * tail]:
        register = np.roll(register, 1, axis=1)
        fed_back = register[:, 1:] @ taps[0, 1:] * recursive
        register[:, 0] = 0 if bit is None else (bit + fed_back) % 2
        steps.append(register @ taps.T % 2)
    return np.stack(steps, axis=1)


def punctured(steps, matrix):
    period = len(matrix[0])
    sent = [
        steps[:, step, output]
        for step in range(steps.shape[1])
        for output in range(len(matrix))
        if matrix[output][step % period]
    ]
    return np.transpose(sent)


def every_word(length):
    return np.array(list(itertools.product((0, 1), repeat=length)))


def symbols_of(coder, information, size):
    out = np.full((FRAMES // WIDTH, size, WIDTH), 0xDEADBEEF, np.uint32)
    coder.encode(np.ascontiguousarray(by_tile(information.astype(np.uint32))), out)
    return out


def bpsk_soft(values):
    return np.ascontiguousarray(by_tile(np.stack([values, 0 * values], -1)), np.float32)


def test_the_impulse_response_of_rate_three_quarters_worked_by_hand():
    """Unpunctured it is 11 01 11 11 00 10 11, and the matrix keeps A0 B0 A1 B2 of each three."""
    code = code_of("convolutional", puncture=THREE_QUARTERS, interleaver="none")
    coder = code.coder(Lanes(FRAMES // WIDTH, 10), SEED, 0, 1)
    sent = by_frame(symbols_of(coder, np.ones((FRAMES, 1)), 10))
    assert sent[3].tolist() == [1, 1, 0, 1, 1, 1, 0, 0, 1, 1]


@pytest.mark.parametrize("tail", [True, False])
@pytest.mark.parametrize(
    ("generators", "matrix"),
    [
        ([133, 171], [[1], [1]]),
        ([133, 171], THREE_QUARTERS),
        ([15, 17], TWO_THIRDS),
        ([25, 33, 37], [[1, 1], [1, 0], [0, 1]]),
    ],
)
def test_viterbi_decoding_equals_exhaustive_search(generators, matrix, tail):
    rng = np.random.default_rng(0)
    keys = {"generators": generators, "puncture": matrix, "tail": tail, "interleaver": "none"}
    code = code_of("convolutional", **keys)
    for count in *range(1, 12), 14:
        words = every_word(count)
        book = punctured(shift_register(words, generators, False, tail), matrix)
        size = book.shape[1]
        assert code.information_bits(size - 1) < code.information_bits(size) == count
        coder = code.coder(Lanes(FRAMES // WIDTH, size), SEED, 0, 1)
        chosen = rng.integers(len(words), size=FRAMES)
        symbols = symbols_of(coder, words[chosen], size)
        assert np.array_equal(by_frame(symbols), book[chosen])
        for _ in range(2):  # the second finds the first's buffers
            heard = rng.normal(1 - 2 * book[chosen], 1.5)
            likeliest = words[np.argmax(heard @ (1 - 2 * book.T), axis=1)]
            assert np.array_equal(by_frame(coder.decode(symbols, bpsk_soft(heard))), likeliest)


@pytest.mark.parametrize("tail", [True, False])
@pytest.mark.parametrize(
    ("polynomials", "matrix"),
    [
        ([23, 33], [[1], [1]]),
        ([13, 15], [[1, 1, 1], [1, 0, 0]]),
        ([133, 171], THREE_QUARTERS),
        ([13, 15, 17], [[1, 1], [1, 0], [0, 1]]),
    ],
)
def test_rsc_decoding_equals_enumeration(polynomials, matrix, tail):
    rng = np.random.default_rng(0)
    feedback, *forward = polynomials
    code = code_of("rsc", feedback=feedback, forward=forward, puncture=matrix, tail=tail)
    for count in range(1, 11):
        words = every_word(count)
        book = punctured(shift_register(words, polynomials, True, tail), matrix)
        size = book.shape[1]
        assert code.information_bits(size - 1) < code.information_bits(size) == count
        book, outer = book[:, permutation(SEED, size, "outer")], code.outer(size, SEED)
        chosen = rng.integers(len(words), size=FRAMES)
        sent = outer.encode(np.ascontiguousarray(by_tile(words[chosen]), np.uint32))
        assert np.array_equal(by_frame(sent), book[chosen])
        given = rng.normal(1 - 2 * book[chosen], 1.4).astype(np.float32)
        scores, bits = (given @ (0.5 - book.T))[..., None], np.hstack([book, words])
        zero, one = (logsumexp(np.where(bits == b, scores, -np.inf), axis=1) for b in (0, 1))
        extrinsic, posterior = map(by_frame, outer.decode(by_tile(given)))
        expected = ((zero - one)[:, :size] - given).clip(-30, 30)
        np.testing.assert_allclose(extrinsic, expected, atol=1e-3)
        np.testing.assert_allclose(posterior, (zero - one)[:, size:], atol=1e-3)


@pytest.mark.parametrize("tail", [True, False])
def test_seccc_sends_the_punctured_output_of_one_encoder(tail):
    matrix, count = [[1, 0], [1, 1], [0, 1]], 40
    information = np.random.default_rng(0).integers(2, size=(FRAMES, count))
    inputs = np.stack([information, information[:, permutation(SEED, count, "copy")]], axis=2)
    expected = punctured(
        shift_register(inputs.reshape(FRAMES, -1), [13, 15, 17], True, tail), matrix
    )
    size = expected.shape[1]
    code = code_of("seccc", feedback=13, forward=[15, 17], puncture=matrix, tail=tail)
    sent = code.outer(size, SEED).encode(np.ascontiguousarray(by_tile(information), np.uint32))
    assert np.array_equal(by_frame(sent), expected[:, permutation(SEED, size, "outer")])


@pytest.mark.parametrize("tail", [True, False])
@pytest.mark.parametrize(
    ("kind", "keys"),
    [
        ("convolutional", {"puncture": THREE_QUARTERS}),
        ("convolutional", {"puncture": TWO_THIRDS, "decoding": "hard"}),
        ("rsc", {"rate": 0.7}),
        ("rsc", {"puncture": THREE_QUARTERS, "precoder": False}),
        ("rsc", {"forward": [171, 165], "rate": 0.333}),
        ("seccc", {"rate": 0.25}),
        ("seccc", {"puncture": [[1, 0], [1, 1]]}),
        ("seccc", {"forward": [171, 165, 117], "rate": 0.125}),
    ],
)
def test_frames_of_any_size_come_back_as_sent(kind, keys, tail):
    code, rng = code_of(kind, **keys, tail=tail), np.random.default_rng(0)
    for size in *range(1, 40), 200, 201, 202:
        if (count := code.information_bits(size)) < 1:
            assert size < 40
            continue
        information = rng.integers(2, size=(FRAMES, count))
        coder = code.coder(Lanes(FRAMES // WIDTH, size), SEED, 0, 1)
        symbols = symbols_of(coder, information, size)
        soft = bpsk_soft(100 - 200.0 * by_frame(symbols))
        assert count < size
        assert np.array_equal(by_frame(coder.decode(symbols, soft)), information)


def test_the_published_frame_error_rate_of_a_terminated_rsc():
    """AFF3CT's reference run has 4.2e-3 from 500 frame errors, at Eb/N0 = 5 dB."""
    keys = {"feedback": 23, "forward": 33, "precoder": False, "algorithm": "max-log", "tail": True}
    assert code_of("rsc", **keys).information_bits(2056) == 1024
    snr_db = 5 + 10 * math.log10(1024 / 2056)
    point = run(
        12_000, **BPSK, snr_db=snr_db, frame={"symbols": 2056}, code={"type": "rsc", **keys}
    )
    assert_agrees(point.metrics["fer"], 4.2e-3, 4.2e-3 / 500**0.5, resolution=0.18)


@pytest.mark.parametrize(
    ("forward", "expected", "stderr"), [([171, 165], 0.615, 0.008), ([171, 165, 117], 0.526, 0.009)]
)
def test_exit_values_of_seccc_from_mother_codes_of_lower_rate(forward, expected, stderr):
    """For priors of 0.7 bit. The values come from an independent implementation."""
    size, rng = 16_000, np.random.default_rng(0)
    outer = code_of("seccc", forward=forward).outer(size, SEED)
    shape = FRAMES // WIDTH, size // 2, WIDTH
    signs = 1 - 2.0 * outer.encode(rng.integers(2, size=shape, dtype=np.uint32))
    sigma = 2.7396  # consistent Gaussian LLRs with this deviation carry 0.7 bit

    def information(llrs):
        return 1 - np.logaddexp(0, -signs * llrs).mean(axis=1).ravel() / math.log(2)

    priors = rng.normal(signs * sigma**2 / 2, sigma).astype(np.float32)
    assert information(priors).mean() == pytest.approx(0.7, abs=0.006)
    found = information(outer.decode(priors)[0])
    assert abs(found.mean() - expected) < Z * math.hypot(stderr, found.std() / FRAMES**0.5)


def is_catastrophic_by_algebra(generators, matrix):
    """Massey and Sain's test, for a period of 2: the 2 x 2 minors share more than a delay."""

    def times(a, b):
        return int(np.bitwise_xor.reduce([a * (b & 1 << i) for i in range(8)]))

    def divisor(a, b):
        while b:
            while a.bit_length() >= b.bit_length():
                a ^= b << (a.bit_length() - b.bit_length())
            a, b = b, a
        return a

    columns = []  # how each sent bit depends on the even inputs, and on the odd
    for taps, row in zip(coefficients(generators).tolist(), matrix, strict=True):
        even, odd = (sum(tap << d for d, tap in enumerate(taps[first::2])) for first in (0, 1))
        columns += [(even, odd << 1)] * row[0] + [(odd, even)] * row[1]
    shared = 0
    for (a, b), (c, d) in itertools.combinations(columns, 2):
        shared = divisor(shared, times(a, d) ^ times(b, c))
    return shared.bit_count() != 1


def test_exactly_the_catastrophic_patterns_are_refused():
    seen = set()
    for taps in itertools.product(range(9, 16), range(1, 16, 2)):
        generators = [f"{each:o}" for each in taps]
        for matrix in TWO_THIRDS, [[0, 1], [1, 1]]:
            try:
                code_of("convolutional", generators=generators, puncture=matrix)
                refused = False
            except InputError as error:
                refused = "catastrophic" in str(error)
                seen.add(error.problems[0].key)
            assert refused == is_catastrophic_by_algebra(generators, matrix), (generators, matrix)
    assert seen == {("generators",), ("puncture",)}


@pytest.mark.parametrize(
    "matrix",
    [
        TWO_THIRDS,
        THREE_QUARTERS,
        [[1, 1, 0, 1, 0], [1, 0, 1, 0, 1]],
        [[1, 1, 1, 1, 0, 1, 0], [1, 0, 0, 0, 1, 0, 1]],
    ],
)
def test_the_standard_patterns_are_accepted_and_give_their_rates(matrix):
    period = len(matrix[0])
    code = code_of("convolutional", puncture=matrix)
    assert code.information_bits(100 * (period + 1)) == 100 * period - 6


@pytest.mark.parametrize(
    ("kind", "keys", "words"),
    [
        ("convolutional", {"puncture": [1, 1, 0, 1]}, "a row for each"),
        ("convolutional", {"puncture": []}, "a row for each"),
        ("convolutional", {"puncture": "3/4"}, "a row for each"),
        ("convolutional", {"puncture": [[1, 2], [1, 0]]}, "use 1 for a bit"),
        ("convolutional", {"puncture": [[1, 1], [1]]}, "rows of one length"),
        ("convolutional", {"puncture": [[], []]}, "rows of one length"),
        ("convolutional", {"puncture": [[1] * 65] * 2}, "1 to 64"),
        ("convolutional", {"puncture": [[1, 1], [1, 0], [0, 1]]}, "found 3 rows; use 2"),
        ("convolutional", {"puncture": [[0], [0]]}, "corrects nothing"),
        ("convolutional", {"puncture": [[1, 0], [0, 1]]}, "corrects nothing"),
        (
            "convolutional",
            {"generators": [7, 3], "puncture": [[1, 0], [1, 1]], "tail": False},
            "column 2.*tail: true",
        ),
        ("rsc", {"puncture": [[1], [0]]}, "corrects nothing"),
        ("rsc", {"puncture": [[1, 1, 0], [1, 1, 0]]}, "catastrophic|last bit"),
        ("rsc", {"feedback": 7, "forward": 5, "puncture": [[0, 1], [1, 1]]}, "catastrophic"),
        ("rsc", {"puncture": TWO_THIRDS, "rate": 0.75}, "rate 0.667, not 0.75"),
        ("rsc", {"forward": [171, 165]}, "use rate: 0.333"),
        ("rsc", {"forward": [171, 165], "rate": 0.3}, "at least 0.333"),
        ("rsc", {"forward": [171, 133], "rate": 0.4}, "cancel"),
        ("rsc", {"forward": [171] * 4}, "up to 3"),
        ("rsc", {"forward": [171, 9]}, "octal"),
        ("seccc", {"rate": 0.2}, "at least 0.25"),
        ("seccc", {"puncture": [[1, 0], [0, 0]]}, "corrects nothing"),
        ("seccc", {"puncture": [[0], [1]]}, "first row"),
        ("seccc", {"puncture": [[1], [0]]}, "first row and in another"),
    ],
)
def test_senseless_codes_are_refused_with_a_cure(kind, keys, words):
    with pytest.raises(InputError, match=words) as caught:
        code_of(kind, **keys)
    assert len(caught.value.problems) == 1


def test_a_saved_scenario_with_a_matrix_loads_as_the_same_points():
    curves = {"whole": {}, "punctured": {"code.puncture": THREE_QUARTERS}}
    scenario = netrelay.load({**BPSK, "code": "rsc", "curves": curves})
    assert netrelay.load(scenario.data).points == scenario.points
