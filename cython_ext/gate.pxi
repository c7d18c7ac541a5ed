# The energy test that tells a relay's transmission from its silence.

def energy_gate(
    const float[:, :, :, :, ::1] samples, const uint32_t[::1] branches, const float[:, ::1] form,
    float level, Py_ssize_t pilots, uint32_t[:, :, ::1] out,
):
    """Mask the slots where y^H form y > level, y being these branches' samples.

    Pilots always pass.

    samples : [branch, tile, slot, 2, lane]
    branches : [n], the indices of those that make up y
    form : [n, n], real and symmetric
    out : [tile, slot, lane], overwritten
    """
    cdef Py_ssize_t n = branches.shape[0], tile, k, i, j
    expect(out.shape, -1, -1, W)
    expect(samples.shape, -1, out.shape[0], out.shape[1], 2, W)
    require(n > 0, "a branch")
    expect(form.shape, n, n)
    for i in range(n):
        require(branches[i] < samples.shape[0], "branches among the samples")
    cdef vf energy, weight = splat(form[0, 0])
    cdef vf* a
    cdef vf* b
    cdef vu* passed
    with nogil:
        for tile in range(out.shape[0]):
            passed = <vu*>&out[tile, 0, 0]
            for k in range(min(pilots, out.shape[1])):
                passed[k] = usplat(0xffffffffU)
            for k in range(max(pilots, 0), out.shape[1]):
                a = <vf*>&samples[branches[0], tile, k, 0, 0]
                energy = weight * mad(a[0], a[0], a[1] * a[1])
                for i in range(1, n):
                    a = <vf*>&samples[branches[i], tile, k, 0, 0]
                    for j in range(i + 1):
                        b = <vf*>&samples[branches[j], tile, k, 0, 0]
                        energy = mad(splat(form[i, j] if i == j else 2 * form[i, j]),
                                     mad(a[0], b[0], a[1] * b[1]), energy)
                passed[k] = greater(energy, splat(level))
