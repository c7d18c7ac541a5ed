# Square QAM. Each axis has L = 2^(bits / 2) levels, of which number i lies at (L - 1 - 2 i) d.
# The Gray label m ^ (m >> 1) of symbol m is that of its real level and then of its imaginary one.
from libc.math cimport INFINITY, sqrt

cdef enum:
    MAX_LEVELS = 16


cdef float half_distance(int bits) except -1:
    """d, which gives the points a mean energy of 1."""
    require(2 <= bits <= 8 and bits % 2 == 0, "2, 4, 6 or 8 bits per symbol")
    return sqrt(1.5 / ((1 << bits) - 1))


cdef inline vu reflected(vu column, vu place, int axis_bits) noexcept nogil:
    """Symbols go down one column and up the next. This turns a place into a row, and back."""
    return wrap(place ^ (usplat(0) - (column & usplat(1))), axis_bits)


def encode_qam(
    const uint32_t[:, :, ::1] symbols, const uint32_t[:, :, ::1] active, int bits,
    float[:, :, :, ::1] out,
):
    """Write each symbol's point to `out`, [tile, slot, 2, lane], and 0 where it is not `active`."""
    cdef float d = half_distance(bits)
    cdef bint masked = active is not None
    expect(out.shape, -1, -1, 2, W)
    expect(symbols.shape, out.shape[0], out.shape[1], W)
    if masked:
        expect(active.shape, out.shape[0], out.shape[1], W)
    cdef int axis_bits = bits // 2
    cdef Py_ssize_t k, count = out.shape[0] * out.shape[1]
    cdef const vu* sent = <vu*>&symbols[0, 0, 0]
    cdef const vu* masks = <vu*>&active[0, 0, 0] if masked else NULL
    cdef vf* points = <vf*>&out[0, 0, 0, 0]
    cdef vu column, row, top = usplat((1 << axis_bits) - 1)
    cdef vf scale = splat(d)
    with nogil:
        for k in range(count):
            if masked:
                scale = keep(masks[k], splat(d))
            column = sent[k] >> axis_bits
            row = reflected(column, sent[k], axis_bits)
            points[2 * k] = scale * to_float(top - column - column)
            points[2 * k + 1] = scale * to_float(top - row - row)


cdef inline vu nearest_level(vf z, vf step, int axis_bits) noexcept nogil:
    """The level nearest to z / e, where `step` is e d L / 2. Folding the axis needs no division."""
    cdef vu digit = bits_of(z) >> 31
    cdef vu level = digit
    cdef int _
    for _ in range(1, axis_bits):
        z = magnitude(z) - step
        step = step * splat(0.5)
        digit ^= bits_of(z) >> 31  # the sign is the next bit of the Gray label
        level = (level << 1) | digit
    return level


cdef inline vu nearest_point(vf re, vf im, vf energy, float d, int axis_bits) noexcept nogil:
    cdef vf step = energy * splat(d * (1 << (axis_bits - 1)))
    cdef vu column = nearest_level(re, step, axis_bits)
    return (column << axis_bits) | reflected(column, nearest_level(im, step, axis_bits), axis_bits)


