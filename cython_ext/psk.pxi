# M-PSK. Symbol m stands for exp(2 pi j m / M) and carries the Gray label m ^ (m >> 1).
from libc.math cimport M_PI, cos, sin

cdef enum:
    MAX_ORDER = 64

cdef struct Constellation:
    float re[MAX_ORDER]
    float im[MAX_ORDER]
    float edge[MAX_ORDER]  # slopes of the decision boundaries in the first quadrant

cdef Constellation[7] CONSTELLATIONS  # by bits per symbol


cdef void tabulate_constellations() noexcept:
    cdef int bits, m
    cdef double step
    for bits in range(1, 7):
        step = 2 * M_PI / (1 << bits)
        for m in range(MAX_ORDER):
            # Adding and removing 4 rounds the points on the axes to exact zeros.
            CONSTELLATIONS[bits].re[m] = cos(m * step) + 4 - 4
            CONSTELLATIONS[bits].im[m] = sin(m * step) + 4 - 4
        for m in range((1 << bits) // 4):
            CONSTELLATIONS[bits].edge[m] = sin((m + 0.5) * step) / cos((m + 0.5) * step)


tabulate_constellations()


cdef int expect_bits(int bits) except -1:
    """For kernels that read the tables of PSK."""
    return require(1 <= bits <= 6, "1 to 6 bits per symbol")


cdef int expect_label_bits(int bits) except -1:
    """For kernels that handle only the symbols' labels, and so serve any alphabet."""
    return require(1 <= bits <= 8, "1 to 8 bits per symbol")


cdef inline vu wrap(vu symbol, int bits) noexcept nogil:
    return symbol & usplat((1 << bits) - 1)


cdef inline void unrotate(vu symbol, int bits, vf* re, vf* im) noexcept nogil:
    """Multiply by the conjugate of a symbol, which is taken modulo the order."""
    cdef vf a = re[0], b = im[0], c, s
    cdef vu odd, far
    if bits == 2:
        odd = symbol << 31
        far = (symbol >> 1) << 31
        re[0] = from_bits(bits_of(pick_by_sign(odd, b, a)) ^ far)
        im[0] = from_bits(bits_of(pick_by_sign(odd, a, b)) ^ (far ^ odd))
    else:
        c = lookup(CONSTELLATIONS[bits].re, 1 << bits, wrap(symbol, bits))
        s = lookup(CONSTELLATIONS[bits].im, 1 << bits, wrap(symbol, bits))
        re[0] = mad(a, c, b * s)
        im[0] = mad(b, c, -(a * s))


cdef inline vu nearest(vf re, vf im, int bits) noexcept nogil:
    """The symbol closest in phase."""
    cdef vu upper, symbol
    cdef int i
    if bits == 1:
        return bits_of(re) >> 31
    if bits == 2:
        upper = bits_of(re + im) >> 31
        return (upper + upper) | (upper ^ (bits_of(re - im) >> 31))
    symbol = usplat(0)
    for i in range(1 << (bits - 2)):
        symbol -= greater(magnitude(im), magnitude(re) * splat(CONSTELLATIONS[bits].edge[i]))
    symbol = upick(sign_mask(bits_of(re)), usplat(1 << (bits - 1)) - symbol, symbol)
    return wrap(upick(sign_mask(bits_of(im)), usplat(0) - symbol, symbol), bits)


cdef inline void place(vu symbol, int bits, vf* re, vf* im) noexcept nogil:
    if bits == 2 and W == 4:  # this width has no table look-up
        re[0] = splat(1)
        im[0] = splat(0)
        unrotate(usplat(0) - symbol, 2, re, im)
    else:
        re[0] = lookup(CONSTELLATIONS[bits].re, 1 << bits, symbol)
        im[0] = lookup(CONSTELLATIONS[bits].im, 1 << bits, symbol)


def encode_differential(
    const uint32_t[:, :, ::1] symbols, const uint32_t[:, :, ::1] active, int bits,
    uint32_t[:, ::1] phase, float[:, :, :, ::1] out,
):
    """Advance the phase by each symbol and send it. An inactive slot is zero and moves nothing."""
    cdef bint masked = active is not None
    expect_bits(bits)
    expect(out.shape, -1, -1, 2, W)
    expect(symbols.shape, out.shape[0], out.shape[1], W)
    expect(phase.shape, out.shape[0], W)
    if masked:
        expect(active.shape, out.shape[0], out.shape[1], W)
    cdef Py_ssize_t tile, k
    cdef vu total, on = usplat(0xffffffffU)
    cdef vf re, im
    with nogil:
        for tile in range(out.shape[0]):
            total = (<vu*>&phase[tile, 0])[0]
            for k in range(out.shape[1]):
                if masked:
                    on = (<vu*>&active[tile, k, 0])[0]
                total = wrap(total + ((<vu*>&symbols[tile, k, 0])[0] & on), bits)
                place(total, bits, &re, &im)
                (<vf*>&out[tile, k, 0, 0])[0] = keep(on, re)
                (<vf*>&out[tile, k, 1, 0])[0] = keep(on, im)
            (<vu*>&phase[tile, 0])[0] = total


def encode_blocks(
    const uint32_t[:, :, ::1] symbols, const uint32_t[:, :, ::1] active, int bits,
    Py_ssize_t block, Py_ssize_t position, float reference, float normal,
    uint32_t[:, ::1] phase, float[:, :, :, ::1] out,
):
    """Send each symbol relative to the phase, which only slots at multiples of `block` advance.

    Those have amplitude `reference`, and the others `normal`. The first slot is number `position`.
    With block 0 nothing advances the phase, which is plain PSK.
    """
    cdef bint masked = active is not None
    expect_bits(bits)
    require(block >= 0 and position >= 0, "a block and a position")
    expect(out.shape, -1, -1, 2, W)
    expect(symbols.shape, out.shape[0], out.shape[1], W)
    expect(phase.shape, out.shape[0], W)
    if masked:
        expect(active.shape, out.shape[0], out.shape[1], W)
    cdef Py_ssize_t tile, k, within
    cdef vu held, total, on = usplat(0xffffffffU)
    cdef vf re, im, amplitude
    with nogil:
        for tile in range(out.shape[0]):
            held = (<vu*>&phase[tile, 0])[0]
            within = position % block if block else 1
            for k in range(out.shape[1]):
                if masked:
                    on = (<vu*>&active[tile, k, 0])[0]
                total = wrap(held + ((<vu*>&symbols[tile, k, 0])[0] & on), bits)
                if within == 0:
                    held = total
                amplitude = keep(on, splat(normal if within else reference))
                place(total, bits, &re, &im)
                (<vf*>&out[tile, k, 0, 0])[0] = amplitude * re
                (<vf*>&out[tile, k, 1, 0])[0] = amplitude * im
                within = 0 if within + 1 == block else within + 1
            (<vu*>&phase[tile, 0])[0] = held
