# The adaptive filter of Li, Wang and Hanzo, "Differential interference suppression aided
# three-stage concatenated successive relaying", 2012, with the exact inverse in place of eq. (14).
#
# Its state, for A antennas, is complex: the filter f[A], the correlation r[A], the output power d,
# and the covariance [A, A] of what differencing by the wanted symbols leaves over.

cdef enum:
    MAX_ANTENNAS = 16


cdef inline void add_product(vf* total, const vf* a, const vf* b, float sign) noexcept nogil:
    """total += a b, with a conjugated if sign is -1."""
    total[0] = mad(a[0], b[0], mad(splat(-sign) * a[1], b[1], total[0]))
    total[1] = mad(a[0], b[1], mad(splat(sign) * a[1], b[0], total[1]))


cdef inline vf mean_bit(vf llr) noexcept nogil:
    """The mean of a bit that is sent as +1 or -1: tanh(llr / 2)."""
    cdef vf small = exp_negative(-magnitude(llr))
    return flip((splat(1) - small) / (splat(1) + small), bits_of(llr))


cdef inline void apply_filter(
    const vf* y, Py_ssize_t step, const vf* f, Py_ssize_t antennas, Py_ssize_t size, vf* out,
) noexcept nogil:
    cdef Py_ssize_t k, a
    for k in range(size):
        out[2 * k] = out[2 * k + 1] = splat(0)
        for a in range(antennas):
            add_product(out + 2 * k, y + a * step + 2 * k, f + 2 * a, 1)


cdef inline void solve_hermitian(const vf* matrix, Py_ssize_t n, vf* x) noexcept nogil:
    """x = inv(matrix) x, by elimination. A little loading keeps the pivots positive in float32."""
    cdef vf rows[2 * MAX_ANTENNAS * MAX_ANTENNAS]
    cdef vf scale[2]
    cdef vf loading = splat(1e-20)
    cdef Py_ssize_t i, j, k
    for i in range(2 * n * n):
        rows[i] = matrix[i]
    for i in range(n):
        loading = mad(rows[2 * i * (n + 1)], splat(1e-6), loading)
    for i in range(n):
        rows[2 * i * (n + 1)] = larger(rows[2 * i * (n + 1)] + loading, loading)
        for j in range(i + 1, n):
            scale[0] = -rows[2 * (j * n + i)] / rows[2 * i * (n + 1)]
            scale[1] = -rows[2 * (j * n + i) + 1] / rows[2 * i * (n + 1)]
            add_product(x + 2 * j, scale, x + 2 * i, 1)
            for k in range(i + 1, n):
                add_product(rows + 2 * (j * n + k), scale, rows + 2 * (i * n + k), 1)
    for i in range(n - 1, -1, -1):
        scale[0] = scale[1] = splat(0)
        for k in range(i + 1, n):
            add_product(scale, rows + 2 * (i * n + k), x + 2 * k, 1)
        x[2 * i] = (x[2 * i] - scale[0]) / rows[2 * i * (n + 1)]
        x[2 * i + 1] = (x[2 * i + 1] - scale[1]) / rows[2 * i * (n + 1)]


cdef void update_filter(
    const vf* y, Py_ssize_t step, const vf* llrs, Py_ssize_t skip, Py_ssize_t n, Py_ssize_t size,
    int bits, float beta, float mu, vf* f,
) noexcept nogil:
    """`llrs` starts at the increment into the window's first sample, which `skip` leaves out."""
    cdef vf* r = f + 2 * n
    cdef vf* d = f + 4 * n
    cdef vf* covariance = d + 2
    cdef vf c[2 * MAX_WINDOW]
    cdef vf e[2 * MAX_ANTENNAS]
    cdef vf v[2]
    cdef vf top, bottom, scale = splat(sqrt((1 - mu) / 2))
    cdef Py_ssize_t k, a, b
    apply_filter(y, step, f, n, size, c)
    for a in range(2 * n + 1):  # r and d
        r[a] *= splat(beta)
    for a in range(2 * n * n):
        covariance[a] *= splat(mu)
    for k in range(size):
        v[0] = splat(1 - beta) * c[2 * k]
        v[1] = splat(1 - beta) * c[2 * k + 1]
        d[0] = mad(v[0], c[2 * k], mad(v[1], c[2 * k + 1], d[0]))
        for a in range(n):
            add_product(r + 2 * a, y + a * step + 2 * k, v, -1)
        if k < skip:
            continue
        top = mean_bit(llrs[bits * k])
        bottom = mean_bit(llrs[bits * k + bits - 1])
        v[0] = splat(-0.5) * (top + bottom)
        v[1] = splat(-0.5) * (top - bottom)
        for a in range(n):
            e[2 * a] = y[a * step + 2 * k]
            e[2 * a + 1] = y[a * step + 2 * k + 1]
            add_product(e + 2 * a, v, y + a * step + 2 * k - 2, 1)
            e[2 * a] *= scale
            e[2 * a + 1] *= scale
        for a in range(n):
            for b in range(n):
                add_product(covariance + 2 * (a * n + b), e + 2 * a, e + 2 * b, -1)
    for a in range(2 * n):
        f[a] = e[a] = r[a] / larger(d[0], splat(1e-30))
    solve_hermitian(covariance, n, f)
    top = splat(1)
    for a in range(2 * n):
        top = mad(e[a], f[a], top)
    for a in range(2 * n):
        f[a] *= splat(2) / top


