# The tests by which a relay judges its decisions. `soft` is a complex z for each slot such that
# Re(z conj(a)) is the log-likelihood of symbol a, up to a constant.

def mask_equal(const uint32_t[:, :, ::1] a, const uint32_t[:, :, ::1] b, uint32_t[:, :, ::1] out):
    """Mask where two arrays of symbols agree. All three are [tile, slot, lane]."""
    expect(out.shape, -1, -1, W)
    expect(a.shape, out.shape[0], out.shape[1], W)
    expect(b.shape, out.shape[0], out.shape[1], W)
    cdef vu* left = <vu*>&a[0, 0, 0]
    cdef vu* right = <vu*>&b[0, 0, 0]
    cdef vu* same = <vu*>&out[0, 0, 0]
    cdef Py_ssize_t i
    with nogil:
        for i in range(out.shape[0] * out.shape[1]):
            same[i] = equal(left[i], right[i])


def mask_within_angle(
    const float[:, :, :, ::1] soft, const uint32_t[:, :, ::1] decisions, int bits, double angle,
    Py_ssize_t pilots, uint32_t[:, :, ::1] out,
):
    """Mask where |arg(soft conj(a))| < angle, a being the decided symbol. Pilots always pass.

    soft : [tile, slot, 2, lane]
    decisions, out : [tile, slot, lane]
    """
    expect_bits(bits)
    expect(out.shape, -1, -1, W)
    expect(soft.shape, out.shape[0], out.shape[1], 2, W)
    expect(decisions.shape, out.shape[0], out.shape[1], W)
    cdef vf re, im, cosine = splat(cos(angle)), sine = splat(sin(angle))
    cdef Py_ssize_t tile, k
    with nogil:
        for tile in range(out.shape[0]):
            for k in range(out.shape[1]):
                re = (<vf*>&soft[tile, k, 0, 0])[0]
                im = (<vf*>&soft[tile, k, 1, 0])[0]
                unrotate((<vu*>&decisions[tile, k, 0])[0], bits, &re, &im)
                (<vu*>&out[tile, k, 0])[0] = (
                    usplat(0xffffffffU) if k < pilots
                    else greater(re * sine, magnitude(im) * cosine))


cdef inline vu bits_are_reliable(vf re, vf im, vu decided, int bits, float limit) noexcept nogil:
    cdef vf wrong[6]
    cdef vf likelihood, total = splat(1)
    cdef vu differing, reliable = usplat(0xffffffffU)
    cdef int m, i
    for i in range(bits):
        wrong[i] = splat(0)
    unrotate(decided, bits, &re, &im)
    for m in range(1, 1 << bits):  # the symbol m steps on from the decided one
        likelihood = exp_negative(-magnitude(mad(
            re, splat(CONSTELLATIONS[bits].re[m] - 1), im * splat(CONSTELLATIONS[bits].im[m]))))
        total += likelihood
        differing = decided ^ wrap(decided + usplat(m), bits)
        differing ^= differing >> 1
        for i in range(bits):
            wrong[i] += keep(sign_mask(differing << (31 - i)), likelihood)
    for i in range(bits):
        reliable &= greater(total * splat(limit), wrong[i])
    return reliable


def mask_reliable_frames(
    const float[:, :, :, ::1] soft, const uint32_t[:, :, ::1] decisions, int bits, float limit,
    Py_ssize_t pilots, uint32_t[:, :, ::1] out,
):
    """Mask the frames in which every bit's posterior error probability is under `limit`.

    That is the sum of exp(Re(soft conj(a))) over the symbols a whose label differs from the
    decision's at that bit, over the sum for all symbols. Pilots always pass.

    soft : [tile, slot, 2, lane], whole frames
    decisions : [tile, slot, lane], which must be the symbols nearest to `soft`
    out : [tile, slot, lane], overwritten
    """
    expect_bits(bits)
    expect(out.shape, -1, -1, W)
    expect(soft.shape, out.shape[0], out.shape[1], 2, W)
    expect(decisions.shape, out.shape[0], out.shape[1], W)
    cdef vu reliable
    cdef Py_ssize_t tile, k
    with nogil:
        for tile in range(out.shape[0]):
            reliable = usplat(0xffffffffU)
            for k in range(max(pilots, 0), out.shape[1]):
                reliable &= bits_are_reliable(
                    (<vf*>&soft[tile, k, 0, 0])[0], (<vf*>&soft[tile, k, 1, 0])[0],
                    (<vu*>&decisions[tile, k, 0])[0], bits, limit)
            for k in range(out.shape[1]):
                (<vu*>&out[tile, k, 0])[0] = usplat(0xffffffffU) if k < pilots else reliable
