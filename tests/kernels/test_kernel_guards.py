"""Kernels run without bounds checks, so each must refuse arguments that do not fit together."""

import numpy as np
import pytest

TILES, SLOTS, BRANCHES = 3, 5, 2
# Axes that no other argument has to agree with.
FREE_AXES = {
    ("seed_streams", "state", 0),
    ("draw_symbols", "out", 1),
    ("draw_normals", "out", 1),
    ("propagate", "coefficients", 1),
    ("propagate", "weights", 0),
    ("propagate", "weights", 1),
    ("sum_tones", "spread", 1),
    ("sum_likelihoods", "features", 0),
    ("sum_likelihoods", "log_shares", 0),
    ("sum_likelihoods", "terms", 0),
    ("decode_bcjr", "checkpoints", 0),
    ("decode_bcjr", "alphas", 0),
    ("add_window_forms", "samples", 1),
    ("add_window_forms", "forms", 1),
    ("search_windows", "mixture", 0),
    ("draw_rays", "rays", 1),
    ("place_rays", "rays", 1),
    ("place_rays", "shapes", 0),
    ("place_rays", "shapes", 1),
    ("place_rays", "out", 1),
    ("encode_repeatedly", "state", 1),
    ("energy_gate", "samples", 0),
    ("detect_near_ml", "caps", 1),
    ("detect_near_ml", "votes", 0),  # one group fewer makes the last branch a repeat
    ("map_bits", "coded", 1),  # what the order names beyond the end is padding
    ("demap_bits", "out", 1),
}


def words(*shape):
    return np.zeros(shape, np.uint32)


def floats(*shape):
    return np.zeros(shape, np.float32)


