"""Fading is tested on generated samples. Each comparison's false-alarm rate is 1e-5 or less."""

import numpy as np
import pytest
from running import assert_mean, recorded, samples_of
from scipy import stats
from scipy.special import j0

from netrelay.kernels import simd
from netrelay.phy.channels.clarke import Clarke
from netrelay.phy.lanes import WIDTH, Lanes, Stride, complex_by_frame
from netrelay.phy.streams import Stream

# (doppler, length): a basis, knots, two knots a symbol, sparse knots, cross-faded segments
REGIMES = [(0.05, 54), (0.05, 700), (0.4, 100), (1e-4, 5000), (0.2, 9000)]


def clarke(doppler, length, frames, offsets=(0.0,), first_frame=0, stride=None):
    """[use, frame, time]"""
    lanes = Lanes(frames // WIDTH, stride or length)
    scatter = Clarke(doppler=doppler).scatter(lanes, Stream(lanes, 0, "test"), offsets, length)
    scatter.start(first_frame)
    uses = [[] for _ in offsets]
    for start in range(0, length, lanes.stride):
        count = min(lanes.stride, length - start)
        ones = lanes.samples()[count]
        ones[:, :, 0] = 1
        for use, parts in enumerate(uses):
            out, fading = lanes.samples()[count], scatter.expansion(use, Stride(start, count, 0))
            unit, line_of_sight = lanes.per_frame() + 1, lanes.per_frame(1, 2)
            simd.propagate(ones, unit, line_of_sight, *fading, 0, count, None, out)
            parts.append(complex_by_frame(out))
    return np.array([np.hstack(parts) for parts in uses])


def frames_for(length):
    return max(2**21 // length // 16, 8) * 16


@pytest.mark.parametrize(("doppler", "length"), REGIMES)
def test_autocorrelation_is_j0_at_whole_and_fractional_lags(doppler, length):
    h, later = clarke(doppler, length, frames_for(length), offsets=(0.0, 2 / 3))
    for lag in 0, 1, 3, 8, 40:
        for other, shift in (h, 0), (later, 2 / 3):
            products = (other[:, lag:] * h[:, : length - lag].conj()).mean(axis=1)
            assert_mean(products.real, j0(2 * np.pi * doppler * (lag + shift)))
    assert_mean((h * h).mean(axis=1).real, 0)  # I and Q have equal power
    assert_mean((h * h).mean(axis=1).imag, 0)  # and are uncorrelated


@pytest.mark.parametrize(("doppler", "length"), REGIMES)
def test_the_change_in_one_symbol_is_right_in_relative_terms(doppler, length):
    (h,) = clarke(doppler, length, frames_for(length))
    assert_mean((np.abs(np.diff(h)) ** 2).mean(axis=1), 2 * (1 - j0(2 * np.pi * doppler)))


@pytest.mark.parametrize(("doppler", "length"), [(0.05, 54), (0.05, 700), (0.05, 30000)])
def test_nothing_outside_the_doppler_band_acts_as_noise_at_90_db(doppler, length):
    """This predictor leaves -88 dB of true fading, and amplifies white errors 50-fold."""
    lags = np.arange(1, 13)
    covariance = j0(2 * np.pi * doppler * (lags[:, None] - lags)) + 1e-10 * np.eye(12)
    taps = np.linalg.solve(covariance, j0(2 * np.pi * doppler * lags))
    ideal = 1 - taps @ j0(2 * np.pi * doppler * lags) - 1e-10 * taps @ taps
    (h,) = clarke(doppler, length, 32 if length > 100 else 1024)
    windows = np.lib.stride_tricks.sliding_window_view(h, 13, axis=1)
    assert np.mean(np.abs(windows[..., -1] - windows[..., -2::-1] @ taps) ** 2) < 1.5 * ideal < 3e-9


@pytest.mark.parametrize(("doppler", "length"), REGIMES)
def test_power_is_exponential_from_the_first_sample_to_the_last(doppler, length):
    (h,) = clarke(doppler, length, max(frames_for(length), 512))
    for time in 0, length // 4, length - 1:
        assert stats.kstest(np.abs(h[:, time]) ** 2, "expon").pvalue > 1e-5
    if doppler > 0.01:
        assert_mean((np.abs(h) ** 2 < 1e-3).mean(axis=1), -np.expm1(-1e-3))


@pytest.mark.parametrize(("doppler", "length"), REGIMES)
def test_a_frame_is_the_same_in_any_batch_and_stride(doppler, length):
    offsets = (0.0, 0.25, length + 0.0)
    whole = clarke(doppler, length, 32, offsets)
    alone = clarke(doppler, length, 16, offsets, first_frame=7, stride=length // 7)
    np.testing.assert_array_equal(alone, whole[:, 7:23])


def test_a_later_burst_continues_the_same_process():
    first, second = clarke(0.02, 100, 4096, offsets=(0.0, 100.0))
    assert_mean((second[:, 4] * first[:, -1].conj()).real, j0(2 * np.pi * 0.02 * 5))


def gains(frames=8192, node="D", phase=1, sender="S", **scenario):
    events, _ = recorded(frames, snr_db=120, power="per-node", relay="genie", **scenario)
    return samples_of(events, node, phase) / samples_of(events, sender, phase) / 1e6


@pytest.mark.parametrize("channel", ["block", "clarke"])
@pytest.mark.parametrize("k_factor_db", [-3, 10])
def test_rician_envelope(channel, k_factor_db):
    k = 10 ** (k_factor_db / 10)
    h = gains(protocol="direct", channel={"type": channel, "k_factor_db": k_factor_db})
    rice = stats.rice(np.sqrt(2 * k), scale=np.sqrt(0.5 / (k + 1)))
    assert stats.kstest(np.abs(h[:, 9]), rice.cdf).pvalue > 1e-5
    scattered = j0(2 * np.pi * 0.05 * 7) if channel == "clarke" else 1
    assert_mean((h[:, 7] * h[:, 0].conj()).real, (k + scattered) / (k + 1))


def test_awgn_has_unit_gain_and_a_uniform_phase():
    h = gains(protocol="direct", channel="awgn")
    np.testing.assert_allclose(np.abs(h), 1, atol=1e-4)
    assert stats.kstest(np.angle(h[:, 0]), stats.uniform(-np.pi, 2 * np.pi).cdf).pvalue > 1e-5


def test_block_fading_holds_for_a_frame():
    h = gains(protocol="direct", channel="block")
    np.testing.assert_allclose(h[:, -1], h[:, 0], atol=1e-4)
    assert stats.kstest(np.abs(h[:, 0]) ** 2, "expon").pvalue > 1e-5


def test_links_frames_and_seeds_are_uncorrelated():
    h = gains()[:, 5]
    others = gains(node="R1"), gains(phase=2, sender="R1"), gains(seed=1)
    for other in [*(other[:, 5] for other in others), np.roll(h, 1), np.roll(h, 16)]:
        assert_mean((h * other.conj()).real, 0)
        assert_mean((np.abs(h) ** 2 - 1) * (np.abs(other) ** 2 - 1), 0)


def test_shadowing_is_log_normal_for_each_frame():
    h = gains(protocol="direct", channel="awgn", network={"path_loss": {"shadowing_db": 6}})
    assert stats.kstest(20 * np.log10(np.abs(h[:, 0])), stats.norm(0, 6).cdf).pvalue > 1e-5


def test_fixed_shadowing_is_drawn_once_for_each_seed():
    network = {"path_loss": {"shadowing_db": 6, "shadowing": "fixed"}}
    sites = [
        gains(16, protocol="direct", channel="awgn", network=network, seed=s) for s in range(200)
    ]
    gains_db = 20 * np.log10(np.abs(np.array(sites)[:, :, 0]))
    assert np.ptp(gains_db, axis=1).max() < 0.01
    assert stats.kstest(gains_db[:, 0], stats.norm(0, 6).cdf).pvalue > 1e-5
