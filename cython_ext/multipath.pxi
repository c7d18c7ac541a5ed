# Clustered multipath: the rays of the IEEE 802.15.3a model, and their sampled response.

cdef inline vf next_exponential(vu* s) noexcept nogil:
    return magnitude(log_scaled(to_float(next_word(s) >> 1) + splat(0.5), 31))


def draw_rays(
    uint32_t[:, :, ::1] state, float cluster_rate, float ray_rate, float cluster_decay,
    float ray_decay, float fading, float horizon, float[:, :, ::1] rays, uint32_t[::1] counts,
    float[:, ::1] shifts=None,
):
    """Draw a channel for each frame, and keep the rays that come before `horizon`.

    Clusters, and the rays within each, arrive as Poisson processes for ten decay times. A ray at
    the delay t in a cluster at T has a random sign, and a size proportional to

        exp(fading * (u + v) - T / (2 cluster_decay) - t / (2 ray_decay)),

    where u is the cluster's standard Gaussian and v the ray's. The squared gains of all rays, later
    ones too, sum to 1.

    state : [tile, 4, lane], a stream
    rays : [frame, ray, delay or gain], overwritten
    counts : [frame], overwritten; rays that do not fit are counted and not stored
    shifts : [tile, lane] or None; the mean of u / sqrt(2) for the first cluster, which is
        replaced by the value drawn
    """
    cdef Py_ssize_t tiles = state.shape[0], room = rays.shape[1], tile, lane, frame, i
    expect(state.shape, tiles, 4, W)
    expect(rays.shape, tiles * W, -1, 2)
    expect(counts.shape, tiles * W)
    if shifts is not None:
        expect(shifts.shape, tiles, W)
    cdef bint shifted = shifts is not None
    require(min(cluster_rate, ray_rate, cluster_decay, ray_decay) > 0, "positive rates and decays")
    require(ray_rate * ray_decay < 1e5 and cluster_rate * cluster_decay < 1e5, "a finite channel")
    cdef vu s[4]
    cdef vu alive, ended, kept, sign
    cdef vf cluster, ray, cluster_level, ray_level, fresh_level, gain, energy
    cdef vf delay
    cdef float scale
    with nogil:
        for tile in range(tiles):
            copy_state(s, <vu*>&state[tile, 0, 0])
            for lane in range(W):
                counts[tile * W + lane] = 0
            alive = usplat(0xffffffffU)
            cluster = ray = energy = splat(0)
            next_normal(s, &cluster_level, &ray_level)
            if shifted:
                cluster_level += (<vf*>&shifts[tile, 0])[0]
                (<vf*>&shifts[tile, 0])[0] = cluster_level
            while any_of(alive):  # each lane gives one ray a turn, whichever cluster it is in
                next_normal(s, &fresh_level, &ray_level)
                # The constant keeps the exponent negative, and the scaling below removes it.
                gain = keep(alive, exp_negative(
                    (cluster_level + ray_level) * splat(fading * 1.41421356) - splat(17 * fading)
                    - cluster * splat(0.5 / cluster_decay) - ray * splat(0.5 / ray_decay)))
                energy = mad(gain, gain, energy)
                sign = next_word(s)
                gain = flip(gain, sign)
                delay = cluster + ray
                kept = alive & greater(splat(horizon), delay)
                if any_of(kept):
                    for lane in range(W):
                        if lane_of(kept, lane):
                            frame = tile * W + lane
                            if counts[frame] < room:
                                rays[frame, counts[frame], 0] = float_in(delay, lane)
                                rays[frame, counts[frame], 1] = float_in(gain, lane)
                            counts[frame] += 1
                ray += next_exponential(s) * splat(1 / ray_rate)
                ended = greater(ray, splat(10 * ray_decay))
                cluster += keep(ended, next_exponential(s) * splat(1 / cluster_rate))
                cluster_level = pick(ended, fresh_level, cluster_level)
                ray = keep(invert(ended), ray)
                alive &= greater(splat(10 * cluster_decay), cluster)
            energy = root(energy)
            for lane in range(W):
                frame = tile * W + lane
                scale = 1 / float_in(energy, lane)
                for i in range(min(<Py_ssize_t>counts[frame], room)):
                    rays[frame, i, 1] *= scale


def place_rays(
    const float[:, :, ::1] rays, const uint32_t[::1] counts, const float[:, ::1] shapes,
    double rate, Py_ssize_t lead, float[:, ::1] out,
):
    """Sum a copy of a shape for each ray, as out[frame, sample].

    A ray at sample n + f, with `rate` samples to the unit of delay, adds its gain times
    shapes[floor(f * len(shapes))] from sample n - lead on.

    rays : [frame, ray, delay or gain], of which the first counts[frame] are used
    shapes : [fraction of a sample, tap]
    """
    cdef Py_ssize_t fractions = shapes.shape[0], taps = shapes.shape[1], size = out.shape[1]
    cdef Py_ssize_t frame, i, j, fine, start
    cdef double position
    cdef float gain
    cdef const float* shape
    cdef float* response
    expect(rays.shape, out.shape[0], -1, 2)
    expect(counts.shape, out.shape[0])
    require(fractions > 0 and taps > 0 and size > 0, "a shape and a response")
    with nogil:
        for frame in range(out.shape[0]):
            response = &out[frame, 0]
            for j in range(size):
                response[j] = 0
            for i in range(min(<Py_ssize_t>counts[frame], rays.shape[1])):
                position = rays[frame, i, 0] * rate
                if not 0 <= position < 1e9:
                    continue
                fine = <Py_ssize_t>(position * fractions)
                start = fine // fractions - lead
                shape = &shapes[fine % fractions, 0]
                gain = rays[frame, i, 1]
                for j in range(max(0, -start), min(taps, size - start)):
                    response[start + j] += gain * shape[j]