def filter_windows(
    const float[:, :, :, :, ::1] samples, Py_ssize_t first, const float[:, :, ::1] llrs, int bits,
    float beta, float mu, const float[:, ::1] inverse, const float[:, ::1] weight,
    Py_ssize_t begin, Py_ssize_t end, bint update, bint output, float[:, :, :, ::1] state,
    float[:, :, :, :, ::1] forms,
):
    """For windows begin..end: `update` the filter from the LLRs, and then `output` to the forms.

    With y_k the antennas' samples, the output is c_k = f^T y_k. An update takes running averages: r
    of conj(y_k) c_k and d of |c_k|^2, which keep the share `beta` from window to window, and C of
    conj(e_k) e_k^T / 2, which keeps `mu`. There e_k = y_k - v_k y_(k-1), and v_k is the increment's
    mean given its LLRs. Then

        f = 2 C^-1 g / (1 + g^H C^-1 g),  with g = r / d.

    For the output f is scaled to unit norm, and c adds to the forms as in `add_window_forms`.

    samples : [antenna, tile, slot, 2, lane], in which window 0 starts at `first`
    llrs : [tile, bit, lane], for every increment of the frame
    inverse, weight, forms : as for `add_window_forms`
    state : [tile, (antennas + 1) ** 2, 2, lane]: f, r, d and C
    """
    cdef Py_ssize_t n = samples.shape[0], size = inverse.shape[0], tiles = forms.shape[0]
    cdef Py_ssize_t slots = samples.shape[2], step = 2 * tiles * slots, t, w, a, start
    expect_forms(forms.shape, size)
    require(1 <= bits <= 2 and 1 <= n <= MAX_ANTENNAS, "1 or 2 bits and at most 16 antennas")
    expect(inverse.shape, size, size)
    expect(samples.shape, n, tiles, slots, 2, W)
    expect(llrs.shape, tiles, (slots - 1) * bits, W)
    expect(weight.shape, tiles, W)
    expect(state.shape, tiles, (n + 1) * (n + 1), 2, W)
    require(0 <= first < slots - forms.shape[1] * (size - 1), "samples for each window")
    require(0 <= begin <= end <= forms.shape[1], "windows among the forms")
    cdef vf filtered[2 * MAX_WINDOW]
    cdef vf norm
    cdef vf* y
    cdef vf* f
    with nogil:
        for t in range(tiles):
            f = <vf*>&state[t, 0, 0, 0]
            for w in range(begin, end):
                start = first + w * (size - 1)
                y = <vf*>&samples[0, t, start, 0, 0]
                if update:
                    update_filter(y, step, <vf*>&llrs[t, 0, 0] + bits * (start - 1), start == 0,
                                  n, size, bits, beta, mu, f)
                if output:
                    apply_filter(y, step, f, n, size, filtered)
                    norm = splat(1e-37)
                    for a in range(2 * n):
                        norm = mad(f[a], f[a], norm)
                    norm = splat(1) / root(norm)
                    for a in range(2 * size):
                        filtered[a] *= norm
                    add_form(filtered, &inverse[0, 0], size, (<vf*>&weight[t, 0])[0],
                             <vf*>&forms[t, w, 0, 0, 0])