def valid_calls(simd):
    """Arguments that each kernel accepts. Their data are all zeros, so they can share arrays."""
    lanes = simd.WIDTH
    state = words(TILES, 4, lanes)
    symbols, signal = words(TILES, SLOTS, lanes), floats(TILES, SLOTS, 2, lanes)
    masks, samples = words(BRANCHES, *symbols.shape), floats(BRANCHES, *signal.shape)
    pairs = words(2, TILES, lanes)
    energies, tones = floats(*masks.shape), floats(TILES, SLOTS, 2 * BRANCHES, lanes)
    beliefs, edges = floats(TILES, 4, lanes), np.array([0, 3, 3, 0], np.uint32)
    window = {
        "inverse": floats(3, 3),
        "weight": floats(TILES, lanes),
        "forms": floats(TILES, 2, 6, 2, lanes),
    }
    judged = {"soft": signal, "decisions": symbols, "bits": 2, "pilots": 0, "out": symbols}
    generators, steps = np.array([5, 7], np.uint32), SLOTS + 2
    coded, ratios = words(TILES, 2 * steps, lanes), floats(TILES, 2 * steps, lanes)
    mapping = {"order": words(2 * SLOTS), "bits": 2, "pilots": 0}
    return {
        "seed_streams": {"key": words(4), "first_frame": 0, "state": state},
        "draw_symbols": {"state": state, "bits": 2, "pilots": 0, "out": symbols},
        "draw_normals": {"state": state, "out": signal},
        "normals_from_words": {"high": symbols, "low": symbols, "fades": True, "out": signal},
        "propagate": {
            "signal": signal,
            "amplitude": floats(TILES, lanes),
            "line_of_sight": floats(TILES, 1, 2, lanes),
            "coefficients": floats(TILES, 5, 2, lanes),  # just enough, with one sample to spare
            "weights": floats(2, 3),
            "advance": 1,
            "position": 0,
            "begin": 0,
            "end": SLOTS,
            "noise": state,
            "out": signal,
        },
        "bend_fading": {
            "fading": samples,
            "anchor": 1,
            "correlation": floats(BRANCHES, 2 * SLOTS - 1),
            "line_of_sight": floats(TILES, 1, 2, lanes),
            "scatter": 1,
            "slots": words(TILES, lanes),
            "depths": floats(TILES, lanes),
        },
        "fade_powers": {
            "fading": signal,
            "line_of_sight": floats(TILES, 1, 2, lanes),
            "scatter": 1,
            "out": floats(2, *symbols.shape),
        },
        "sum_likelihoods": {
            "features": floats(2, *symbols.shape),
            "log_shares": floats(2),
            "terms": floats(3, 5),
            "scratch": floats(SLOTS, lanes),
            "out": floats(TILES, lanes),
        },
        "encode_blocks": {
            "symbols": symbols,
            "active": symbols,
            "bits": 2,
            "block": 2,
            "position": 0,
            "reference": 1,
            "normal": 1,
            "phase": words(TILES, lanes),
            "out": signal,
        },
        "detect_near_ml": {
            "samples": samples,
            "channel": samples,
            "scales": floats(BRANCHES, 2),
            "gated": np.ones(BRANCHES, np.uint8),
            "gates": masks,
            "known": masks,
            "groups": np.arange(BRANCHES, dtype=np.intc),
            "caps": floats(2, BRANCHES),
            "method": 0,
            "bits": 2,
            "block": 1,
            "position": 0,
            "pilots": 0,
            "references": floats(TILES, BRANCHES, 2, lanes),
            "votes": floats(BRANCHES, 2, lanes),
            "decisions": symbols,
            "soft": signal,
        },
        "draw_rays": {
            "state": state + 1,
            "cluster_rate": 1,
            "ray_rate": 1,
            "cluster_decay": 1,
            "ray_decay": 1,
            "fading": 0,
            "horizon": 1,
            "rays": floats(TILES * lanes, 3, 2),
            "counts": words(TILES * lanes),
            "shifts": floats(TILES, lanes),
        },
        "place_rays": {
            "rays": floats(2, 3, 2),
            "counts": words(2),
            "shapes": floats(2, 2),
            "rate": 1,
            "lead": 0,
            "out": floats(2, 4),
        },
        "observe_windows": {
            "signal": signal,
            "amplitude": floats(TILES, lanes),
            "dimensions": 9,
            "noise": state + 1,
            "energy": floats(TILES, lanes),
            "out": signal.copy(),
            "shifts": signal.copy(),
        },
        "correlate_windows": {
            "samples": signal,
            "scale": floats(TILES, lanes),
            "previous": floats(TILES, lanes),
            "out": signal,
        },
        "square_magnitudes": {"samples": signal, "out": floats(TILES, SLOTS, lanes)},
        "information_bits": {"sinr": floats(TILES, lanes), "out": floats(TILES, lanes)},
        "decide_signs": {"soft": signal, "decisions": symbols},
        "encode_repeatedly": {"symbols": symbols, "state": words(TILES, 2, lanes), "out": signal},
        "sum_deviations": {
            "soft": signal,
            "truth": symbols,
            "pilots": 0,
            "sums": np.zeros((2, TILES, lanes)),
        },
        "encode_recursive": {"inputs": symbols, "edges": edges, "parities": symbols},
        "decode_bcjr": {
            "inputs": beliefs,
            "parities": beliefs,
            "edges": edges,
            "terminated": False,
            "exact": True,
            "limit": 0,
            "checkpoints": floats(2, 2, lanes),
            "alphas": floats(3, 2, lanes),
            "input_extrinsic": beliefs,
            "parity_extrinsic": beliefs,
        },
        "add_window_forms": {"samples": signal, "first": 0, **window},
        "search_windows": {
            "forms": window["forms"],
            "mixture": floats(2, 13),
            "priors": beliefs,
            "size": 3,
            "bits": 1,
            "exact": True,
            "limit": 0,
            "begin": 0,
            "end": 2,
            "scratch": floats(2, 4, lanes),
            "extrinsic": beliefs,
            "totals": floats(TILES, 2, lanes),
        },
        "search_spheres": {
            "forms": window["forms"],
            "priors": beliefs,
            "size": 3,
            "bits": 1,
            "limit": 0,
            "begin": 0,
            "end": 2,
            "extrinsic": beliefs,
        },
        "filter_windows": {
            "samples": samples,
            "first": 0,
            "llrs": beliefs,
            "bits": 1,
            "beta": 0,
            "mu": 0,
            "inverse": window["inverse"],
            "weight": window["weight"],
            "begin": 0,
            "end": 2,
            "update": True,
            "output": True,
            "state": floats(TILES, 9, 2, lanes),
            "forms": window["forms"],
        },
        "sum_tones": {
            "state": state,
            "first_bin": words(3),
            "spread": floats(3, 2),
            "turns": floats(4, 2),
            "source": words(SLOTS),
            "scale": floats(SLOTS),
            "grid": floats(8, 2, lanes),
            "out": signal,
        },
        "encode_differential": {
            "symbols": symbols,
            "active": symbols,
            "bits": 2,
            "phase": words(TILES, lanes),
            "out": signal,
        },
        "energy_gate": {
            "samples": samples,
            "branches": words(2),
            "form": floats(2, 2),
            "level": 1,
            "pilots": 0,
            "out": symbols,
        },
        "detect_wdfdc": {
            "samples": samples,
            "taps": floats(BRANCHES, 4),
            "gated": np.zeros(BRANCHES, np.uint8),
            "gates": masks,
            "known": masks,
            "truth": symbols,
            "bits": 2,
            "pilots": 0,
            "soft_scale": 1,
            "state": floats(TILES, BRANCHES, simd.WDFDC_STATE + 8, lanes),
            "decisions": symbols,
            "soft": signal,
        },
        "mask_equal": {"a": symbols, "b": symbols, "out": symbols},
        "mask_within_angle": {**judged, "angle": 0.5},
        "mask_reliable_frames": {**judged, "limit": 0.1},
        "encode_convolutional": {"information": symbols, "generators": generators, "out": coded},
        "map_bits": {**mapping, "coded": coded, "out": symbols},
        "demap_bits": {**mapping, "decisions": symbols, "soft": signal, "out": ratios},
        "decode_viterbi": {
            "llrs": ratios,
            "generators": generators,
            "scores": floats(12, lanes),
            "survivors": words(steps, 1, lanes),
            "out": symbols,
        },
        "count_errors": {
            "decided": symbols,
            "truth": symbols,
            "bits": 2,
            "pilots": 0,
            "counts": pairs,
        },
        "count_forwarded": {
            "sent": symbols,
            "truth": symbols,
            "active": symbols,
            "pilots": 0,
            "counts": pairs,
        },
        "encode_qam": {"symbols": symbols, "active": symbols, "bits": 2, "out": signal},
        "decide_qam": {"z": signal, "energy": energies[0], "bits": 2, "out": symbols},
        "detect_qam": {
            "samples": samples,
            "weights": samples,
            "noises": floats(BRANCHES, TILES, SLOTS, 1, lanes),
            "bits": 2,
            "out": symbols,
        },
        "search_qam": {
            "z": samples,
            "energy": energies,
            "known": masks,
            "bits": 2,
            "out": symbols,
            "llrs": floats(TILES, 2 * SLOTS, lanes),
        },
        "add_branch": {
            "samples": signal,
            "weights": signal,
            "noise": floats(TILES, SLOTS, 1, lanes),
            "passed": symbols,
            "first": True,
            "z": signal,
            "energy": energies[0],
        },
        "scale_samples": {
            "samples": signal,
            "factor": floats(TILES, SLOTS, 1, lanes),
            "out": signal,
        },
        "encode_tones": {"symbols": symbols, "active": symbols, "out": tones},
        "add_faded_tones": {"signal": tones, "gain": signal, "out": tones},
        "tone_energies": {"samples": tones, "scale": 1, "out": energies},
        "count_gate": {
            "passed": symbols,
            "active": symbols,
            "pilots": 0,
            "counts": words(4, TILES, lanes),
        },
        "accumulate": {
            "hits": words(7),
            "chances": words(7),
            "weights": np.ones(7),
            "first_frame": 0,
            "sums": np.zeros((6, simd.N_GROUPS)),
        },
    }


