# Impulse radio at symbol level. A receiver's window is a vector of N real dimensions, of which two
# statistics suffice: its component along the received pulse, and the dot product of the rest with
# the rest of the window before. They take the places of a sample's real and imaginary parts.

cdef inline vf next_gamma(vu* s, float shape) noexcept nogil:
    """A gamma variable of unit scale.

    Source: Marsaglia and Tsang, "A simple method for generating gamma variables", 2000.
    """
    cdef float d = (shape if shape >= 1 else shape + 1) - 1.0 / 3
    cdef vf width = splat(2.0 / 9 / d), result = splat(0), x, unused, v, cube
    cdef vu trial[4]
    cdef vu accepted, pending = usplat(0xffffffffU)
    cdef int i
    width = root(width)
    while True:
        copy_state(trial, s)
        next_normal(trial, &x, &unused)  # of variance 1/2
        v = larger(mad(x, width, splat(1)), splat(1e-10))
        cube = v * v * v
        accepted = greater(
            mad(x, x, splat(d) * (splat(1) - cube + log_scaled(cube, 0))), -next_exponential(trial))
        result = pick(pending, splat(d) * cube, result)
        for i in range(4):  # a lane that has its draw consumes nothing more
            s[i] = upick(pending, trial[i], s[i])
        pending &= invert(accepted)
        if not any_of(pending):
            break
    if shape < 1:
        result *= exp_negative(larger(next_exponential(s) * splat(-1 / max(shape, 1e-20)),
                                      splat(-100)))
    return result


def observe_windows(
    const float[:, :, :, ::1] signal, const float[:, ::1] amplitude, float dimensions,
    uint32_t[:, :, ::1] noise, float[:, ::1] energy, float[:, :, :, ::1] out,
    float[:, :, :, ::1] shifts=None,
):
    """Draw the two statistics of each window, for pulses scaled by the signal's real part x.

    With n and m Gaussians of variance 1/2, and E the energy of the last window's rest,

        out = amplitude * x + n + j sqrt(E) m,

    and the next E is m^2 plus a gamma variable of shape dimensions / 2 - 1.

    signal, out : [tile, slot, 2, lane]
    amplitude : [tile, lane], the root of the captured energy over N0
    noise : [tile, 4, lane], a stream
    energy : [tile, lane], which keeps E from one call to the next
    shifts : [tile, slot, 2, lane] or None; the means of n and m, replaced by the values drawn
    """
    cdef Py_ssize_t tiles = out.shape[0], tile, k
    expect(out.shape, -1, -1, 2, W)
    expect(signal.shape, tiles, out.shape[1], 2, W)
    expect(amplitude.shape, tiles, W)
    expect(energy.shape, tiles, W)
    expect(noise.shape, tiles, 4, W)
    if shifts is not None:
        expect(shifts.shape, tiles, out.shape[1], 2, W)
    cdef bint shifted = shifts is not None
    require(2 <= dimensions <= 1e6, "2 to a million dimensions")
    cdef vu s[4]
    cdef vf along, across, rest, gain
    with nogil:
        for tile in range(tiles):
            copy_state(s, <vu*>&noise[tile, 0, 0])
            rest = (<vf*>&energy[tile, 0])[0]
            gain = (<vf*>&amplitude[tile, 0])[0]
            for k in range(out.shape[1]):
                next_normal(s, &along, &across)
                if shifted:
                    along += (<vf*>&shifts[tile, k, 0, 0])[0]
                    across += (<vf*>&shifts[tile, k, 1, 0])[0]
                    (<vf*>&shifts[tile, k, 0, 0])[0] = along
                    (<vf*>&shifts[tile, k, 1, 0])[0] = across
                (<vf*>&out[tile, k, 0, 0])[0] = mad(gain, (<vf*>&signal[tile, k, 0, 0])[0], along)
                (<vf*>&out[tile, k, 1, 0])[0] = root(rest) * across
                rest = mad(across, across, next_gamma(s, dimensions / 2 - 1))
            (<vf*>&energy[tile, 0])[0] = rest
            copy_state(<vu*>&noise[tile, 0, 0], s)


