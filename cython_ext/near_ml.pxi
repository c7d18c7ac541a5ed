# Detection from branches whose relays may have erred: Lu and Mow, "Detection and performance
# analysis for non-coherent DF relay networks with optimized generalized differential modulation".
#
# On one branch the log-likelihood of symbol x is Re(z conj(x)), up to a constant. A relay's error
# rate caps how far its branch may count against a symbol. Uncapped branches just add their z.

cdef enum:
    NMLD = 0
    AMLD = 1
    PLD = 2

cdef struct NearMlTile:
    const vf* samples
    const vf* channel
    const vu* gates
    const vu* known
    vu* decisions
    vf* soft
    vf* references
    vf* votes  # z of each capped group
    const float* scales
    const uint8_t* gated
    const int* groups
    const float* caps
    const float* floors  # exp(-cap)
    Py_ssize_t branches
    Py_ssize_t branch_step
    Py_ssize_t slots
    Py_ssize_t pilots
    Py_ssize_t block
    Py_ssize_t position


cdef inline vf project(vf re, vf im, int bits, int m) noexcept nogil:
    """Re(z conj(a)) for symbol m, which must be in the first half of the constellation."""
    if bits <= 2:
        return im if m else re
    return mad(re, splat(CONSTELLATIONS[bits].re[m]), im * splat(CONSTELLATIONS[bits].im[m]))


cdef inline vu best_of_scores(
    NearMlTile* tile, vf re, vf im, Py_ssize_t groups, int bits, bint exact,
) noexcept nogil:
    """The NMLD, or with `exact` the AMLD. Opposite symbols share a projection."""
    cdef vf score[MAX_ORDER]
    cdef vf own[MAX_ORDER]
    cdef vf peak, total, floor
    cdef int m, half = 1 << (bits - 1)
    cdef Py_ssize_t g
    for m in range(half):
        score[m] = project(re, im, bits, m)
        score[m + half] = -score[m]
    for g in range(groups):
        peak = splat(0)
        for m in range(half):
            own[m] = project(tile.votes[2 * g], tile.votes[2 * g + 1], bits, m)
            own[m + half] = -own[m]
            peak = larger(peak, magnitude(own[m]))
        if exact:
            total = splat(0)
            for m in range(2 * half):
                own[m] = exp_negative(own[m] - peak)
                total += own[m]
            floor = total * splat(tile.floors[g])
            for m in range(2 * half):
                score[m] += log_scaled(mad(own[m], splat(1 - tile.floors[g]), floor), 0)
        else:
            for m in range(2 * half):  # the peak goes first, or rounding would swallow the cap
                score[m] += larger(own[m] - peak, splat(-tile.caps[g]))
    cdef vu best = usplat(0)
    peak = score[0]
    for m in range(1, 2 * half):
        best = upick(greater(score[m], peak), usplat(m), best)
        peak = larger(peak, score[m])
    return best


cdef inline vu knock_out(
    NearMlTile* tile, vf re, vf im, Py_ssize_t groups, int bits,
) noexcept nogil:
    """The PLD: each symbol in turn challenges the best so far."""
    cdef vu wins, best = usplat(0)
    cdef vf lead, vote, step_re, step_im, best_re = splat(1), best_im = splat(0)
    cdef int m
    cdef Py_ssize_t g
    for m in range(1, 1 << bits):
        step_re = splat(CONSTELLATIONS[bits].re[m]) - best_re
        step_im = splat(CONSTELLATIONS[bits].im[m]) - best_im
        lead = mad(re, step_re, im * step_im)
        for g in range(groups):
            vote = mad(tile.votes[2 * g], step_re, tile.votes[2 * g + 1] * step_im)
            lead -= larger(-larger(vote, splat(-tile.caps[g])), splat(-tile.caps[g]))
        wins = greater(lead, splat(0))
        best = upick(wins, usplat(m), best)
        best_re = pick(wins, splat(CONSTELLATIONS[bits].re[m]), best_re)
        best_im = pick(wins, splat(CONSTELLATIONS[bits].im[m]), best_im)
    return best


cdef inline void near_ml_steps(
    NearMlTile tile, Py_ssize_t groups, int bits, int method,
) noexcept nogil:
    cdef Py_ssize_t k, b, at, within = tile.position % tile.block
    cdef vf sum_re, sum_im, re, im, scale
    cdef const vf* y
    cdef const vf* reference
    cdef vu on, symbol
    for k in range(tile.slots):
        sum_re = sum_im = splat(0)
        for b in range(tile.branches):
            at = b * tile.branch_step + k
            y = tile.samples + 2 * at
            reference = tile.references + 2 * b
            if tile.channel != NULL:
                reference = tile.channel + 2 * at
            scale = splat(tile.scales[2 * b + (within != 0)])
            re = scale * mad(y[0], reference[0], y[1] * reference[1])
            im = scale * mad(y[1], reference[0], -(y[0] * reference[1]))
            if tile.known != NULL:
                unrotate(tile.known[at], bits, &re, &im)
            if tile.gated[b]:
                on = tile.gates[at]
                re = keep(on, re)
                im = keep(on, im)
                if within == 0:
                    tile.references[2 * b] = pick(on, y[0], tile.references[2 * b])
                    tile.references[2 * b + 1] = pick(on, y[1], tile.references[2 * b + 1])
            elif within == 0:
                tile.references[2 * b] = y[0]
                tile.references[2 * b + 1] = y[1]
            if tile.groups[b] < 0:
                sum_re += re
                sum_im += im
            elif tile.groups[b] >= groups:  # a repeat
                tile.votes[2 * (tile.groups[b] - groups)] += re
                tile.votes[2 * (tile.groups[b] - groups) + 1] += im
            else:
                tile.votes[2 * tile.groups[b]] = re
                tile.votes[2 * tile.groups[b] + 1] = im
        if groups == 0:
            symbol = nearest(sum_re, sum_im, bits)
        elif method == PLD:
            symbol = knock_out(&tile, sum_re, sum_im, groups, bits)
        else:
            symbol = best_of_scores(&tile, sum_re, sum_im, groups, bits, method == AMLD)
        tile.decisions[k] = usplat(0) if k < tile.pilots else symbol
        if tile.soft != NULL:
            for b in range(groups):
                sum_re += tile.votes[2 * b]
                sum_im += tile.votes[2 * b + 1]
            tile.soft[2 * k] = sum_re
            tile.soft[2 * k + 1] = sum_im
        within = 0 if within + 1 == tile.block else within + 1


