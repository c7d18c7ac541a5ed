# The max-log LLRs of a window by one pruned tree search. Its path depends on the data, so it
# takes one frame at a time.
from libc.math cimport fabs, sqrt

cdef struct Sphere:
    int size
    int bits
    double limit
    double complex factor[MAX_WINDOW][MAX_WINDOW]  # lower triangular: cost = |factor s|^2
    double complex symbols[MAX_WINDOW]
    double priors[MAX_WINDOW_BITS]
    double rivals[MAX_WINDOW_BITS]  # the least cost with each bit unlike the best sequence's
    double best
    uint64_t best_labels


cdef inline double strength(double complex z) noexcept nogil:
    return z.real * z.real + z.imag * z.imag


cdef void factorise(Sphere* sphere, const float* form) noexcept nogil:
    """Cholesky's method from the last row up, so that row i involves the symbols up to i."""
    cdef int i, k, j, size = sphere.size
    cdef double complex rest
    cdef double shift = 1e-30, pivot = 1
    for i in range(size):  # a constant on the diagonal changes no LLR, and outweighs rounding
        shift += 1e-6 * fabs(form[entry(i, i) * W])
    for i in range(size - 1, -1, -1):
        for k in range(i, -1, -1):
            rest = form[entry(i, k) * W] - 1j * form[(entry(i, k) + 1) * W]
            for j in range(i + 1, size):
                rest -= sphere.factor[j][i].conjugate() * sphere.factor[j][k]
            if k == i:
                pivot = sqrt(max(rest.real + shift, shift * 1e-3))
            sphere.factor[i][k] = pivot if k == i else rest * (1 / pivot)


cdef void reach_leaf(Sphere* sphere, double cost, uint64_t labels) noexcept nogil:
    """Take in a whole sequence, as the best so far or as a rival on the bits where it differs."""
    cdef int bit
    cdef uint64_t differing = labels ^ sphere.best_labels
    cdef double loser = max(cost, sphere.best)
    if cost < sphere.best:
        sphere.best = cost
        sphere.best_labels = labels
    for bit in range(sphere.bits * (sphere.size - 1)):
        if differing >> bit & 1:
            sphere.rivals[bit] = min(sphere.rivals[bit], loser)
        sphere.rivals[bit] = min(
            sphere.rivals[bit], sphere.best + sphere.limit + fabs(sphere.priors[bit]))


cdef void descend(
    Sphere* sphere, int depth, int angle, double cost, uint64_t labels,
) noexcept nogil:
    """Try the symbols at `depth`, cheapest first, wherever they could still change an LLR."""
    cdef int bits = sphere.bits, order = 1 << bits, first = (depth - 1) * bits, m, b, j, to
    cdef double costs[MAX_ORDER]
    cdef int ranked[MAX_ORDER]
    cdef uint64_t marks[MAX_ORDER]
    cdef double complex so_far = 0
    cdef double radius
    for j in range(depth):
        so_far += sphere.factor[depth][j] * sphere.symbols[j]
    for m in range(order):
        to = (angle + m) & (order - 1)
        costs[m] = cost + strength(so_far + sphere.factor[depth][depth].real * (
            CONSTELLATIONS[bits].re[to] + 1j * CONSTELLATIONS[bits].im[to]))
        marks[m] = labels
        for b in range(bits):
            j = (m ^ (m >> 1)) >> (bits - 1 - b) & 1
            marks[m] |= <uint64_t>j << (first + b)
            costs[m] += max(sphere.priors[first + b] * (2 * j - 1), 0)
        j = m
        while j and costs[ranked[j - 1]] > costs[m]:
            ranked[j] = ranked[j - 1]
            j -= 1
        ranked[j] = m
    for j in range(order):
        m = ranked[j]
        radius = sphere.best  # the most that could still improve on something below this node
        for b in range(bits * (sphere.size - 1)):
            if b >= first + bits or (marks[m] ^ sphere.best_labels) >> b & 1:
                radius = max(radius, sphere.rivals[b])
        if not costs[m] < radius:
            continue
        to = (angle + m) & (order - 1)
        sphere.symbols[depth] = CONSTELLATIONS[bits].re[to] + 1j * CONSTELLATIONS[bits].im[to]
        if depth + 1 == sphere.size:
            reach_leaf(sphere, costs[m], marks[m])
        else:
            descend(sphere, depth + 1, to, costs[m], marks[m])


def search_spheres(
    const float[:, :, :, :, ::1] forms, const float[:, :, ::1] priors, Py_ssize_t size, int bits,
    float limit, Py_ssize_t begin, Py_ssize_t end, float[:, :, ::1] extrinsic,
):
    """Give the max-log LLRs of `search_windows` by a sphere search. A lower limit prunes more.

    With the form factorised as L^H L, a sequence s costs |L s|^2, plus |prior| for each bit that
    goes against its prior. The cost only grows from symbol to symbol, so a branch of the tree is
    dropped once it can improve neither the best sequence nor any bit's best rival.

    forms : [tile, window, size (size + 1) / 2, 2, lane]
    priors : [tile, bit, lane]
    extrinsic : [tile, bit, lane], overwritten in windows begin..end
    """
    cdef Py_ssize_t tiles = forms.shape[0], windows = forms.shape[1], step = bits * (size - 1)
    cdef Py_ssize_t t, w, lane, bit
    expect_bits(bits)
    expect_forms(forms.shape, size)
    require(step <= MAX_WINDOW_BITS and 0 <= begin <= end <= windows, "windows of up to 44 bits")
    expect(priors.shape, tiles, windows * step, W)
    expect(extrinsic.shape, tiles, windows * step, W)
    cdef Sphere sphere
    cdef double llr
    sphere.size, sphere.bits, sphere.limit = size, bits, limit
    sphere.symbols[0] = 1
    with nogil:
        for t in range(tiles):
            for w in range(begin, end):
                for lane in range(W):
                    factorise(&sphere, &forms[t, w, 0, 0, lane])
                    sphere.best, sphere.best_labels = 1e300, 0
                    for bit in range(step):
                        sphere.priors[bit] = priors[t, w * step + bit, lane]
                        sphere.rivals[bit] = 1e300
                    if forms[t, w, 0, 0, lane] > 0:  # with no signal, every sequence would tie
                        descend(&sphere, 1, 0, 0, 0)
                    for bit in range(step):
                        llr = sphere.rivals[bit] - sphere.best
                        llr = -llr if sphere.best_labels >> bit & 1 else llr
                        llr -= sphere.priors[bit]
                        llr = min(max(llr, -limit), limit) if sphere.best < 1e300 else 0
                        extrinsic[t, w * step + bit, lane] = llr
