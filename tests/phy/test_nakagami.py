"""Nakagami fades, and the older gains that every narrowband channel can give."""

import numpy as np
import pytest
from running import assert_mean, system_of
from scipy import special, stats

from netrelay.engine.links import Ends
from netrelay.engine.medium import Medium
from netrelay.engine.sampling.base import Sampler
from netrelay.engine.sampling.block import BlockSampler
from netrelay.phy.channels.gamma import gamma_factors
from netrelay.phy.lanes import WIDTH, Lanes, by_frame

FALSE_ALARM = 1e-5


def direct_link(channel, frames=2**16, first_frame=0, snr_db=0, importance=False):
    """The link of a direct transmission, started, and its sampler."""
    system = system_of(
        protocol="direct", modulation="BPSK", channel=channel, snr_db=snr_db, frame={"symbols": 4}
    )
    sampler = BlockSampler(system) if importance else Sampler()
    medium = Medium(system, Lanes(frames // WIDTH, 4), sampler)
    medium.start(first_frame)
    return medium.links[Ends.of("S", "D", 0)], sampler


def first_symbols(snrs):
    return by_frame(snrs)[:, 0].astype(float)


@pytest.mark.parametrize("m", [0.5, 0.73, 1, 2.5, 40, 1e4])
def test_the_transform_keeps_every_quantile_that_a_gaussian_draw_can_reach(m):
    powers = np.geomspace(3e-14, 31, 5000).astype(np.float32)
    exact = np.where(
        powers < 1,
        stats.gamma.ppf(-np.expm1(-powers.astype(float)), m),
        stats.gamma.isf(np.exp(-powers.astype(float)), m),
    )
    found = gamma_factors(powers, m).astype(float) ** 2 * powers
    np.testing.assert_allclose(found, exact, rtol=1e-5)


@pytest.mark.parametrize("m", [0.5, 3.3])
def test_the_power_of_a_fade_is_gamma_and_holds_for_the_frame(m):
    link, _ = direct_link({"type": "nakagami", "m": m})
    snrs = by_frame(link.snr(0, 4))
    assert (snrs == snrs[:, :1]).all()
    assert stats.kstest(snrs[:, 0], stats.gamma(m, scale=1 / m).cdf).pvalue > FALSE_ALARM


@pytest.mark.parametrize("m", [0.5, 0.8, 2, 6.5])
def test_importance_sampling_finds_the_far_lower_tail(m):
    """The chance of an SNR under 0 dB at a mean of 60 dB: 1e-37 for m = 6.5."""
    link, sampler = direct_link({"type": "nakagami", "m": m}, snr_db=60, importance=True)
    weights = sampler.weights().ravel()
    scores = weights * (first_symbols(link.snr(0, 1)) < 1) / special.gammainc(m, m * 1e-6)
    assert weights.max() <= sampler.max_weight * (1 + 1e-4)
    assert np.std(scores) < 10
    assert_mean(scores, 1)
    assert_mean(weights, 1)


@pytest.mark.parametrize(
    ("channel", "m"),
    [
        ("block", 1),
        ({"type": "clarke", "doppler": 0.1}, 1),
        *(({"type": "nakagami", "m": m}, m) for m in (0.5, 0.55, 1, 2.7)),
    ],
)
@pytest.mark.parametrize("rho", [0.8, -0.3])
def test_old_and_present_powers_follow_the_bivariate_gamma_law(channel, m, rho):
    """Kibble's law has E exp(-s x - t y) = ((1 + s/m) (1 + t/m) - rho^2 s t / m^2)^-m."""
    link, _ = direct_link(channel)
    now, old = (by_frame(snr)[:, 3] for snr in (link.snr(0, 4), link.outdated_snr(0, 4, rho)))
    assert stats.kstest(old, stats.gamma(m, scale=1 / m).cdf).pvalue > FALSE_ALARM
    s, t = 2 / m, 3 / m
    assert_mean(np.exp(-2.0 * now - 3.0 * old), ((1 + s) * (1 + t) - rho**2 * s * t) ** -m)


def test_only_the_scatter_of_a_rician_fade_ages():
    link, _ = direct_link({"type": "block", "k_factor_db": 10 * np.log10(3)})
    now, old = first_symbols(link.snr(0, 1)), first_symbols(link.outdated_snr(0, 1, 0.6))
    assert stats.kstest(old, stats.ncx2(2, 6, scale=1 / 8).cdf).pvalue > FALSE_ALARM
    steady, scattered = 0.75, 0.25
    assert_mean((now - 1) * (old - 1), 2 * steady * scattered * 0.6 + (scattered * 0.6) ** 2)


@pytest.mark.parametrize("m", [1, 2])
def test_outdated_gains_stay_unbiased_under_importance_sampling(m):
    link, sampler = direct_link({"type": "nakagami", "m": m}, snr_db=30, importance=True)
    now, old = (first_symbols(snr) for snr in (link.snr(0, 1), link.outdated_snr(0, 1, 0.9)))
    s, t = 1000 / m, 10 / m
    expected = ((1 + s) * (1 + t) - 0.81 * s * t) ** -m
    assert_mean(sampler.weights().ravel() * np.exp(-now - old / 100), expected)


@pytest.mark.parametrize("channel", ["block", "nakagami", "clarke", "awgn"])
def test_an_outdated_gain_belongs_to_its_frame_and_symbol(channel):
    whole, _ = direct_link(channel, frames=64)
    part, _ = direct_link(channel, frames=16)
    part.outdated_snr(0, 4, 0.7)
    part.start(48)
    expected = by_frame(whole.outdated_snr(0, 4, 0.7))[48:, 2:]
    assert (by_frame(part.outdated_snr(2, 2, 0.7)) == expected).all()
    assert (whole.outdated_snr(0, 4, 1) == whole.snr(0, 4)).all()