def refuses(simd, kernel, **changes):
    try:
        getattr(simd, kernel)(**valid_calls(simd)[kernel] | changes)
    except ValueError:
        return True
    return False


def array_arguments(simd):
    for kernel, arguments in valid_calls(simd).items():
        for name, value in arguments.items():
            if isinstance(value, np.ndarray):
                yield kernel, name, value


def test_every_kernel_has_a_valid_call(simd):
    kernels = {name for name in dir(simd) if not name.startswith("_") and name.islower()}
    assert {kernel for kernel in valid_calls(simd) if not refuses(simd, kernel)} == kernels


@pytest.mark.parametrize("change", [-1, 1])
def test_an_axis_of_the_wrong_length_is_refused(simd, change):
    accepted = set()
    for kernel, name, array in array_arguments(simd):
        for axis in range(array.ndim):
            shape = list(array.shape)
            shape[axis] += change
            if not refuses(simd, kernel, **{name: np.zeros(shape, array.dtype)}):
                accepted.add((kernel, name, axis))
    assert accepted <= FREE_AXES


@pytest.mark.parametrize(
    "spoil",
    [
        pytest.param(lambda array: array[None], id="rank"),
        pytest.param(lambda array: array.astype(np.int16), id="type"),
    ],
)
def test_an_array_of_the_wrong_layout_is_refused(simd, spoil):
    for kernel, name, array in array_arguments(simd):
        assert refuses(simd, kernel, **{name: spoil(array)}), (kernel, name)


