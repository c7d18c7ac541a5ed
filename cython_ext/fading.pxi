# Flat fading as a weighted sum of each frame's random coefficients, and what it does to a signal.

cdef enum:
    ROWS = 4  # samples evaluated together, so that each coefficient is loaded once for all


cdef inline void add_term(
    const vf* coefficients, const float* weights, Py_ssize_t taps, int rows, Py_ssize_t j,
    vf* total,
) noexcept nogil:
    cdef vf weight
    cdef int i
    for i in range(rows):
        weight = splat(weights[i * taps + j])
        total[2 * i] = mad(weight, coefficients[2 * j], total[2 * i])
        total[2 * i + 1] = mad(weight, coefficients[2 * j + 1], total[2 * i + 1])


cdef inline void weigh(
    const vf* coefficients, const float* weights, Py_ssize_t taps, int rows,
    const vf* line_of_sight, vf* fading, vu* s, Normal* noise,
) noexcept nogil:
    """Set `rows` samples of the fading, each from its row of weights.

    Any noise is begun here too, as its integer work fills the units that the sums leave idle.
    """
    cdef vf total[2 * ROWS]
    cdef Py_ssize_t j
    cdef int part, i
    for i in range(2 * rows):
        total[i] = line_of_sight[i & 1]
    for part in range(rows):
        if s != NULL:
            draw_words(s, noise + part)
        if taps >= 2 * ROWS:
            add_term(coefficients, weights, taps, rows, 2 * part, total)
            add_term(coefficients, weights, taps, rows, 2 * part + 1, total)
    for j in range(2 * rows if taps >= 2 * ROWS else 0, taps):
        add_term(coefficients, weights, taps, rows, j, total)
    for i in range(2 * rows):
        fading[i] = total[i]


cdef struct Fading:
    const vf* coefficients
    const vf* line_of_sight
    const float* weights
    Py_ssize_t period
    Py_ssize_t taps
    Py_ssize_t advance


