# Random streams: a xoshiro128++ generator in each lane (Blackman and Vigna, "Scrambled linear
# pseudorandom number generators", 2021), started from Threefry-4x32-13 of the frame's number
# (Salmon, Moraes, Dror and Shaw, "Parallel random numbers: as easy as 1, 2, 3", 2011).

cdef inline void threefry_round(vu* x, int a, int b, int left, int right) noexcept nogil:
    x[0] += x[a]
    x[a] = rotl(x[a], left) ^ x[0]
    x[2] += x[b]
    x[b] = rotl(x[b], right) ^ x[2]


cdef inline void inject_key(vu* x, const uint32_t* key, int count) noexcept nogil:
    cdef int i
    for i in range(4):
        x[i] += usplat(key[(count + i) % 5])
    x[3] += usplat(count)


cdef inline void threefry(vu* x, const uint32_t* key) noexcept nogil:
    cdef int block
    for block in range(4):
        inject_key(x, key, block)
        if block == 3:
            threefry_round(x, 1, 3, 6, 20)
        elif block == 1:
            threefry_round(x, 1, 3, 6, 20)
            threefry_round(x, 3, 1, 17, 11)
            threefry_round(x, 1, 3, 25, 10)
            threefry_round(x, 3, 1, 18, 20)
        else:
            threefry_round(x, 1, 3, 10, 26)
            threefry_round(x, 3, 1, 11, 21)
            threefry_round(x, 1, 3, 13, 27)
            threefry_round(x, 3, 1, 23, 5)


cdef inline vu next_word(vu* s) noexcept nogil:
    cdef vu word = rotl(s[0] + s[3], 7) + s[0]
    cdef vu carried = s[1] << 9
    s[2] ^= s[0]
    s[3] ^= s[1]
    s[1] ^= s[2]
    s[0] ^= s[3]
    s[2] ^= carried
    s[3] = rotl(s[3], 11)
    return word


cdef inline void copy_state(vu* target, const vu* source) noexcept nogil:
    cdef int i
    for i in range(4):
        target[i] = source[i]


# Box and Muller's CN(0, 1) from 64 bits: 44 for the radius, which so reaches probability 3e-14,
# and 20 for the phase. It has three stages, and a loop for each is a quarter faster than one loop
# for all, whose chain of dependent steps is longer than a processor looks ahead.

cdef enum:
    CHUNK = 64  # samples held on the stack between stages

cdef struct Normal:
    vu high
    vu low
    vf variate  # uniform up to 2^31, and then exponential


cdef inline void set_words(Normal* z, vu high, vu low) noexcept nogil:
    z.high = high
    z.low = low
    z.variate = mad(to_float(low & usplat(0x1fff)), splat(1.0 / 8192),
                    splat(0.5 / 8192)) + to_float(high >> 1)


cdef inline void draw_words(vu* s, Normal* z) noexcept nogil:
    cdef vu high = next_word(s)
    set_words(z, high, next_word(s))


cdef inline void take_logarithm(Normal* z, bint fades) noexcept nogil:
    """The uniform variate is coarse near 1, in steps of 6e-8. That is nothing to noise, but it is
    the depth of a fade, so `fades` takes the smallest radii from the variate's complement.
    """
    cdef vf rest, power = magnitude(log_scaled(z.variate, 31))
    if fades:
        rest = mad(to_float(z.low & usplat(0x1fff)), splat(-1.0 / 8192), splat(1 - 0.5 / 8192))
        rest = (rest + to_float(invert(z.high) >> 1)) * splat(1.0 / 2147483648.0)
        power = pick(greater(rest, splat(1.0 / 256)), power,
                     rest * mad(rest, mad(rest, splat(1.0 / 3), splat(0.5)), splat(1)))
    z.variate = power


cdef inline void to_cartesian(const Normal* z, vf* re, vf* im) noexcept nogil:
    cdef vf radius = flip(root(z.variate), z.high << 31)
    # The angle covers half a turn; the radius' sign supplies the other half.
    cdef vf angle = mad(to_float(z.low >> 13), splat(3.14159265358979 / 524288),
                        splat(3.14159265358979 * (0.5 / 524288 - 0.5)))
    cdef vf square = angle * angle
    cdef vf cosine = mad(square, splat(2.31539014e-5), splat(-1.38537043e-3))
    cosine = mad(square, mad(square, cosine, splat(4.16635847e-2)), splat(-0.49999905))
    cdef vf sine = mad(square, splat(-1.83636540e-4), splat(8.30632523e-3))
    sine = mad(square, mad(square, sine, splat(-0.16664828)), splat(0.99999662))
    re[0] = radius * mad(square, cosine, splat(0.99999995))
    im[0] = radius * angle * sine