def decide_qam(
    const float[:, :, :, ::1] z, const float[:, :, ::1] energy, int bits, uint32_t[:, :, ::1] out,
):
    """Write the symbols whose points are nearest to z / energy, the sums of `add_branch`."""
    cdef float d = half_distance(bits)
    expect(out.shape, -1, -1, W)
    expect(z.shape, out.shape[0], out.shape[1], 2, W)
    expect(energy.shape, out.shape[0], out.shape[1], W)
    cdef Py_ssize_t k, count = out.shape[0] * out.shape[1]
    cdef const vf* sums = <vf*>&z[0, 0, 0, 0]
    cdef const vf* energies = <vf*>&energy[0, 0, 0]
    cdef vu* symbols = <vu*>&out[0, 0, 0]
    with nogil:
        for k in range(count):
            symbols[k] = nearest_point(sums[2 * k], sums[2 * k + 1], energies[k], d, bits // 2)


cdef struct Branches:
    # One tile of the first branch, and how far on the next branch lies.
    const vf* samples
    const vf* weights
    const vf* noises
    Py_ssize_t count
    Py_ssize_t sample_step
    Py_ssize_t channel_step


cdef inline void combine_and_decide(
    Branches heard, Py_ssize_t slots, bint still, float d, int axis_bits, vu* out,
) noexcept nogil:
    """It rounds as `add_branch` does, whose factor of 2 changes no decision."""
    cdef Py_ssize_t k, b, at
    cdef const vf* y
    cdef const vf* w
    cdef vf re, im, energy = splat(0)
    for k in range(slots):
        re = im = splat(0)
        if k == 0 or not still:
            energy = splat(0)
        for b in range(heard.count):
            at = b * heard.channel_step + (0 if still else k)
            y = heard.samples + 2 * (b * heard.sample_step + k)
            w = heard.weights + 2 * at
            re += y[0] * w[0] + y[1] * w[1]
            im += y[1] * w[0] - y[0] * w[1]
            if k == 0 or not still:
                energy += (w[0] * w[0] + w[1] * w[1]) * heard.noises[at]
        out[k] = nearest_point(re, im, energy, d, axis_bits)


def detect_qam(
    const float[:, :, :, :, ::1] samples, const float[:, :, :, :, ::1] weights,
    const float[:, :, :, :, ::1] noises, int bits, uint32_t[:, :, ::1] out,
):
    """`add_branch` for every branch and then `decide_qam`, in one pass and without gates.

    Parameters
    ----------
    samples : float32[branch, tile, slot, 2, lane]
    weights : float32[branch, tile, slot or 1, 2, lane]
    noises : float32[branch, tile, slot or 1, 1, lane]
        With as many slots as `weights`.
    out : uint32[tile, slot, lane]
        Overwritten with the symbols.
    """
    cdef float d = half_distance(bits)
    cdef Py_ssize_t branches = samples.shape[0], tiles = out.shape[0], slots = out.shape[1], tile
    cdef bint still = weights.shape[2] == 1
    require(branches > 0, "a branch")
    expect(out.shape, tiles, slots, W)
    expect(samples.shape, branches, tiles, slots, 2, W)
    expect(weights.shape, branches, tiles, 1 if still else slots, 2, W)
    expect(noises.shape, branches, tiles, weights.shape[2], 1, W)
    cdef Branches heard
    heard.count = branches
    heard.sample_step = tiles * slots
    heard.channel_step = tiles * weights.shape[2]
    cdef vu* symbols
    with nogil:
        for tile in range(tiles):
            heard.samples = <vf*>&samples[0, tile, 0, 0, 0]
            heard.weights = <vf*>&weights[0, tile, 0, 0, 0]
            heard.noises = <vf*>&noises[0, tile, 0, 0, 0]
            symbols = <vu*>&out[tile, 0, 0]
            # The same call, but compiled for what each case knows.
            if still and bits == 4:
                combine_and_decide(heard, slots, True, d, 2, symbols)
            elif still:
                combine_and_decide(heard, slots, True, d, bits // 2, symbols)
            else:
                combine_and_decide(heard, slots, False, d, bits // 2, symbols)


cdef inline void add_level_scores(
    vf z, vf energy, vu added, float d, int levels, vf* scores,
) noexcept nogil:
    """Each level's log-likelihood on a branch that carries its exclusive-or with `added`."""
    cdef int i
    cdef vu sent
    cdef vf x
    for i in range(levels):
        sent = usplat(i) ^ added
        x = splat(d) * to_float(usplat(levels - 1) - sent - sent)
        scores[i] += x * (z - splat(0.5) * energy * x)


cdef inline vu best_level(const vf* scores, int levels) noexcept nogil:
    cdef vf best = scores[0]
    cdef vu level = usplat(0)
    cdef int i
    for i in range(1, levels):
        level = upick(greater(scores[i], best), usplat(i), level)
        best = larger(best, scores[i])
    return level


cdef inline void level_llrs(const vf* scores, int axis_bits, vf* llrs) noexcept nogil:
    """Max-log, top bit first."""
    cdef vf best[2]
    cdef int bit, i, value
    for bit in range(axis_bits):
        best[0] = best[1] = splat(-INFINITY)
        for i in range(1 << axis_bits):
            value = ((i ^ (i >> 1)) >> (axis_bits - 1 - bit)) & 1
            best[value] = larger(best[value], scores[i])
        llrs[bit] = best[0] - best[1]


def search_qam(
    const float[:, :, :, :, ::1] z, const float[:, :, :, ::1] energy,
    const uint32_t[:, :, :, ::1] known, int bits, uint32_t[:, :, ::1] out, float[:, :, ::1] llrs,
):
    """Score every level of each axis, for soft output or for branches that are network coded.

    Parameters
    ----------
    z : float32[branch, tile, slot, 2, lane]
    energy : float32[branch, tile, slot, lane]
        Each branch's own terms, from `add_branch`.
    known : uint32[branch, tile, slot, lane], or None
        A branch carries the exclusive-or of the wanted symbol and this one.
    out : uint32[tile, slot, lane]
        Overwritten with the likeliest symbols.
    llrs : float32[tile, slot * bits, lane], or None
        Overwritten with max-log ln P(0) / P(1) of each symbol's bits, top bit first.
    """
    cdef float d = half_distance(bits)
    cdef Py_ssize_t branches = z.shape[0], tiles = out.shape[0], slots = out.shape[1], tile, k, b
    cdef bint coded = known is not None, soft = llrs is not None
    expect(out.shape, tiles, slots, W)
    expect(z.shape, branches, tiles, slots, 2, W)
    expect(energy.shape, branches, tiles, slots, W)
    if coded:
        expect(known.shape, branches, tiles, slots, W)
    if soft:
        expect(llrs.shape, tiles, slots * bits, W)
    cdef int axis_bits = bits // 2, levels = 1 << axis_bits, axis, i
    cdef vf scores[MAX_LEVELS]
    cdef vu found[2]
    cdef vu added = usplat(0)
    with nogil:
        for tile in range(tiles):
            for k in range(slots):
                for axis in range(2):
                    for i in range(levels):
                        scores[i] = splat(0)
                    for b in range(branches):
                        if coded:
                            added = (<vu*>&known[b, tile, k, 0])[0]
                            added = (reflected(added >> axis_bits, added, axis_bits) if axis
                                     else added >> axis_bits)
                        add_level_scores(
                            (<vf*>&z[b, tile, k, axis, 0])[0], (<vf*>&energy[b, tile, k, 0])[0],
                            added, d, levels, scores)
                    found[axis] = best_level(scores, levels)
                    if soft:
                        level_llrs(
                            scores, axis_bits, <vf*>&llrs[tile, k * bits + axis * axis_bits, 0])
                (<vu*>&out[tile, k, 0])[0] = (
                    (found[0] << axis_bits) | reflected(found[0], found[1], axis_bits))
