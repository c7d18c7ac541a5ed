from typing import Annotated

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pydantic import TypeAdapter

from netrelay.core.errors import InputError
from netrelay.phy.codes.base import Code, NoCode
from netrelay.phy.codes.convolutional import Convolutional
from netrelay.phy.codes.family import CODES
from netrelay.phy.lanes import WIDTH, Lanes

LANES, PILOTS = Lanes(tiles=2, stride=104), 3
seeded = settings(max_examples=60, derandomize=True, deadline=None, database=None)


def send(code, bits, seed=1):
    """A coder, the information that it was given, and its symbols."""
    count = code.information_bits((LANES.stride - PILOTS) * bits)
    information = np.random.default_rng(0).integers(2, size=(2, count, WIDTH), dtype=np.uint32)
    symbols = np.full((2, LANES.stride, WIDTH), 0xDEADBEEF, np.uint32)
    coder = code.coder(LANES, seed, PILOTS, bits)
    coder.encode(information, symbols)
    return coder, information, symbols


def soft_for(symbols, bits):
    angles = 2 * np.pi * symbols / 2**bits
    return np.stack([np.cos(angles), np.sin(angles)], axis=2).astype(np.float32)


def test_the_family_and_its_defaults():
    choose = TypeAdapter(Annotated[Code, CODES]).validate_python
    assert choose({}) == NoCode()
    assert choose("convolutional").as_data() == {
        "type": "convolutional",
        "relays_decode": None,
        "generators": ["133", "171"],
        "decoding": "soft",
        "interleaver": "random",
        "tail": None,
        "puncture": None,
    }


def test_no_code_changes_nothing():
    assert NoCode().information_bits(1000) == 1000
    assert NoCode().coder(LANES, 1, PILOTS, 2) is None
    assert not NoCode().needs_soft


def test_the_tail_and_padding_carry_no_information():
    counts = [Convolutional().information_bits(size) for size in (1000, 1001, 14, 13, 2)]
    assert counts == [494, 494, 1, 0, -5]


@pytest.mark.parametrize("bits", range(1, 7))
@pytest.mark.parametrize("decoding", ["hard", "soft"])
@pytest.mark.parametrize("interleaver", ["random", "none"])
@pytest.mark.parametrize("generators", [[133, 171], [557, 663, 711]])
def test_a_round_trip_corrects_a_wrong_symbol(bits, decoding, interleaver, generators):
    code = Convolutional(generators=generators, decoding=decoding, interleaver=interleaver)
    coder, information, symbols = send(code, bits)
    assert (symbols[:, :PILOTS] == 0).all()
    symbols[:, 50] = (symbols[:, 50] + 1) % 2**bits
    soft = soft_for(symbols, bits) if code.needs_soft else None
    assert np.array_equal(coder.decode(symbols, soft), information)


def test_each_decoding_reads_only_its_own_input():
    coder, information, symbols = send(Convolutional(decoding="hard"), 2)
    assert np.array_equal(coder.decode(symbols, -soft_for(symbols, 2)), information)
    coder, information, symbols = send(Convolutional(decoding="soft"), 2)
    assert np.array_equal(coder.decode(symbols ^ 2, soft_for(symbols, 2)), information)
    with pytest.raises(ValueError, match="soft output"):
        coder.decode(symbols, None)


def impulse_response(interleaver, seed, bits):
    lanes = Lanes(tiles=1, stride=1 + 40 // bits)
    information, symbols = lanes.per_frame(14, dtype=np.uint32), lanes.words()[lanes.stride]
    information[:, 0] = 1
    Convolutional(interleaver=interleaver).coder(lanes, seed, 1, bits).encode(information, symbols)
    return symbols[0, :, -1].tolist()


def test_the_impulse_response_in_qpsk():
    # After the pilot, the labels are 11 01 11 11 00 10 11.
    assert impulse_response("none", 1, 2) == [0, 2, 1, 2, 2, 0, 3, 2] + 13 * [0]


def test_the_seed_alone_fixes_the_interleaver():
    ones = np.flatnonzero(impulse_response("random", 1, 1)[1:]).tolist()
    assert ones == [2, 4, 7, 9, 12, 22, 25, 28, 29, 30]  # if these move, so do all coded results
    assert impulse_response("random", 2, 1) != impulse_response("random", 1, 1)


@seeded
@given(st.integers(1, 0o777), st.sampled_from([int, str, "0{}".format, "0o{}".format]))
def test_every_spelling_of_a_generator_is_octal(taps, spell):
    code = Convolutional.parse({"generators": [spell(f"{taps:o}"), 2]})
    assert code.taps == [taps, 2]
    assert code.generators == [f"{taps:o}", "2"]
    assert Convolutional.parse(code.model_dump()) == code


@seeded
@given(st.integers(1, 31), st.integers(1, 31), st.sampled_from([0b11, 0b111, 0b1011, 0b11001]))
def test_generators_with_a_common_factor_are_refused(a, b, factor):
    products = [np.bitwise_xor.reduce([factor * (x & 1 << i) for i in range(5)]) for x in (a, b)]
    with pytest.raises(InputError, match=r"catastrophic.*use"):
        Convolutional.parse({"generators": [f"{taps:o}" for taps in products]})


@pytest.mark.parametrize(
    ("generators", "cure"),
    [
        *(([bad, 171], "digits 0 to 7") for bad in (138, "91", 0, -5, "", "0x5b", 1.5, True, None)),
        ([1133, 171], "at most 777"),
        ([1, 1], "use longer ones"),
        ([133], "at least 2"),
        ([5, 7] * 5, "at most 8"),
        (133, "a list"),
    ],
)
def test_bad_generators_are_refused_with_a_cure(generators, cure):
    with pytest.raises(InputError, match=cure) as caught:
        Convolutional.parse({"generators": generators})
    assert [problem.key[0] for problem in caught.value.problems] == ["generators"]
