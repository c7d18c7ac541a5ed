# Amplifying and coherent combining, for any constellation. z and e are as in `Modulation`.

cdef inline Py_ssize_t step_along(Py_ssize_t length) noexcept nogil:
    """An axis of length 1 serves every index, as in NumPy's broadcasting."""
    return length > 1


cdef int expect_broadcast(const Py_ssize_t* shape, Py_ssize_t tiles, Py_ssize_t slots) except -1:
    return expect(shape, 1 if shape[0] == 1 else tiles, 1 if shape[1] == 1 else slots, 1, W)


def add_branch(
    const float[:, :, :, ::1] samples, const float[:, :, :, ::1] weights,
    const float[:, :, :, ::1] noise, const uint32_t[:, :, ::1] passed, bint first,
    float[:, :, :, ::1] z, float[:, :, ::1] energy,
):
    r"""Add one branch's terms, :math:`2 y w^*` and :math:`2 |w|^2 N`, to the sums of a combiner.

    Parameters
    ----------
    samples : float32[tile, slot, 2, lane]
        The samples :math:`y`.
    weights : float32[tile, slot or 1, 2, lane]
        :math:`w = g / N`, for the gain :math:`g`. One slot serves all, if the channel holds still.
    noise : float32[tile or 1, slot or 1, 1, lane]
        The noise power :math:`N`.
    passed : uint32[tile, slot, lane], or None
        Where the branch counts. None is everywhere.
    first : bool
        Whether to overwrite the sums, in place of adding to them.
    z : float32[tile, slot, 2, lane]
    energy : float32[tile, slot, lane]
    """
    cdef Py_ssize_t tiles = z.shape[0], slots = z.shape[1], tile, k
    cdef bint masked = passed is not None
    expect(z.shape, tiles, slots, 2, W)
    expect(energy.shape, tiles, slots, W)
    expect(samples.shape, tiles, slots, 2, W)
    expect(weights.shape, tiles, 1 if weights.shape[1] == 1 else slots, 2, W)
    expect_broadcast(noise.shape, tiles, slots)
    if masked:
        expect(passed.shape, tiles, slots, W)
    cdef Py_ssize_t w_step = 2 * step_along(weights.shape[1]), n_step = step_along(noise.shape[1])
    cdef const vf* y
    cdef const vf* w
    cdef const vf* n
    cdef vf* sums
    cdef vf* energies
    cdef vf re, im, power, two = splat(2)
    cdef vu on
    with nogil:
        for tile in range(tiles):
            y = <vf*>&samples[tile, 0, 0, 0]
            w = <vf*>&weights[tile, 0, 0, 0]
            n = <vf*>&noise[tile * step_along(noise.shape[0]), 0, 0, 0]
            sums = <vf*>&z[tile, 0, 0, 0]
            energies = <vf*>&energy[tile, 0, 0]
            for k in range(slots):
                # Not fused, so that every build rounds alike.
                re = two * (y[2 * k] * w[0] + y[2 * k + 1] * w[1])
                im = two * (y[2 * k + 1] * w[0] - y[2 * k] * w[1])
                power = two * (w[0] * w[0] + w[1] * w[1]) * n[0]
                if masked:
                    on = (<vu*>&passed[tile, k, 0])[0]
                    re, im, power = keep(on, re), keep(on, im), keep(on, power)
                if not first:
                    re, im, power = sums[2 * k] + re, sums[2 * k + 1] + im, energies[k] + power
                sums[2 * k], sums[2 * k + 1], energies[k] = re, im, power
                w += w_step
                n += n_step


def scale_samples(
    const float[:, :, :, ::1] samples, const float[:, :, :, ::1] factor, float[:, :, :, ::1] out,
):
    """Write samples [tile, slot, 2, lane] times a real factor [tile or 1, slot or 1, 1, lane]."""
    cdef Py_ssize_t tiles = out.shape[0], slots = out.shape[1], tile, k
    expect(out.shape, tiles, slots, 2, W)
    expect(samples.shape, tiles, slots, 2, W)
    expect_broadcast(factor.shape, tiles, slots)
    cdef Py_ssize_t step = step_along(factor.shape[1])
    cdef const vf* y
    cdef const vf* own
    cdef vf* scaled
    with nogil:
        for tile in range(tiles):
            y = <vf*>&samples[tile, 0, 0, 0]
            own = <vf*>&factor[tile * step_along(factor.shape[0]), 0, 0, 0]
            scaled = <vf*>&out[tile, 0, 0, 0]
            for k in range(slots):
                scaled[2 * k] = y[2 * k] * own[k * step]
                scaled[2 * k + 1] = y[2 * k + 1] * own[k * step]
