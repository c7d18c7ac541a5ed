"""Composed distributions, against SciPy's where they are known."""

import numpy as np
import pytest
from scipy import stats

from netrelay.analysis.snr.composition import Amplifier, amplified, least, sometimes, total
from netrelay.analysis.snr.fading import constant, nakagami, outdated, rice
from netrelay.analysis.snr.selection import MaxMin, winning

LEVELS = np.array([1e-3, 0.1, 3, 40, 500])


def assert_matches(snr, expected):
    assert snr.below(LEVELS) == pytest.approx(expected, rel=1e-6, abs=1e-35)


@pytest.mark.parametrize(("m", "count"), [(0.5, 3), (2.5, 2), (1, 8)])
def test_gamma_variables_add_their_shapes(m, count):
    assert_matches(total([nakagami(10 * m, m)] * count), stats.gamma.cdf(LEVELS / 10, m * count))


@pytest.mark.parametrize("share", [0.3, 0.98])
def test_rician_snrs_are_noncentral_chi_squares(share):
    variance = 50 * (1 - share) / 2
    assert_matches(rice(50, share), stats.ncx2.cdf(LEVELS / variance, 2, 50 * share / variance))


def test_silences_and_steady_links_are_atoms():
    one, two = (stats.gamma.cdf(LEVELS / 10, shape) for shape in (1, 2))
    assert_matches(total([sometimes(nakagami(10), 0.1)] * 2), 0.01 + 0.18 * one + 0.81 * two)
    assert_matches(total([constant(2), nakagami(10)]), stats.expon.cdf(LEVELS, 2, 10))
    steady = amplified(constant(10), constant(4), Amplifier())
    assert steady.mean_of(lambda x: x) == pytest.approx(40 / 15)


@pytest.mark.parametrize("correlation", [0, 0.9, 0.9999])
def test_a_fade_that_nothing_chose_keeps_its_law_as_it_ages(correlation):
    assert_matches(outdated(nakagami(20), 20, correlation), stats.expon.cdf(LEVELS / 20))


@pytest.mark.parametrize("seed", range(2))
def test_exactly_one_relay_is_chosen(seed):
    rng = np.random.default_rng(seed)
    a, b, c, d = (nakagami(10 ** rng.uniform(0, 3), rng.uniform(0.5, 4)) for _ in range(4))
    both = winning(a, b).below(LEVELS) + winning(b, a).below(LEVELS)
    assert both == pytest.approx(a.below(LEVELS) * b.below(LEVELS), rel=1e-6, abs=1e-35)
    cases = MaxMin(a, b, [least(c, d)]).decoded(5), MaxMin(c, d, [least(a, b)]).decoded(5)
    assert sum(lost + rest.chance_below(np.inf) for lost, rest in cases) == pytest.approx(1)