cdef inline void evaluate_fading(
    Fading f, Py_ssize_t position, Py_ssize_t count, vf* h, vu* s, Normal* noise,
) noexcept nogil:
    cdef Py_ssize_t row = position % f.period, done = 0, end
    cdef const vf* own = f.coefficients + 2 * f.advance * (position // f.period)
    while done < count:
        end = min(count, done + f.period - row)
        while done + ROWS <= end:
            weigh(own, f.weights + row * f.taps, f.taps, ROWS, f.line_of_sight, h + 2 * done, s,
                  noise + done)
            done += ROWS
            row += ROWS
        while done < end:
            weigh(own, f.weights + row * f.taps, f.taps, 1, f.line_of_sight, h + 2 * done, s,
                  noise + done)
            done += 1
            row += 1
        if row == f.period:
            row = 0
            own += 2 * f.advance


cdef inline void add_faded(
    Fading fading, Py_ssize_t position, Py_ssize_t count, const vf* x, vf amplitude, vu* s, vf* y,
) noexcept nogil:
    """Set y to amplitude * h * x plus noise from `s`, or without `s` add that product to y."""
    cdef vf h[2 * CHUNK]
    cdef Normal noise[CHUNK]
    cdef Py_ssize_t i, k
    cdef vf re, im, a, b
    if fading.taps == 1:  # the same call, but compiled for what each branch knows of the taps
        evaluate_fading(fading, position, count, h, s, noise)
    elif fading.taps == 2 * ROWS:
        evaluate_fading(fading, position, count, h, s, noise)
    elif fading.taps > 2 * ROWS:
        evaluate_fading(fading, position, count, h, s, noise)
    else:
        evaluate_fading(fading, position, count, h, s, noise)
    if s != NULL:
        for i in range(count):
            take_logarithm(noise + i, False)
    for i in range(count):
        k = 2 * i
        if s != NULL:
            to_cartesian(noise + i, &re, &im)
        else:
            re = y[k]
            im = y[k + 1]
        a = x[k]
        b = x[k + 1]
        y[k] = mad(amplitude, mad(h[k], a, -(h[k + 1] * b)), re)
        y[k + 1] = mad(amplitude, mad(h[k], b, h[k + 1] * a), im)


def propagate(
    const float[:, :, :, ::1] signal, const float[:, ::1] amplitude,
    const float[:, :, :, ::1] line_of_sight, const float[:, :, :, ::1] coefficients,
    const float[:, ::1] weights, Py_ssize_t advance, Py_ssize_t position,
    Py_ssize_t begin, Py_ssize_t end, uint32_t[:, :, ::1] noise, float[:, :, :, ::1] out,
):
    """Pass slots begin..end of a signal through flat fading: out = amplitude * h * signal + noise.

    The noise is complex Gaussian of unit variance. Without `noise`, the product is added to `out`.
    Slot `begin` is sample n = `position` of the fading. With P rows of weights,

        h[n] = line_of_sight + sum_j weights[n % P, j] * coefficients[advance * (n // P) + j].

    signal, out : [tile, slot, 2, lane]
    amplitude : [tile, lane], the root of the link's mean SNR
    line_of_sight : [tile, 1, 2, lane]
    coefficients : [tile, coefficient, 2, lane], each frame's random draws
    weights : [P, tap]
    noise : [tile, 4, lane], the state of a stream, which advances; or None
    """
    cdef Py_ssize_t tiles = out.shape[0], period = weights.shape[0], taps = weights.shape[1]
    cdef bint noisy = noise is not None
    expect(out.shape, -1, -1, 2, W)
    expect(signal.shape, tiles, out.shape[1], 2, W)
    expect(amplitude.shape, tiles, W)
    expect(line_of_sight.shape, tiles, 1, 2, W)
    expect(coefficients.shape, tiles, -1, 2, W)
    if noisy:
        expect(noise.shape, tiles, 4, W)
    require(0 <= begin < end <= out.shape[1], "slots within the signal")
    require(period > 0 and taps > 0 and position >= 0 and advance >= 0, "a table of weights")
    require(advance * ((position + end - begin - 1) // period) + taps <= coefficients.shape[1],
            "coefficients for every sample")
    cdef Fading fading
    fading.weights = &weights[0, 0]
    fading.period = period
    fading.taps = taps
    fading.advance = advance
    cdef vu s[4]
    cdef vf gain
    cdef vf* x
    cdef vf* y
    cdef Py_ssize_t tile, k, count
    with nogil:
        for tile in range(tiles):
            gain = (<vf*>&amplitude[tile, 0])[0]
            fading.coefficients = <vf*>&coefficients[tile, 0, 0, 0]
            fading.line_of_sight = <vf*>&line_of_sight[tile, 0, 0, 0]
            k = begin
            while k < end:
                count = min(<Py_ssize_t>CHUNK, end - k)
                x = <vf*>&signal[tile, k, 0, 0]
                y = <vf*>&out[tile, k, 0, 0]
                if noisy:
                    copy_state(s, <vu*>&noise[tile, 0, 0])
                    add_faded(fading, position + k - begin, count, x, gain, s, y)
                    copy_state(<vu*>&noise[tile, 0, 0], s)
                else:
                    add_faded(fading, position + k - begin, count, x, gain, NULL, y)
                k += count


cdef inline void butterflies(
    vf* z, Py_ssize_t size, Py_ssize_t step, const float* turns,
) noexcept nogil:
    cdef Py_ssize_t k
    cdef vf re, im, c, s
    cdef vf* far = z + size
    for k in range(0, size, 2):
        c = splat(turns[k * step])
        s = splat(turns[k * step + 1])
        re = z[k] - far[k]
        im = z[k + 1] - far[k + 1]
        z[k] += far[k]
        z[k + 1] += far[k + 1]
        far[k] = mad(re, c, -(im * s))
        far[k + 1] = mad(re, s, im * c)


cdef void inverse_fft(vf* z, Py_ssize_t size, Py_ssize_t step, const float* turns) noexcept nogil:
    """In place and unscaled, leaving bit-reversed order. Depth first, to stay in the cache.

    Library FFTs want a frame's real and imaginary parts adjacent, and may round a frame
    differently according to its place in the batch.
    """
    cdef int half
    if size == 8:
        butterflies(z, 8, step, turns)
        for half in range(2):
            butterflies(z + 8 * half, 4, 2 * step, turns)
            butterflies(z + 8 * half, 2, 4 * step, turns)
            butterflies(z + 8 * half + 4, 2, 4 * step, turns)
        return
    butterflies(z, size, step, turns)
    inverse_fft(z, size // 2, 2 * step, turns)
    inverse_fft(z + size, size // 2, 2 * step, turns)


def sum_tones(
    uint32_t[:, :, ::1] state, const uint32_t[::1] first_bin, const float[:, ::1] spread,
    const float[:, ::1] turns, const uint32_t[::1] source, const float[::1] scale,
    float[:, :, ::1] grid, float[:, :, :, ::1] out,
):
    """Sum tones of Gaussian weight by a non-uniform FFT.

    Tone m is spread over the bins from first_bin[m] on, with weights spread[m]. Then out[k] =
    scale[k] * (inverse FFT of the grid, in bit-reversed order)[source[k]]. `turns` holds cos and
    sin of 2 pi k / len(grid), for the first half turn.

    state : [tile, 4, lane], the stream that gives each tone its complex weight
    first_bin : [tone]
    spread : [tone, bins that it covers]
    turns : [bins / 2, 2]
    source, scale : [sample]
    grid : [bins, 2, lane], scratch; bins is a power of 2
    out : [tile, sample, 2, lane], overwritten
    """
    cdef Py_ssize_t size = grid.shape[0], tile, m, j, at
    require(size >= 8 and size & (size - 1) == 0, "a grid of 8, 16, 32... bins")
    expect(grid.shape, size, 2, W)
    expect(turns.shape, size // 2, 2)
    expect(out.shape, -1, source.shape[0], 2, W)
    expect(scale.shape, source.shape[0])
    expect(spread.shape, first_bin.shape[0])
    expect(state.shape, out.shape[0], 4, W)
    cdef vf* bins = <vf*>&grid[0, 0, 0]
    cdef vf* z
    cdef vu s[4]
    cdef vf tones[2 * CHUNK]
    cdef vf re, im
    with nogil:
        for tile in range(out.shape[0]):
            for j in range(2 * size):
                bins[j] = splat(0)
            copy_state(s, <vu*>&state[tile, 0, 0])
            for m in range(spread.shape[0]):
                if m % CHUNK == 0:
                    fill_normals(s, False, min(<Py_ssize_t>CHUNK, spread.shape[0] - m), tones)
                re = tones[2 * (m % CHUNK)]
                im = tones[2 * (m % CHUNK) + 1]
                for j in range(spread.shape[1]):
                    at = 2 * ((first_bin[m] + j) & (size - 1))
                    bins[at] = mad(re, splat(spread[m, j]), bins[at])
                    bins[at + 1] = mad(im, splat(spread[m, j]), bins[at + 1])
            copy_state(<vu*>&state[tile, 0, 0], s)
            inverse_fft(bins, size, 1, &turns[0, 0])
            z = <vf*>&out[tile, 0, 0, 0]
            for j in range(out.shape[1]):
                at = 2 * (source[j] & (size - 1))
                z[2 * j] = bins[at] * splat(scale[j])
                z[2 * j + 1] = bins[at + 1] * splat(scale[j])
