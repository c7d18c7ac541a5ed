# Orthogonal tones. A symbol has a complex sample for each of M tones, so signals are
# float32[tile, slot, 2 M, lane]: the real and imaginary part of each tone in turn.

cdef int expect_tones(const Py_ssize_t* shape) except -1:
    expect(shape, -1, -1, -1, W)
    return require(shape[2] % 2 == 0, "two parts for each tone")


def encode_tones(
    const uint32_t[:, :, ::1] symbols, const uint32_t[:, :, ::1] active, float[:, :, :, ::1] out,
):
    """Send symbol m as 1 on tone m and 0 on the others, and nothing where it is not `active`."""
    cdef bint masked = active is not None
    expect_tones(out.shape)
    expect(symbols.shape, out.shape[0], out.shape[1], W)
    if masked:
        expect(active.shape, out.shape[0], out.shape[1], W)
    cdef Py_ssize_t tile, k, m
    cdef vf* tones
    cdef vf amplitude = splat(1)
    cdef vu symbol
    with nogil:
        for tile in range(out.shape[0]):
            for k in range(out.shape[1]):
                if masked:
                    amplitude = keep((<vu*>&active[tile, k, 0])[0], splat(1))
                symbol = (<vu*>&symbols[tile, k, 0])[0]
                tones = <vf*>&out[tile, k, 0, 0]
                for m in range(out.shape[2] // 2):
                    tones[2 * m] = keep(equal(symbol, usplat(m)), amplitude)
                    tones[2 * m + 1] = splat(0)


def add_faded_tones(
    const float[:, :, :, ::1] signal, const float[:, :, :, ::1] gain, float[:, :, :, ::1] out,
):
    """Add gain * signal to `out`. A symbol's tones share its gain, [tile, slot, 2, lane]."""
    expect_tones(out.shape)
    expect(signal.shape, out.shape[0], out.shape[1], out.shape[2], W)
    expect(gain.shape, out.shape[0], out.shape[1], 2, W)
    cdef Py_ssize_t tile, k, m
    cdef const vf* x
    cdef vf* y
    cdef vf re, im
    with nogil:
        for tile in range(out.shape[0]):
            for k in range(out.shape[1]):
                re = (<vf*>&gain[tile, k, 0, 0])[0]
                im = (<vf*>&gain[tile, k, 1, 0])[0]
                x = <vf*>&signal[tile, k, 0, 0]
                y = <vf*>&out[tile, k, 0, 0]
                for m in range(0, out.shape[2], 2):
                    y[m] += re * x[m] - im * x[m + 1]
                    y[m + 1] += re * x[m + 1] + im * x[m]


def tone_energies(const float[:, :, :, ::1] samples, float scale, float[:, :, :, ::1] out):
    """Write scale * |y|^2 of each tone's sample y to `out`, [tone, tile, slot, lane]."""
    expect_tones(samples.shape)
    expect(out.shape, samples.shape[2] // 2, samples.shape[0], samples.shape[1], W)
    cdef Py_ssize_t tile, k, m
    cdef const vf* y
    with nogil:
        for tile in range(samples.shape[0]):
            for m in range(out.shape[0]):
                for k in range(samples.shape[1]):
                    y = <vf*>&samples[tile, k, 2 * m, 0]
                    (<vf*>&out[m, tile, k, 0])[0] = splat(scale) * (y[0] * y[0] + y[1] * y[1])
