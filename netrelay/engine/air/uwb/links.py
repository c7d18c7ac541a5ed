"""UWB links, at symbol level and as waveforms.

On the air is an amplitude for each symbol's pulses, or else a waveform that a relay repeats.
"""

import numpy as np
from typing_extensions import override

from netrelay.engine.air.link import Link
from netrelay.engine.links import LinkSetup
from netrelay.engine.sampling.base import Handle, Sampler
from netrelay.kernels import simd
from netrelay.phy.lanes import WIDTH, Floats, Words, by_tile
from netrelay.phy.uwb.signals import Hop, PulseFormat, Responses


class _ShiftedNoise:
    """Noise that leans against the pulse in a window, or against its product with the last."""

    def __init__(self, along: Handle, across: Handle | None) -> None:
        self._variables = [along, *filter(None, [across])]

    def start(self) -> None:
        self._shifts = [variable.per_slot() for variable in self._variables]
        self._last_sign = np.zeros_like(self._shifts[0][:, :1])

    def means(self, slots: slice, signal: Floats) -> Floats:
        """The means to give the two Gaussians of each window, [tile, slot, 2, lane]."""
        signs, means = np.sign(signal[:, :, 0]), np.zeros_like(signal)
        earlier = np.concatenate([self._last_sign, signs[:, :-1]], axis=1)
        self._directions, self._last_sign = (signs, signs * earlier), signs[:, -1:]
        for part, shifts in enumerate(self._shifts):
            means[:, :, part] = shifts[:, slots] * self._directions[part]
        return means

    def note(self, slots: slice, gaussians: Floats) -> None:
        """Record the features of the Gaussians that were drawn, for the frames' weights."""
        for part, (variable, direction) in enumerate(
            zip(self._variables, self._directions, strict=False)
        ):
            variable.features[0, :, slots] = direction * gaussians[:, :, part]
            variable.features[1, :, slots] = direction * direction


class ImpulseLink(Link):
    """A multipath channel at symbol level: only what a receiver makes of a window is drawn.

    For a Rake that is sqrt(E) x plus Gaussian noise, where x is the amplitude sent and E the
    captured energy over N0. For autocorrelation it is the two statistics of the kernel
    `observe_windows`.
    """

    def __init__(self, setup: LinkSetup, sampler: Sampler, pulses: PulseFormat) -> None:
        super().__init__(setup, sampler)
        nodes, self._format = setup.ends.nodes, pulses
        self._responses = Responses(pulses, setup.lanes, setup.stream("rays"))
        self._remainders = [setup.lanes.per_frame() for _ in setup.uses]
        self._cluster_bias = sampler.handle("cluster", nodes)
        self._shifted_noises = {
            index: _ShiftedNoise(along, sampler.handle("across", nodes, (use.phase,)))
            for index, use in enumerate(setup.uses)
            if (along := sampler.handle("along", nodes, (use.phase,)))
        }

    @override
    def start(self, first_frame: int) -> None:
        super().start(first_frame)
        level = self._cluster_bias.per_frame().copy() if self._cluster_bias else None
        self._captured = self._responses.draw(first_frame, level)
        if self._cluster_bias and level is not None:
            self._cluster_bias.note_frame(level)
        for shifted in self._shifted_noises.values():
            shifted.start()
        for remainder in self._remainders:
            remainder.fill(0)

    def hop(self, tick: float) -> Hop:
        """What the listener of the use at this time knows of the link."""
        use, _ = self._locate(tick)
        power = self._format.pulses * np.square(self._amplitudes[use])
        return self._captured._replace(energy=power * self._captured.energy)

    @override
    def snr(self, tick: float, count: int) -> Floats:
        return np.repeat(self.hop(tick).energy[:, None], count, axis=1)

    @override
    def carry(self, tick: float, signal: Floats, noise: Words | None, out: Floats) -> None:
        assert noise is not None, "at symbol level nothing interferes"
        use, slot = self._locate(tick)
        amplitude, slots = np.sqrt(self.hop(tick).energy), slice(slot, slot + out.shape[1])
        shifted = self._shifted_noises.get(use)
        shifts = shifted.means(slots, signal) if shifted else None
        if self._format.fingers:
            simd.draw_normals(noise, out)
            if shifts is not None:
                shifts[:] = out[:] = out + shifts
            out += amplitude[:, None, None] * signal
        else:
            dimensions, remainder = self._format.dimensions, self._remainders[use]
            simd.observe_windows(signal, amplitude, dimensions, noise, remainder, out, shifts)
        if shifted and shifts is not None:
            shifted.note(slots, shifts)


class WaveformLink(ImpulseLink):
    """The same channel on sampled waveforms, a whole frame at a time. Ringing past it is lost."""

    @override
    def carry(self, tick: float, signal: Floats, noise: Words | None, out: Floats) -> None:
        if noise is not None:
            simd.draw_normals(noise, out.reshape(len(out), -1, 2, WIDTH))
        amplitude = self._amplitudes[self._locate(tick)[0]][:, None]
        if signal.shape == out.shape:
            self._add_waveform(signal, amplitude * by_tile(self._responses.to_waveform()), out)
        else:
            self._add_pulses(signal, amplitude * by_tile(self._responses.to_pulse), out)

    def _add_pulses(self, signal: Floats, response: Floats, out: Floats) -> None:
        """Add a copy of the received pulse, [tile, sample, lane], for every pulse sent."""
        period = self._format.period
        pulses = np.repeat(signal[:, :, :1], self._format.pulses, axis=1)
        periods = out.reshape(len(out), -1, period, WIDTH)
        count = periods.shape[1]
        for late, start in zip(range(count), range(0, response.shape[1], period), strict=False):
            part = np.ascontiguousarray(response[:, None, start : start + period])
            periods[:, late:, : part.shape[2]] += pulses[:, : count - late] * part

    def _add_waveform(self, signal: Floats, response: Floats, out: Floats) -> None:
        """Add a repeated waveform, convolved with the response, [tile, sample, lane]."""
        from scipy import fft

        sent, heard = (array.reshape(len(out), -1, WIDTH) for array in (signal, out))
        length, taps = sent.shape[1], response.shape[1]
        size = fft.next_fast_len(max(8 * taps, 4096), real=True)
        transfer = fft.rfft(response, size, axis=1)
        for start in range(0, length, size - taps + 1):  # overlap and add, to bound the memory
            block = fft.rfft(sent[:, start : start + size - taps + 1], size, axis=1)
            convolved = fft.irfft(block * transfer, size, axis=1)
            heard[:, start : start + size] += convolved[:, : length - start]
