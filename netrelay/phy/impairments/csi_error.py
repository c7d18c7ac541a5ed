"""Imperfect channel knowledge."""

import math


def estimate_weights(csi_error: float) -> tuple[float, float]:
    r"""The weights of the fade :math:`h` and of an independent :math:`w \sim CN(0, 1)` in

    .. math:: \hat h = (1 - \sigma^2)\,h + \sigma \sqrt{1 - \sigma^2}\,w.

    This is the linear MMSE estimate from noisy pilots. Its error :math:`h - \hat h` has the
    variance :math:`\sigma^2`, which is `csi_error`, and is uncorrelated with :math:`\hat h`. In
    Rayleigh fading the two are independent. Drawing the estimate from the fade, and not the other
    way round, leaves the fade what it would be with perfect knowledge.
    """
    return 1 - csi_error, math.sqrt(csi_error * (1 - csi_error))