def correlate_windows(
    const float[:, :, :, ::1] samples, const float[:, ::1] scale, float[:, ::1] previous,
    float[:, :, :, ::1] out,
):
    """Set out to `scale` times each window's dot product with the one before, a real number.

    From the statistics y of `observe_windows`, that product is Re(y_k) Re(y_(k-1)) + Im(y_k).

    samples, out : [tile, slot, 2, lane]
    scale : [tile, lane]
    previous : [tile, lane], which keeps the last Re(y) from one call to the next
    """
    cdef Py_ssize_t tiles = out.shape[0], tile, k
    expect(out.shape, -1, -1, 2, W)
    expect(samples.shape, tiles, out.shape[1], 2, W)
    expect(scale.shape, tiles, W)
    expect(previous.shape, tiles, W)
    cdef vf* y
    cdef vf before, gain
    with nogil:
        for tile in range(tiles):
            before = (<vf*>&previous[tile, 0])[0]
            gain = (<vf*>&scale[tile, 0])[0]
            for k in range(out.shape[1]):
                y = <vf*>&samples[tile, k, 0, 0]
                (<vf*>&out[tile, k, 0, 0])[0] = gain * mad(y[0], before, y[1])
                (<vf*>&out[tile, k, 1, 0])[0] = splat(0)
                before = y[0]
            (<vf*>&previous[tile, 0])[0] = before


def decide_signs(const float[:, :, :, ::1] soft, uint32_t[:, :, ::1] decisions):
    """Decide 1 where the real part is negative, and otherwise 0.

    soft : [tile, slot, 2, lane]
    decisions : [tile, slot, lane], overwritten
    """
    expect(decisions.shape, -1, -1, W)
    expect(soft.shape, decisions.shape[0], decisions.shape[1], 2, W)
    cdef Py_ssize_t tile, k
    with nogil:
        for tile in range(decisions.shape[0]):
            for k in range(decisions.shape[1]):
                (<vu*>&decisions[tile, k, 0])[0] = bits_of((<vf*>&soft[tile, k, 0, 0])[0]) >> 31


def encode_repeatedly(
    const uint32_t[:, :, ::1] symbols, uint32_t[:, :, ::1] state, float[:, :, :, ::1] out,
):
    """Send bits as +1 or -1, encoded differentially once for each row of state[tile].

    Each encoding turns the bits b into q_k = b_k xor q_(k-1). A 0 is sent as +1.

    symbols : [tile, slot, lane]
    state : [tile, encoding, lane], each encoding's last bit
    out : [tile, slot, 2, lane], overwritten
    """
    cdef Py_ssize_t tiles = out.shape[0], tile, k, i
    expect(out.shape, -1, -1, 2, W)
    expect(symbols.shape, tiles, out.shape[1], W)
    expect(state.shape, tiles, -1, W)
    cdef vu bit
    with nogil:
        for tile in range(tiles):
            for k in range(out.shape[1]):
                bit = (<vu*>&symbols[tile, k, 0])[0]
                for i in range(state.shape[1]):
                    bit ^= (<vu*>&state[tile, i, 0])[0]
                    (<vu*>&state[tile, i, 0])[0] = bit
                (<vf*>&out[tile, k, 0, 0])[0] = flip(splat(1), bit << 31)
                (<vf*>&out[tile, k, 1, 0])[0] = splat(0)


def sum_deviations(
    const float[:, :, :, ::1] soft, const uint32_t[:, :, ::1] truth, Py_ssize_t pilots,
    double[:, :, ::view.contiguous] sums,
):
    """Add d to sums[0] and d^2 to sums[1], where d + 1 is soft's real part times the true +-1.

    The effective SNR follows from these sums. Pilots are left out.

    soft : [tile, slot, 2, lane]
    truth : [tile, slot, lane]
    sums : [2, tile, lane]
    """
    cdef Py_ssize_t tiles = truth.shape[0], tile, k, lane
    expect(truth.shape, -1, -1, W)
    expect(soft.shape, tiles, truth.shape[1], 2, W)
    expect(sums.shape, 2, tiles, W)
    cdef double total[2][W]
    cdef float deviations[W]
    with nogil:
        for tile in range(tiles):
            for lane in range(W):
                total[0][lane] = sums[0, tile, lane]
                total[1][lane] = sums[1, tile, lane]
            for k in range(max(pilots, 0), truth.shape[1]):
                (<vf*>deviations)[0] = flip(
                    (<vf*>&soft[tile, k, 0, 0])[0], (<vu*>&truth[tile, k, 0])[0] << 31) - splat(1)
                for lane in range(W):
                    total[0][lane] += deviations[lane]
                    total[1][lane] += <double>deviations[lane] * deviations[lane]
            for lane in range(W):
                sums[0, tile, lane] = total[0][lane]
                sums[1, tile, lane] = total[1][lane]
