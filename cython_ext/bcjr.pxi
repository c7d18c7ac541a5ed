# Recursive systematic codes, and their BCJR decoder. An LLR is ln P(0) / P(1).
#
# With n parity bits a step, edges[2 * state + input] is the next state shifted up by n, above those
# bits. The first of them is on top.

cdef enum:
    MAX_STATES = 256
    MAX_PARITIES = 3
    MAX_KINDS = 16  # of edge: one for each pattern of the input and parity bits

cdef struct Trellis:
    Py_ssize_t states
    int target[2 * MAX_STATES]  # by edge
    int kind[2 * MAX_STATES]  # by edge: the input, above the parity bits
    int into[2 * MAX_STATES]  # the two edges that end in each state


cdef int read_trellis(const uint32_t[::1] edges, int n, Trellis* trellis) except -1:
    cdef Py_ssize_t states = edges.shape[0] // 2, edge, target
    cdef int arrivals[MAX_STATES]
    require(2 <= states <= MAX_STATES and edges.shape[0] == 2 * states, "2 to 256 states")
    trellis.states = states
    for target in range(states):
        arrivals[target] = 0
    for edge in range(2 * states):
        target = edges[edge] >> n
        require(target < states and arrivals[target] < 2, "two edges into every state")
        trellis.target[edge] = target
        trellis.kind[edge] = ((edge & 1) << n) + (edges[edge] & ((1 << n) - 1))
        trellis.into[2 * target + arrivals[target]] = edge
        arrivals[target] += 1
    return 0


def encode_recursive(
    const uint32_t[:, :, ::1] inputs, const uint32_t[::1] edges, uint32_t[:, :, ::1] parities,
):
    """Give the parity bit of each step of a recursive code, starting from state 0.

    inputs : [tile, step, lane], each 0 or 1
    edges : [2 * states], with one parity bit each
    parities : [tile, step, lane], overwritten
    """
    cdef Trellis trellis
    read_trellis(edges, 1, &trellis)
    expect(inputs.shape, -1, -1, W)
    expect(parities.shape, inputs.shape[0], inputs.shape[1], W)
    cdef Py_ssize_t tile, k, lane
    cdef uint32_t step[W]
    with nogil:
        for tile in range(inputs.shape[0]):
            for lane in range(W):
                step[lane] = 0
            for k in range(inputs.shape[1]):
                for lane in range(W):
                    step[lane] = edges[(step[lane] & ~1U) | (inputs[tile, k, lane] & 1)]
                    parities[tile, k, lane] = step[lane] & 1


cdef inline vf log_sum(vf a, vf b, bint exact) noexcept nogil:
    """ln(e^a + e^b), or without `exact` the larger."""
    if not exact:
        return larger(a, b)
    cdef vf small = exp_negative(larger(-magnitude(a - b), splat(-20)))
    cdef vf z = small / (small + splat(2))  # ln(1 + small) = 2 atanh(z)
    cdef vf z2 = z * z
    cdef vf series = mad(z2, mad(z2, splat(2.0 / 9), splat(2.0 / 7)), splat(2.0 / 5))
    return mad(z, mad(z2, mad(z2, series, splat(2.0 / 3)), splat(2)), larger(a, b))


cdef inline vf clipped(vf x, float limit) noexcept nogil:
    return -larger(-larger(x, splat(-limit)), splat(-limit))


cdef inline void halve_llrs(
    const vf* input_llr, const vf* parities, int n, vf* halves,
) noexcept nogil:
    """Half of each of a step's LLRs, by its bit's place value in a kind of edge."""
    cdef int place
    for place in range(n):
        halves[place] = splat(0.5) * parities[n - 1 - place]
    halves[n] = splat(0.5) * input_llr[0]


cdef inline vf metric_of(const vf* halves, int n, int kind, int left_out) noexcept nogil:
    """The log likelihood of a kind of edge, from its bits at every place but `left_out`."""
    cdef vf total = splat(-0.0)  # which adds nothing even to -0, so the compiler drops it
    cdef int place
    for place in range(n + 1):
        if place != left_out:
            total = total - halves[place] if (kind >> place) & 1 else total + halves[place]
    return total