def test_only_the_rows_of_counters_may_lie_apart(simd):
    accepted = {
        kernel: (name, array)
        for kernel, name, array in array_arguments(simd)
        if not refuses(simd, kernel, **{name: array.repeat(2, axis=0)[::2]})
    }
    assert set(accepted) == {"count_errors", "count_forwarded", "count_gate", "sum_deviations"}
    for kernel, (name, array) in accepted.items():
        assert name in ("counts", "sums")
        assert simd.WIDTH == 1 or refuses(simd, kernel, **{name: array.repeat(2, -1)[..., ::2]})


def test_only_optional_arrays_may_be_none(simd):
    accepted = {
        f"{kernel}.{name}"
        for kernel, name, _ in array_arguments(simd)
        if not refuses(simd, kernel, **{name: None})
    }
    assert accepted == {
        "search_windows.mixture",
        "detect_near_ml.channel",
        "detect_near_ml.known",
        "detect_near_ml.soft",
        "encode_blocks.active",
        "propagate.noise",
        "draw_rays.shifts",
        "sum_likelihoods.log_shares",
        "observe_windows.shifts",
        "encode_differential.active",
        "detect_wdfdc.known",
        "detect_wdfdc.truth",
        "detect_wdfdc.soft",
        "demap_bits.soft",
        "encode_qam.active",
        "search_qam.known",
        "search_qam.llrs",
        "add_branch.passed",
        "encode_tones.active",
        "count_forwarded.active",
        "count_gate.active",
        "accumulate.chances",
    }


def test_bits_out_of_range_are_refused(simd):
    for kernel, arguments in valid_calls(simd).items():
        if "bits" in arguments:
            too_many = {"draw_symbols": 33, "count_errors": 9, "map_bits": 9}.get(kernel, 7)
            for bits in (-1, 0, too_many):
                assert refuses(simd, kernel, bits=bits), (kernel, bits)


@pytest.mark.parametrize(
    ("kernel", "changes"),
    [
        ("bend_fading", {"anchor": BRANCHES}),
        ("bend_fading", {"anchor": -1}),
        ("sum_likelihoods", {"terms": floats(1, 5) + np.float32([0, 2, 0, 0, 0])}),
        ("propagate", {"begin": -1}),
        ("propagate", {"begin": SLOTS}),
        ("propagate", {"end": SLOTS + 1}),
        ("propagate", {"position": -1}),
        ("propagate", {"position": 2}),
        ("propagate", {"advance": -1}),
        ("propagate", {"advance": 2}),
        ("propagate", {"weights": floats(0, 3)}),
        ("propagate", {"weights": floats(2, 0)}),
        ("propagate", {"weights": floats(2, 4)}),
        ("energy_gate", {"branches": np.array([0, BRANCHES], np.uint32)}),
        ("energy_gate", {"branches": words(0), "form": floats(0, 0)}),
        ("map_bits", {"pilots": -1, "order": words(2 * SLOTS + 2)}),
        ("demap_bits", {"pilots": -1, "order": words(2 * SLOTS + 2)}),
        ("demap_bits", {"pilots": SLOTS + 1}),
    ],
)
def test_reading_outside_an_array_is_refused(simd, kernel, changes):
    assert refuses(simd, kernel, **changes)


@pytest.mark.parametrize("size", [4, 12])
def test_a_grid_that_the_fft_cannot_take_is_refused(simd, size):
    assert refuses(simd, "sum_tones", grid=floats(size, 2, simd.WIDTH), turns=floats(size // 2, 2))


def test_a_detector_without_memory_is_refused(simd):
    state = floats(TILES, BRANCHES, simd.WDFDC_STATE, simd.WIDTH)
    assert refuses(simd, "detect_wdfdc", taps=floats(BRANCHES, 0), state=state)


@pytest.mark.parametrize("generators", [[7], [7] * 9, [1, 1], [1 << 12, 7], [1 << 31, 7]])
def test_a_code_beyond_the_limits_of_the_trellis_is_refused(simd, generators):
    out = words(TILES, len(generators) * (SLOTS + max(generators).bit_length() - 1), simd.WIDTH)
    taps = np.array(generators, np.uint32)
    assert refuses(simd, "encode_convolutional", generators=taps, out=out)
