"""The UWB pulse and channel, drawn from the models that the engine uses."""

import numpy as np
from matplotlib.figure import Figure as Plot

from netrelay.papers.bench import Bench, Run
from netrelay.papers.drawings import lines
from netrelay.phy.uwb.multipath import uwb_channels
from netrelay.phy.uwb.pulse import PULSE_NS, filtered_pulse

_UNFILTERED_GHZ = 15


def realisations(bench: Bench, run: Run) -> Plot:
    """The rays of a hundred CM1 channels, laid over each other."""
    plot = lines("A hundred CM1 channels", {}, "Delay (ns)", "Gain of a ray", xlim=(-1, 70))
    for channel in uwb_channels("CM1", 100):
        plot.axes[0].vlines(channel.delays_ns, 0, channel.gains, linewidth=0.4, rasterized=True)
    return plot


def delay_profile(bench: Bench, run: Run) -> Plot:
    """CM1's mean energy in each nanosecond of delay."""
    channels, edges = uwb_channels("CM1", 1000), np.arange(72.0)
    energies = [np.histogram(c.delays_ns, edges, weights=c.gains**2)[0] for c in channels]
    series = {"": (edges[:-1] + 0.5, 10 * np.log10(np.mean(energies, axis=0)))}
    return lines("The mean of 1000 channels", series, "Delay (ns)", "Energy in 1 ns (dB)")


def pulse(bench: Bench, run: Run) -> Plot:
    """The pulse against time, as sent and after the receiver's filter."""
    times = np.linspace(-0.2, PULSE_NS + 0.2, 221)
    bands = {"Sent": _UNFILTERED_GHZ, "After the 5 GHz filter": 5}
    series = {label: (times, filtered_pulse(times, band)) for label, band in bands.items()}
    return lines("The pulse, of unit energy", series, "Time (ns)", "Amplitude")


def spectrum(bench: Bench, run: Run) -> Plot:
    """The magnitude of the pulse's Fourier transform."""
    step_ns, size = 0.01, 2048
    magnitudes = np.abs(
        np.fft.rfft(filtered_pulse(np.arange(-1, 2, step_ns), _UNFILTERED_GHZ), size)
    )
    frequencies = np.fft.rfftfreq(size, step_ns)
    shown = (frequencies > 0) & (frequencies < 10)
    series = {"": (frequencies[shown], 20 * np.log10(magnitudes[shown] / magnitudes.max()))}
    names = "Frequency (GHz)", "Relative to the peak (dB)"
    return lines("The pulse's spectrum", series, *names, ylim=(-60, 3))