cdef inline void edge_metrics(const vf* halves, int n, vf* metrics) noexcept nogil:
    cdef int kind
    for kind in range(1 << n):
        metrics[kind] = metric_of(halves, n, kind, -1)
        metrics[(2 << n) - 1 - kind] = -metrics[kind]


cdef inline vf extrinsic_of(
    const vf* kinds, const vf* halves, int n, int place, bint exact,
) noexcept nogil:
    """The LLR of one of a step's bits, from all but its own."""
    cdef int below = (1 << place) - 1, others, kind
    cdef vf metric = metric_of(halves, n, 0, place)
    cdef vf zero = kinds[0] + metric, one = kinds[1 << place] + metric
    for others in range(1, 1 << n):
        kind = ((others & ~below) << 1) | (others & below)
        metric = metric_of(halves, n, kind, place)
        zero = log_sum(zero, kinds[kind] + metric, exact)
        one = log_sum(one, kinds[kind | (1 << place)] + metric, exact)
    return zero - one


cdef inline void step_forward(
    const Trellis* trellis, const vf* metrics, const vf* before, vf* after, bint exact,
) noexcept nogil:
    """One step of alpha: for each state, the log-sum over the two edges that end in it."""
    cdef Py_ssize_t s
    cdef int a, b
    for s in range(trellis.states):
        a = trellis.into[2 * s]
        b = trellis.into[2 * s + 1]
        after[s] = log_sum(before[a >> 1] + metrics[trellis.kind[a]],
                           before[b >> 1] + metrics[trellis.kind[b]], exact) - before[0]


cdef inline void step_backward(
    const Trellis* trellis, const vf* metrics, const vf* alpha, const vf* after, vf* before,
    int n, vf* kinds, bint exact,
) noexcept nogil:
    """Also sets `kinds` to the log probability of each kind of edge, less its own metric."""
    cdef vf totals[MAX_KINDS]
    cdef Py_ssize_t edge
    cdef int kind
    for kind in range(2 << n):
        kinds[kind] = splat(-1e30)
        totals[kind] = splat(1e-30)
    for edge in range(2 * trellis.states):
        kind = trellis.kind[edge]
        kinds[kind] = larger(kinds[kind], alpha[edge >> 1] + after[trellis.target[edge]])
    if exact:
        for edge in range(2 * trellis.states):
            kind = trellis.kind[edge]
            totals[kind] += exp_negative(larger(
                alpha[edge >> 1] + after[trellis.target[edge]] - kinds[kind], splat(-30)))
        for kind in range(2 << n):
            kinds[kind] += log_scaled(totals[kind], 0)
    for edge in range(0, 2 * trellis.states, 2):
        before[edge >> 1] = log_sum(
            after[trellis.target[edge]] + metrics[trellis.kind[edge]],
            after[trellis.target[edge + 1]] + metrics[trellis.kind[edge + 1]], exact) - after[0]


