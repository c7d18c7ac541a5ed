"""Impulse-radio ultra-wideband (IR-UWB): pulses, multipath channels and receivers.

The system is that of Hamdi, "Multiple-differential encoding for multi-hop amplify-and-forward
relaying in IR-UWB systems", 2010. Times are in ns, and energies are over N0.
"""
