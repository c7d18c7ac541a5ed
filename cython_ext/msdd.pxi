# Multiple-symbol differential detection. A window of N samples carries N - 1 increments, and shares
# its last sample with the next. The log-likelihood of the symbols s, with s[0] = 1, is
# -sum B[i, k] s[i] conj(s[k]). A window's form holds the Hermitian B's lower triangle, row by row.
# LLRs, ln P(0) / P(1), are [tile, bit, lane], with a symbol's top bit first.

cdef enum:
    MAX_WINDOW = 12
    MAX_ENTRIES = 78
    MAX_WINDOW_BITS = 44


cdef inline Py_ssize_t entry(Py_ssize_t i, Py_ssize_t k) noexcept nogil:
    """Where a form holds the real part of B[i, k], for k <= i. The imaginary part follows."""
    return i * (i + 1) + 2 * k


cdef inline void add_form(
    const vf* y, const float* inverse, Py_ssize_t size, vf weight, vf* form,
) noexcept nogil:
    cdef Py_ssize_t i, k
    cdef vf scale
    for i in range(size):
        for k in range(i + 1):
            scale = weight * splat(inverse[i * size + k])
            form[entry(i, k)] += scale * mad(y[2 * i], y[2 * k], y[2 * i + 1] * y[2 * k + 1])
            form[entry(i, k) + 1] += scale * mad(y[2 * i], y[2 * k + 1], -(y[2 * i + 1] * y[2 * k]))