def detect_near_ml(
    const float[:, :, :, :, ::1] samples, const float[:, :, :, :, ::1] channel,
    const float[:, ::1] scales, const uint8_t[::1] gated, const uint32_t[:, :, :, ::1] gates,
    const uint32_t[:, :, :, ::1] known, const int[::1] groups, const float[:, ::1] caps,
    int method, int bits, Py_ssize_t block, Py_ssize_t position, Py_ssize_t pilots,
    float[:, :, :, ::1] references, float[:, :, ::1] votes, uint32_t[:, :, ::1] decisions,
    float[:, :, :, ::1] soft,
):
    """Decide each slot by the NMLD, AMLD or PLD (`method` 0, 1 or 2).

    A branch's z is its scale * sample * conj(reference). The reference is `channel`, or else the
    last sample that passed its gate at a multiple of `block`. The first slot is number `position`.
    Let l(a) = Re(z conj(a)), with z summed over a group's branches. The uncapped branches score
    l(a), and each capped group, with f = exp(-cap), adds

        NMLD: max(l(a) - max l, -cap)
        AMLD: ln((1 - f) exp(l(a)) + f sum exp(l))

    The PLD compares symbols in pairs, with each group's l(a) - l(b) held within +-cap.

    samples : [branch, tile, slot, 2, lane]
    channel : the same shape, or None
    scales : [branch, 2], for the slots at multiples of `block`, and for the others
    gated, gates, known : as for `detect_wdfdc`
    groups : [branch]: -1 if uncapped; g to start capped group g; G + g to add to it, of G groups
    caps : [2, at least G], each group's cap and f
    references : [tile, branch, 2, lane], the state
    votes : [G, 2, lane], scratch
    decisions : [tile, slot, lane], overwritten
    soft : [tile, slot, 2, lane], overwritten with the sum of every z; or None
    """
    cdef Py_ssize_t branches = scales.shape[0], n_groups = votes.shape[0], started = 0
    cdef Py_ssize_t tiles = decisions.shape[0], slots = decisions.shape[1], t
    expect_bits(bits)
    require(branches > 0 and block > 0 and position >= 0, "a branch, a block and a position")
    require(NMLD <= method <= PLD and caps.shape[1] >= n_groups, "a method and its caps")
    expect(decisions.shape, tiles, slots, W)
    expect(samples.shape, branches, tiles, slots, 2, W)
    expect(scales.shape, branches, 2)
    expect(gated.shape, branches)
    expect(groups.shape, branches)
    expect(caps.shape, 2)
    expect(gates.shape, branches, tiles, slots, W)
    expect(references.shape, tiles, branches, 2, W)
    expect(votes.shape, n_groups, 2, W)
    for t in range(branches):
        if groups[t] == started and started < n_groups:
            started += 1
        else:
            require(groups[t] == -1 or 0 <= groups[t] - n_groups < started, "groups in order")
    require(started == n_groups, "a branch in every group")
    if channel is not None:
        expect(channel.shape, branches, tiles, slots, 2, W)
    if known is not None:
        expect(known.shape, branches, tiles, slots, W)
    if soft is not None:
        expect(soft.shape, tiles, slots, 2, W)
    cdef NearMlTile tile
    tile.votes = <vf*>&votes[0, 0, 0] if n_groups else NULL
    tile.caps = &caps[0, 0] if n_groups else NULL
    tile.floors = &caps[1, 0] if n_groups else NULL
    tile.scales = &scales[0, 0]
    tile.gated = &gated[0]
    tile.groups = &groups[0]
    tile.branches = branches
    tile.branch_step = tiles * slots
    tile.slots = slots
    tile.pilots = pilots
    tile.block = block
    tile.position = position
    with nogil:
        for t in range(tiles):
            tile.samples = <vf*>&samples[0, t, 0, 0, 0]
            tile.channel = NULL if channel is None else <vf*>&channel[0, t, 0, 0, 0]
            tile.gates = <vu*>&gates[0, t, 0, 0]
            tile.known = NULL if known is None else <vu*>&known[0, t, 0, 0]
            tile.references = <vf*>&references[t, 0, 0, 0]
            tile.decisions = <vu*>&decisions[t, 0, 0]
            tile.soft = NULL if soft is None else <vf*>&soft[t, 0, 0, 0]
            if bits == 2 and n_groups == 0:
                near_ml_steps(tile, 0, 2, NMLD)
            elif bits == 2 and method == NMLD:
                near_ml_steps(tile, n_groups, 2, NMLD)
            else:
                near_ml_steps(tile, n_groups, bits, method)
