# What ideal codes need of each frame: the power of its fade, and the information of its SINR.

def square_magnitudes(const float[:, :, :, ::1] samples, float[:, :, ::1] out):
    """Set out[tile, slot, lane] to |x|^2 of the complex samples[tile, slot, 2, lane]."""
    expect(samples.shape, -1, -1, 2, W)
    expect(out.shape, samples.shape[0], samples.shape[1], W)
    cdef Py_ssize_t tile, k
    cdef vf re, im
    with nogil:
        for tile in range(out.shape[0]):
            for k in range(out.shape[1]):
                re = (<vf*>&samples[tile, k, 0, 0])[0]
                im = (<vf*>&samples[tile, k, 1, 0])[0]
                (<vf*>&out[tile, k, 0])[0] = re * re + im * im


def information_bits(const float[:, ::1] sinr, float[:, ::1] out):
    """Set out to log2(1 + sinr), both [tile, lane], for a finite SINR of at least 0."""
    expect(sinr.shape, -1, W)
    expect(out.shape, sinr.shape[0], W)
    cdef Py_ssize_t tile
    cdef vf x, series
    with nogil:
        for tile in range(out.shape[0]):
            x = (<vf*>&sinr[tile, 0])[0]
            # 1 + x would round a small x away, so there three terms of the series stand in.
            series = x * mad(x, mad(x, splat(1.0 / 3), splat(-0.5)), splat(1))
            (<vf*>&out[tile, 0])[0] = splat(1.44269504) * pick(
                greater(x, splat(1.0 / 64)), log_scaled(x + splat(1), 0), series)