cdef inline void bcjr_tile(
    const Trellis* trellis, const vf* inputs, const vf* parities, int n, Py_ssize_t steps,
    Py_ssize_t span, bint terminated, bint exact, float limit, vf* checkpoints, vf* alphas,
    vf* input_extrinsic, vf* parity_extrinsic,
) noexcept nogil:
    """Alphas are kept for one span and computed again from checkpoints, to bound the memory."""
    cdef Py_ssize_t states = trellis.states, last = (steps - 1) // span, part, k, s, first
    cdef vf betas[2 * MAX_STATES]
    cdef vf metrics[MAX_KINDS]
    cdef vf kinds[MAX_KINDS]
    cdef vf halves[MAX_PARITIES + 1]
    cdef int now = 0, j
    for s in range(states):
        checkpoints[s] = splat(-1e30 if s else 0)
        betas[s] = splat(-1e30 if s and terminated else 0)
    for part in range(2 * last + 1):  # out to the last span, and back
        first = span * (part if part < last else 2 * last - part)
        for s in range(states):
            alphas[s] = checkpoints[first // span * states + s]
        for k in range(min(span, steps - first)):
            halve_llrs(inputs + first + k, parities + n * (first + k), n, halves)
            edge_metrics(halves, n, metrics)
            step_forward(trellis, metrics, alphas + k * states, alphas + (k + 1) * states, exact)
        if part < last:
            for s in range(states):
                checkpoints[(part + 1) * states + s] = alphas[span * states + s]
            continue
        for k in range(min(first + span, steps) - 1, first - 1, -1):
            halve_llrs(inputs + k, parities + n * k, n, halves)
            edge_metrics(halves, n, metrics)
            step_backward(trellis, metrics, alphas + (k - first) * states, betas + now * states,
                          betas + (1 - now) * states, n, kinds, exact)
            now = 1 - now
            input_extrinsic[k] = clipped(extrinsic_of(kinds, halves, n, n, exact), limit)
            for j in range(n):
                parity_extrinsic[n * k + j] = clipped(
                    extrinsic_of(kinds, halves, n, n - 1 - j, exact), limit)


def decode_bcjr(
    const float[:, :, ::1] inputs, const float[:, :, ::1] parities, const uint32_t[::1] edges,
    bint terminated, bint exact, float limit, float[:, :, ::1] checkpoints,
    float[:, :, ::1] alphas, float[:, :, ::1] input_extrinsic, float[:, :, ::1] parity_extrinsic,
):
    """Give the extrinsic LLRs of a recursive code's input and parity bits.

    An edge's metric gamma is the sum over its bits of LLR / 2 for a 0, and -LLR / 2 for a 1. With
    alpha and beta the log probabilities of its two states, from the past and the future, a bit's
    extrinsic LLR is

        ln sum over edges with a 0 of exp(alpha + gamma + beta) - the same with a 1 - its own LLR,

    held within +-limit. Without `exact`, each sum is its largest term (max-log). The path starts in
    state 0, and ends there if `terminated`. Source: Bahl, Cocke, Jelinek and Raviv, "Optimal
    decoding of linear codes for minimizing symbol error rate", 1974.

    inputs : [tile, step, lane], LLRs
    parities : [tile, n * step, lane], LLRs of n = 1 to 3 bits a step, step after step
    edges : [2 * states]
    checkpoints : [spans in the frame, state, lane], scratch
    alphas : [steps in a span + 1, state, lane], scratch
    input_extrinsic, parity_extrinsic : as `inputs` and `parities`, overwritten
    """
    cdef Py_ssize_t tiles = inputs.shape[0], steps = inputs.shape[1], span = alphas.shape[0] - 1, t
    require(steps > 0 and span > 0 and checkpoints.shape[0] * span >= steps, "enough scratch")
    cdef int n = min(max(parities.shape[1] // steps, 1), MAX_PARITIES)
    cdef Trellis trellis
    read_trellis(edges, n, &trellis)
    expect(inputs.shape, tiles, steps, W)
    expect(parities.shape, tiles, n * steps, W)
    expect(input_extrinsic.shape, tiles, steps, W)
    expect(parity_extrinsic.shape, tiles, n * steps, W)
    expect(alphas.shape, -1, trellis.states, W)
    expect(checkpoints.shape, -1, trellis.states, W)
    with nogil:
        for t in range(tiles):
            if n == 1:  # as a constant, which unrolls the loops over a step's bits
                bcjr_tile(&trellis, <vf*>&inputs[t, 0, 0], <vf*>&parities[t, 0, 0], 1, steps, span,
                          terminated, exact, limit, <vf*>&checkpoints[0, 0, 0],
                          <vf*>&alphas[0, 0, 0], <vf*>&input_extrinsic[t, 0, 0],
                          <vf*>&parity_extrinsic[t, 0, 0])
            else:
                bcjr_tile(&trellis, <vf*>&inputs[t, 0, 0], <vf*>&parities[t, 0, 0], n, steps, span,
                          terminated, exact, limit, <vf*>&checkpoints[0, 0, 0],
                          <vf*>&alphas[0, 0, 0], <vf*>&input_extrinsic[t, 0, 0],
                          <vf*>&parity_extrinsic[t, 0, 0])
