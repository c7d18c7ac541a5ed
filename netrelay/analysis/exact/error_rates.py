"""The exact SER and BER at the end of a tree of hops."""

import math
from collections.abc import Sequence

import numpy as np

from netrelay.analysis.exact import decisions
from netrelay.analysis.exact.hops import Hop, hops_into, refuse_impairments, require, walk
from netrelay.analysis.exact.schedules import best_relay_among, kind_of
from netrelay.analysis.snr.composition import equal_gain, largest, total
from netrelay.analysis.snr.distribution import Distribution, Function
from netrelay.engine.system import System
from netrelay.network.plan import FlowReception
from netrelay.phy.lanes import Doubles
from netrelay.phy.modulations.base import Modulation


def rates_of(chances: Doubles) -> dict[str, float]:
    """The BER and SER of P[sent, decided], with symbol m carrying the Gray label of m."""
    labels = [symbol ^ (symbol >> 1) for symbol in range(len(chances))]
    return {
        "ber": decisions.bit_error_rate(chances, labels),
        "ser": decisions.symbol_error_rate(chances),
    }


def coherent_decisions(modulation: Modulation, mgf: Function) -> Doubles:
    """P[sent, decided] of PSK or QAM."""
    if modulation.formulas == "qam":
        return decisions.qam_decisions(modulation.points, mgf)
    return decisions.psk_decisions(modulation.order, mgf)


