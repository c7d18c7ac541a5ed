"""UWB links, at symbol level and as waveforms. What is on the air is an amplitude for each symbol's
pulses, or else a waveform that a relay repeats.
"""

from collections.abc import Mapping

import numpy as np

from netrelay.engine.air.link import Link
from netrelay.engine.links import Ends
from netrelay.engine.sampling.mixture import Handle, MixtureSampler
from netrelay.engine.system import System
from netrelay.kernels import simd
from netrelay.phy.lanes import WIDTH, Floats, Lanes, Stride, Words, by_tile
from netrelay.phy.uwb.signals import Hop, Responses


class _ShiftedNoise:
    """Noise that leans against the pulse in a window, or against its product with the last."""

    def __init__(self, along: Handle, across: Handle | None) -> None:
        self._variables = [along, *filter(None, [across])]

    def start(self) -> None:
        self._shifts = [variable.per_slot() for variable in self._variables]
        self._last_sign = np.zeros_like(self._shifts[0][:, :1])

    def means(self, stride: Stride, signal: Floats) -> Floats:
        signs, means = np.sign(signal[:, :, 0]), np.zeros_like(signal)
        earlier = np.concatenate([self._last_sign, signs[:, :-1]], axis=1)
        self._directions, self._last_sign = (signs, signs * earlier), signs[:, -1:]
        for part, shifts in enumerate(self._shifts):
            means[:, :, part] = shifts[:, stride.slots] * self._directions[part]
        return means

    def note(self, stride: Stride, gaussians: Floats) -> None:
        for part, (variable, direction) in enumerate(
            zip(self._variables, self._directions, strict=False)
        ):
            variable.features[0, :, stride.slots] = direction * gaussians[:, :, part]
            variable.features[1, :, stride.slots] = direction * direction


class ImpulseLink(Link):
    def __init__(
        self,
        system: System,
        lanes: Lanes,
        ends: Ends,
        senders: Mapping[int, str],
        sampler: MixtureSampler | None,
    ) -> None:
        super().__init__(system, lanes, ends, senders, sampler)
        assert system.air is not None
        self._air = system.air
        self._responses = Responses(self._air, lanes, self._stream.branch("rays"))
        self._remainders = {use: lanes.per_frame() for use in range(len(senders))}
        self._cluster_knob = sampler and sampler.handle("cluster", ends.nodes)
        self._noises = {
            use: _ShiftedNoise(along, sampler.handle("across", ends.nodes, (phase,)))
            for use, phase in enumerate(senders)
            if sampler and (along := sampler.handle("along", ends.nodes, (phase,)))
        }

    def start(self, first_frame: int) -> None:
        super().start(first_frame)
        level = self._cluster_knob.per_frame().copy() if self._cluster_knob else None
        self._captured = self._responses.draw(first_frame, level)
        if self._cluster_knob and level is not None:
            self._cluster_knob.note_frame(level)
        for shifted in self._noises.values():
            shifted.start()
        for remainder in self._remainders.values():
            remainder.fill(0)

    def hop(self, tick: int) -> Hop:
        power = self._air.pulses * np.square(self._amplitudes[self._locate(tick, 1)[0]])
        return self._captured._replace(energy=power * self._captured.energy)

    def carry(self, tick: int, signal: Floats, noise: Words | None, out: Floats) -> None:
        """At symbol level, where nothing interferes."""
        assert noise is not None
        amplitude = np.sqrt(self.hop(tick).energy)
        use, stride = self._locate(tick, out.shape[1])
        shifted = self._noises.get(use)
        shifts = shifted.means(stride, signal) if shifted else None
        if self._air.fingers:
            simd.draw_normals(noise, out)
            if shifts is not None:
                shifts[:] = out[:] = out + shifts
            out += amplitude[:, None, None] * signal
        else:
            dimensions, remainder = self._air.dimensions, self._remainders[use]
            simd.observe_windows(signal, amplitude, dimensions, noise, remainder, out, shifts)
        if shifted and shifts is not None:
            shifted.note(stride, shifts)


class WaveformLink(ImpulseLink):
    def carry(self, tick: int, signal: Floats, noise: Words | None, out: Floats) -> None:
        """A whole frame. What rings on beyond its end is lost."""
        if noise is not None:
            simd.draw_normals(noise, out.reshape(len(out), -1, 2, WIDTH))
        amplitude = self._amplitudes[self._locate(tick, 1)[0]][:, None]
        if signal.shape == out.shape:
            self._add_waveform(signal, amplitude * by_tile(self._responses.to_waveform()), out)
        else:
            self._add_pulses(signal, amplitude * by_tile(self._responses.to_pulse), out)

    def _add_pulses(self, signal: Floats, response: Floats, out: Floats) -> None:
        period = self._air.period
        pulses = np.repeat(signal[:, :, :1], self._air.pulses, axis=1)
        periods = out.reshape(len(out), -1, period, WIDTH)
        count = periods.shape[1]
        for late, start in zip(range(count), range(0, response.shape[1], period), strict=False):
            part = np.ascontiguousarray(response[:, None, start : start + period])
            periods[:, late:, : part.shape[2]] += pulses[:, : count - late] * part

    def _add_waveform(self, signal: Floats, response: Floats, out: Floats) -> None:
        from scipy import fft

        sent, heard = (array.reshape(len(out), -1, WIDTH) for array in (signal, out))
        length, taps = sent.shape[1], response.shape[1]
        size = fft.next_fast_len(max(8 * taps, 4096), real=True)
        transfer = fft.rfft(response, size, axis=1)
        for start in range(0, length, size - taps + 1):  # overlap and add, to bound the memory
            block = fft.rfft(sent[:, start : start + size - taps + 1], size, axis=1)
            heard[:, start : start + size] += fft.irfft(block * transfer, size, 1)[
                :, : length - start
            ]