cdef inline void next_normal(vu* s, vf* re, vf* im) noexcept nogil:
    cdef Normal z
    draw_words(s, &z)
    take_logarithm(&z, False)
    to_cartesian(&z, re, im)


cdef inline void fill_normals(vu* s, bint fades, Py_ssize_t count, vf* out) noexcept nogil:
    """At most CHUNK."""
    cdef Normal z[CHUNK]
    cdef Py_ssize_t k
    for k in range(count):
        draw_words(s, z + k)
    for k in range(count):
        take_logarithm(z + k, fades)
    for k in range(count):
        to_cartesian(z + k, out + 2 * k, out + 2 * k + 1)


def seed_streams(const uint32_t[::1] key, uint64_t first_frame, uint32_t[:, :, ::1] state):
    """Start each lane's generator from the key and that lane's frame number."""
    expect(key.shape, 4)
    expect(state.shape, -1, 4, W)
    cdef uint32_t[5] schedule = [key[0], key[1], key[2], key[3], 0x1BD11BDA]
    cdef vu x[4]
    cdef uint32_t lanes[W]
    cdef Py_ssize_t tile, i
    cdef uint64_t frame
    with nogil:
        for i in range(4):
            schedule[4] ^= key[i]
        for i in range(W):
            lanes[i] = i
        for tile in range(state.shape[0]):
            frame = first_frame + <uint64_t>(tile * W)
            x[0] = usplat(<uint32_t>frame) + (<vu*>lanes)[0]
            # Lanes whose low word has passed 2^32 carry into the high one.
            x[1] = usplat(<uint32_t>(frame >> 32)) + (
                (usplat(<uint32_t>frame) & invert(x[0])) >> 31)
            x[2] = x[3] = usplat(0)
            threefry(x, schedule)
            copy_state(<vu*>&state[tile, 0, 0], x)


def draw_symbols(uint32_t[:, :, ::1] state, int bits, Py_ssize_t pilots, uint32_t[:, :, ::1] out):
    """Uniform symbols of `bits` bits. Pilots are symbol 0 and consume nothing."""
    expect(out.shape, -1, -1, W)
    expect(state.shape, out.shape[0], 4, W)
    require(1 <= bits <= 32, "1 to 32 bits")
    cdef vu s[4]
    cdef vu* symbols
    cdef Py_ssize_t tile, k
    with nogil:
        for tile in range(out.shape[0]):
            copy_state(s, <vu*>&state[tile, 0, 0])
            symbols = <vu*>&out[tile, 0, 0]
            for k in range(out.shape[1]):
                symbols[k] = usplat(0) if k < pilots else next_word(s) >> (32 - bits)
            copy_state(<vu*>&state[tile, 0, 0], s)


def draw_normals(uint32_t[:, :, ::1] state, float[:, :, :, ::1] out):
    """Circular Gaussians of unit power, accurate in both tails."""
    expect(out.shape, -1, -1, 2, W)
    expect(state.shape, out.shape[0], 4, W)
    cdef vu s[4]
    cdef vf* z
    cdef Py_ssize_t tile, k
    with nogil:
        for tile in range(out.shape[0]):
            copy_state(s, <vu*>&state[tile, 0, 0])
            z = <vf*>&out[tile, 0, 0, 0]
            k = 0
            while k < out.shape[1]:
                fill_normals(s, True, min(<Py_ssize_t>CHUNK, out.shape[1] - k), z + 2 * k)
                k += CHUNK
            copy_state(<vu*>&state[tile, 0, 0], s)


def normals_from_words(
    const uint32_t[:, :, ::1] high, const uint32_t[:, :, ::1] low, bint fades,
    float[:, :, :, ::1] out,
):
    """The Gaussian transform of chosen bits, which lets tests reach tails no sample would."""
    expect(out.shape, -1, -1, 2, W)
    expect(high.shape, out.shape[0], out.shape[1], W)
    expect(low.shape, out.shape[0], out.shape[1], W)
    cdef Py_ssize_t tile, k
    cdef Normal z
    with nogil:
        for tile in range(out.shape[0]):
            for k in range(out.shape[1]):
                set_words(&z, (<vu*>&high[tile, k, 0])[0], (<vu*>&low[tile, k, 0])[0])
                take_logarithm(&z, fades)
                to_cartesian(&z, <vf*>&out[tile, k, 0, 0], <vf*>&out[tile, k, 1, 0])