class ErrorRates:
    """Works out the decisions of each node that one flow passes."""

    def __init__(self, system: System, delivery: FlowReception) -> None:
        self._system, self._flow, self._destination = system, delivery.flow, delivery.node
        self._modulation, self._hops = system.modulation, hops_into(system, delivery)

    def at_destination(self) -> dict[str, float]:
        """The BER and the SER, by name."""
        node, system = self._destination, self._system
        if (kind := kind_of(system)) == "fixed":
            return rates_of(self._decisions(node, self._hops))
        require(
            kind == "best-relay",
            "acknowledgements and the source's repeat have exact results only with ideal codes",
        )
        return rates_of(coherent_decisions(self._modulation, self._mgf_of_best_relay(node)))

    def _mgf_of_best_relay(self, node: str) -> Function:
        direct, best = best_relay_among(self._system, self._hops)
        is_reactive = (best.rule, best.relay) == ("reactive", "selective")
        require(
            self._modulation.coherent and (best.relay == "amplify" or is_reactive),
            "the exact error rates of selection need psk or qam, and relays that amplify, or "
            "selective ones under the rule reactive",
        )
        require(self._combining(node) == "mrc", "the exact error rates of selection need mrc")
        refuse_impairments([hop.link for hop in direct], allowed=[])
        snrs = [snr for hop in direct for snr in hop.snrs()]
        if not is_reactive:
            return self._combined(node, [*snrs, best.amplified()])
        failures = np.column_stack([self._frame_errors(hop) for hop in best.hops])
        distinct, kinds = np.unique(failures, axis=0, return_inverse=True)
        mgfs = [self._combined(node, [*snrs, best.reactive(own.tolist())]) for own in distinct]
        return lambda s: np.array([mgf(s) for mgf in mgfs])[kinds.ravel()]

    def _decisions(self, node: str, hops: Sequence[Hop]) -> Doubles:
        """P[the source's symbol, this node's decision]."""
        kind, errs = self._modulation.formulas, any(hop.relay == "detect" for hop in hops)
        require(
            len(hops) == 1 or not errs,
            "there is no exact error rate where a detecting relay's mistakes meet another branch",
        )
        if self._modulation.coherent:
            own = coherent_decisions(self._modulation, self._mgf(node, hops))
        else:
            require(
                len(hops) == 1 and hops[0].relay in (None, "detect", "genie"),
                f"the exact error rates of {kind} are for one link, or a chain of detecting relays",
            )
            own = self._dpsk(node, hops[0]) if kind == "dpsk" else self._fsk(node, hops[0])
        return self._at_relay(hops[0]) @ own if errs else own

    def _at_relay(self, hop: Hop) -> Doubles:
        require(
            any(own.relay != "selective" for own in hop.inputs),
            "the exact error rates do not cover a relay that may hear only silence",
        )
        return self._decisions(hop.sender, hop.inputs)

    def _combining(self, node: str) -> str | None:
        return receiver_of(self._system, node, self._flow)

    def _check_copies(self, node: str, hops: Sequence[Hop]) -> None:
        require(
            self._combining(node) == "mrc" or all(len(hop.sends) == 1 for hop in hops),
            "the exact error rates of repeated signals need mrc",
        )

    def _dpsk(self, node: str, hop: Hop) -> Doubles:
        self._combining(node)
        refuse_impairments([hop.link], allowed=["carrier_offset"])
        require(hop.n_branches == 1, "the exact error rates of dpsk are for one branch")
        link, order = hop.link, self._modulation.order
        turn = 2 * np.pi * link.impairments.carrier_offset
        if link.law.still:
            return decisions.dpsk_decisions(order, link.snr().mgf, 0, turn)
        require(link.law.kind == "rice", "the exact error rates of dpsk need Gaussian fading")
        scattered = link.mean / (1 + link.law.k_factor)
        steady, kept = link.mean - scattered, float(link.channel.correlation(np.ones(1))[0])
        if kept < 0 and self._system.detector.formulas == "wdfdc":
            turn += np.pi  # its predictor turns the last sample round, as the fading does
        correlation = (kept * link.mean - steady) / (1 + scattered)
        require(
            correlation < 1 - 1e-12, "the exact error rates of dpsk lose their accuracy at this SNR"
        )
        return decisions.dpsk_decisions(
            order, lambda s: np.exp(-s * steady / (1 + scattered)), correlation, turn
        )

    def _fsk(self, node: str, hop: Hop) -> Doubles:
        self._combining(node)
        refuse_impairments([hop.link], allowed=[])
        return decisions.fsk_decisions(self._modulation.order, total(hop.snrs()), hop.n_branches)

    def _combined(self, node: str, snrs: Sequence[Distribution]) -> Function:
        combining = self._combining(node)
        if combining == "mrc" or len(snrs) == 1:
            return lambda s: np.prod(
                [snr.mgf(s) ** snrs.count(snr) for snr in dict.fromkeys(snrs)], axis=0
            )
        return (largest(snrs) if combining == "sc" else equal_gain(snrs)).mgf

    def _mgf(self, node: str, hops: Sequence[Hop]) -> Function:
        """Of a coherent receiver's combined SNR, for each symbol sent."""
        self._check_copies(node, hops)
        n_branches = sum(hop.n_branches for hop in hops)
        amplified = [own for hop in hops if hop.relay == "amplify" for own in walk([hop])]
        refuse_impairments([hop.link for hop in amplified], allowed=["evm"])
        weighs_noise = self._combining(node) == "mrc" or n_branches == 1
        refuse_impairments(
            [hop.link for hop in hops], allowed=["csi_error", *["evm"] * weighs_noise]
        )
        if any(hop.link.impairments.csi_error for hop in hops):
            return self._mgf_with_csi_error(node, hops)
        require(
            weighs_noise or all(hop.relay != "selective" for hop in hops),
            "the exact error rates with selective relays need mrc",
        )
        always = [snr for hop in hops if hop.relay != "selective" for snr in hop.snrs()]
        certain = self._combined(node, always) if always else np.ones_like
        # A selective relay is silent more often for a QAM point with more neighbours.
        selective = [
            (self._silence(hop)[:, None], self._combined(node, hop.snrs()))
            for hop in hops
            if hop.relay == "selective"
        ]

        def mgf(s: Doubles) -> Doubles:
            product = certain(s)
            for silence, own in selective:
                product = product * (silence + (1 - silence) * own(s))
            return product

        return mgf

    def _mgf_with_csi_error(self, node: str, hops: Sequence[Hop]) -> Function:
        """The estimate is a weaker Rayleigh fade, and its error is noise that grows with |x|^2."""
        link, alone = hops[0].link, len(hops) == len(hops[0].sends) == 1
        require(
            alone and link.is_rayleigh and hops[0].relay != "selective",
            "the exact error rates with csi_error need Rayleigh fading, and each receiver to hear "
            "one signal that is always sent",
        )
        refuse_impairments([hop.link for hop in hops], allowed=["csi_error"])
        error = link.impairments.csi_error
        estimated = self._combined(node, [link.snr(1 - error)] * hops[0].antennas)
        energies, kinds = np.unique(
            np.abs(self._modulation.points).round(12) ** 2, return_inverse=True
        )
        return lambda s: estimated(s / (1 + link.mean * error * energies[:, None]))[kinds]

    def _silence(self, hop: Hop) -> Doubles:
        """The chance that a selective relay leaves out a symbol, for each one sent."""
        in_pairs = any(send.alamouti for send in hop.sends.values())
        if in_pairs or self._system.rules[hop.sender].judges_whole_frames:
            return self._frame_errors(hop)
        return decisions.symbol_errors(self._at_relay(hop))

    def _frame_errors(self, hop: Hop) -> Doubles:
        """The chance that a relay gets any of a frame wrong, for each value of one symbol in it."""
        refuse_impairments([own.link for own in walk(hop.inputs)], allowed=["evm"])
        snrs = [snr for own in hop.inputs for snr in own.snrs()]
        require(
            all(own.relay not in ("detect", "selective") for own in hop.inputs)
            and all(own.link.law.still for own in walk(hop.inputs))
            and (self._combining(hop.sender) == "mrc" or len(snrs) == 1),
            "the exact error rates need a relay that checks whole frames to hear one fade of each "
            "link, with mrc and no other relay's decisions",
        )
        points, is_psk = self._modulation.points, self._modulation.formulas == "psk"
        nodes, weights = total(snrs).quadrature
        errors = decisions.unfaded_symbol_errors(points, is_psk, nodes)
        others = (self._system.data_symbols - 1) * np.log1p(-errors.mean(axis=0))
        any_error = errors - (1 - errors) * np.expm1(others)
        # Symbols with as many neighbours must come out equal, or each would be worked out anew.
        return np.asarray([math.fsum(row) for row in any_error * weights])


def receiver_of(system: System, node: str, flow: str) -> str | None:
    """How a node combines a flow's branches, if it does so as a textbook receiver would."""
    detector, branches = system.detector, system.branches[node, flow]
    combining = detector.combining(branches)
    require(
        combining,
        f"there is no exact error rate for the detector {detector.name} in this system; "
        "there are for mrc, sc, egc, and wdfdc with memory: 1",
    )
    require(
        detector.given_threshold == "known" or not any(map(detector.has_gate, branches)),
        "the exact error rates need a relay's silence to be known; use detector.threshold: known",
    )
    return combining