cdef int expect_forms(const Py_ssize_t* shape, Py_ssize_t size) except -1:
    require(2 <= size <= MAX_WINDOW, "a window of 2 to 12 samples")
    return expect(shape, -1, -1, size * (size + 1) // 2, 2, W)


def add_window_forms(
    const float[:, :, :, ::1] samples, Py_ssize_t first, const float[:, ::1] inverse,
    const float[:, ::1] weight, float[:, :, :, :, ::1] forms,
):
    """Add one branch to each window's form: B[i, k] += weight * inverse[i, k] conj(y[i]) y[k].

    y is the window's N samples. Window 0 starts at slot `first`.

    samples : [tile, slot, 2, lane]
    inverse : [N, N], the inverse covariance of the samples with the symbols taken out
    weight : [tile, lane], 0 in frames where the branch is silent
    forms : [tile, window, N (N + 1) / 2, 2, lane]
    """
    cdef Py_ssize_t size = inverse.shape[0], tiles = forms.shape[0], t, w
    expect_forms(forms.shape, size)
    expect(inverse.shape, size, size)
    expect(samples.shape, tiles, -1, 2, W)
    expect(weight.shape, tiles, W)
    require(0 <= first < samples.shape[1] - forms.shape[1] * (size - 1), "samples for each window")
    with nogil:
        for t in range(tiles):
            for w in range(forms.shape[1]):
                add_form(<vf*>&samples[t, first + w * (size - 1), 0, 0], &inverse[0, 0], size,
                         (<vf*>&weight[t, 0])[0], <vf*>&forms[t, w, 0, 0, 0])


cdef inline void score_sequences(
    const vf* form, const vf* priors, Py_ssize_t size, int bits, vf* scores,
) noexcept nogil:
    """Every sequence's score, indexed by its increments, the first being the top digit."""
    cdef vf penalty[MAX_ORDER]
    cdef vf re, im, held
    cdef const float* c = CONSTELLATIONS[bits].re
    cdef const float* s = CONSTELLATIONS[bits].im
    cdef Py_ssize_t i, k, parent, order = 1 << bits
    cdef int m, b, angle, last = order - 1
    scores[0] = splat(0)
    for i in range(1, size):
        for m in range(order):  # a bit costs nothing if its prior favours it
            penalty[m] = splat(0)
            for b in range(bits):
                held = priors[(i - 1) * bits + b]
                held = held if (m ^ (m >> 1)) >> (bits - 1 - b) & 1 else -held
                penalty[m] += larger(held, splat(0))
        for parent in range((1 << (bits * (i - 1))) - 1, -1, -1):
            re = form[entry(i, i - 1)]
            im = form[entry(i, i - 1) + 1]
            angle = 0
            for k in range(i - 2, -1, -1):  # the angle from sample k to the parent's last
                angle = (angle + (parent >> (bits * (i - 2 - k)))) & last
                re = mad(form[entry(i, k)], splat(c[angle]), re)
                re = mad(form[entry(i, k) + 1], splat(-s[angle]), re)
                im = mad(form[entry(i, k)], splat(s[angle]), im)
                im = mad(form[entry(i, k) + 1], splat(c[angle]), im)
            held = scores[parent]
            for m in range(order):
                scores[parent * order + m] = mad(
                    re, splat(-2 * c[m]), mad(im, splat(2 * s[m]), held - penalty[m]))


cdef inline vf join(vf a, vf b, bint exact) noexcept nogil:
    return a + b if exact else larger(a, b)


cdef inline vf marginalise(
    vf* scores, const vf* priors, Py_ssize_t size, int bits, bint exact, float limit, vf* extrinsic,
) noexcept nogil:
    """Sets the extrinsic LLRs, and gives the log of the sum of all likelihoods."""
    cdef Py_ssize_t order = 1 << bits, count = 1 << (bits * (size - 1)), i, parent
    cdef vf symbols[MAX_ORDER]
    cdef vf sides[2]
    cdef vf peak = scores[0], nothing = splat(1e-37 if exact else -1e37), held
    cdef int m, b, side
    if exact:
        for i in range(count):
            peak = larger(peak, scores[i])
        for i in range(count):
            scores[i] = exp_negative(scores[i] - peak)
    for i in range(size - 2, -1, -1):
        count >>= bits
        for m in range(order):
            symbols[m] = nothing
        for parent in range(count):
            held = nothing
            for m in range(order):
                symbols[m] = join(symbols[m], scores[parent * order + m], exact)
                held = join(held, scores[parent * order + m], exact)
            scores[parent] = held
        for b in range(bits):
            sides[0] = sides[1] = nothing
            for m in range(order):
                side = (m ^ (m >> 1)) >> (bits - 1 - b) & 1
                sides[side] = join(sides[side], symbols[m], exact)
            held = sides[0] - sides[1]
            if exact:
                held = log_scaled(sides[0], 0) - log_scaled(sides[1], 0)
            extrinsic[i * bits + b] = clipped(held - priors[i * bits + b], limit)
    return peak + log_scaled(scores[0], 0) if exact else scores[0]


cdef inline void score_mixture(
    const vf* products, const vf* priors, const float* mixture, Py_ssize_t parts, Py_ssize_t size,
    int bits, bint exact, vf* scores, vf* spare,
) noexcept nogil:
    cdef vf form[2 * MAX_ENTRIES]
    cdef vf common
    cdef Py_ssize_t part, e, entries = size * (size + 1)
    for part in range(parts):
        for e in range(0, entries, 2):
            form[e] = mad(products[e], splat(mixture[e]), products[e + 1] * splat(-mixture[e + 1]))
            form[e + 1] = mad(
                products[e], splat(mixture[e + 1]), products[e + 1] * splat(mixture[e]))
        common = splat(mixture[entries])
        for e in range(size):
            common -= form[entry(e, e)]
        score_sequences(form, priors, size, bits, spare)
        for e in range(1 << (bits * (size - 1))):
            scores[e] = log_sum(scores[e], spare[e] + common, exact) if part else spare[e] + common
        mixture += entries + 1


def search_windows(
    const float[:, :, :, :, ::1] forms, const float[:, ::1] mixture, const float[:, :, ::1] priors,
    Py_ssize_t size, int bits, bint exact, float limit, Py_ssize_t begin, Py_ssize_t end,
    float[:, :, ::1] scratch, float[:, :, ::1] extrinsic, float[:, :, ::1] totals,
):
    """Give the extrinsic LLRs of windows begin..end, by trying every sequence of symbols.

    A sequence's score is its log-likelihood, less |prior| for each bit that goes against its prior.
    A bit's extrinsic LLR, held within +-limit, is

        ln sum of exp(score) with the bit 0 - the same with the bit 1 - its prior.

    Without `exact`, each sum is its largest term (max-log). `size` is N. Source: Li, Wang and
    Hanzo, "Differential interference suppression aided three-stage concatenated successive
    relaying", 2012.

    forms : [tile, window, N (N + 1) / 2, 2, lane]
    mixture : [row, N (N + 1) + 1] or None. The likelihood is then a sum over the rows, each
        a complex factor for every entry of the form, and then a log weight
    priors : [tile, bit, lane]
    scratch : [2, sequences, lane]
    extrinsic : [tile, bit, lane], overwritten in these windows
    totals : [tile, window, lane], overwritten with ln sum of exp(score) over all sequences
    """
    cdef Py_ssize_t tiles = forms.shape[0], windows = forms.shape[1], t, w, step = bits * (size - 1)
    cdef bint mixed = mixture is not None
    expect_bits(bits)
    expect_forms(forms.shape, size)
    require(step <= 20 and 0 <= begin <= end <= windows, "at most 20 bits in each of the windows")
    expect(priors.shape, tiles, windows * step, W)
    expect(extrinsic.shape, tiles, windows * step, W)
    expect(totals.shape, tiles, windows, W)
    expect(scratch.shape, 2, 1 << step, W)
    if mixed:
        expect(mixture.shape, -1, size * (size + 1) + 1)
        require(mixture.shape[0] > 0, "a row in the mixture")
    cdef vf* scores = <vf*>&scratch[0, 0, 0]
    cdef vf* form
    cdef vf* prior
    cdef vf* out
    cdef vf total
    with nogil:
        for t in range(tiles):
            for w in range(begin, end):
                form = <vf*>&forms[t, w, 0, 0, 0]
                prior = <vf*>&priors[t, w * step, 0]
                out = <vf*>&extrinsic[t, w * step, 0]
                if mixed:
                    score_mixture(form, prior, &mixture[0, 0], mixture.shape[0], size, bits, exact,
                                  scores, <vf*>&scratch[1, 0, 0])
                elif bits == 2:
                    score_sequences(form, prior, size, 2, scores)
                else:
                    score_sequences(form, prior, size, bits, scores)
                if bits == 2 and exact:
                    total = marginalise(scores, prior, size, 2, True, limit, out)
                elif bits == 2:
                    total = marginalise(scores, prior, size, 2, False, limit, out)
                else:
                    total = marginalise(scores, prior, size, bits, exact, limit, out)
                (<vf*>&totals[t, w, 0])[0] = total
