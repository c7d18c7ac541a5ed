"""Warnings that a run of packets has not measured a steady network."""

from collections.abc import Iterator, Mapping

from netrelay.campaign.statistics import FEW_EVENTS, Estimate

_NOTABLE_OVERFLOW = 0.01
_NOTABLE_RISE = 0.02  # of the backlog, from the first half of the counted slots to the second
_SURE = 4  # standard errors, which a settled network exceeds about once in 16,000 points


def load_warnings(
    metrics: Mapping[str, Estimate],
    nodes: Mapping[str, Mapping[str, Estimate]],
    trials: int,
    saturated: bool,
) -> Iterator[str]:
    """From the figures of a point whose protocol has queues."""
    backlog, rise, stuck = metrics["backlog"], metrics["backlog_rise"], metrics["unfinished"]
    queues = {name: own["queue"].value for name, own in nodes.items() if "queue" in own}
    longest = max(queues, key=queues.__getitem__)
    if not metrics["packet_loss"].events and not metrics["delivery_ratio"].events:
        cure = "raise protocol.slots, or shorten the traffic's interval"
        yield f"no packet was made in the counted slots; {cure}"
        return
    if not metrics["delivery_ratio"].events:
        cure = "see the hops' snr_db in 'netrelay check', and raise the power or min_gain_db"
        yield f"no packet was delivered, so there is no latency; {cure}"
    elif not saturated and (lost := metrics["overflow"].value) > _NOTABLE_OVERFLOW:
        cause = f"the network cannot carry this load: {lost:.1%} of the packets met a full queue"
        cure = "lengthen the traffic's interval, or raise protocol.buffer if they come in bursts"
        yield f"{cause}, and the longest is at {longest}; {cure}"
    if abs(rise.value) > max(_SURE * rise.stderr, _NOTABLE_RISE * backlog.value) and trials > 1:
        change = f"{rise.value / backlog.value:+.0%} between the halves of the counted slots"
        cause = f"the queues had not settled: they changed by {change}"
        cure = "lighten the load if it is too much, or else raise protocol.warm_up_slots"
        yield f"{cause}, and the longest is at {longest}; {cure}"
    if stuck.events:
        cause = f"{100 * stuck.value:.2g}% of the packets were still queued when their trial ended"
        cure = "raise protocol.slots, or lighten the load"
        yield f"{cause}, and count as lost, which makes the latency too low; {cure}"
    if trials < FEW_EVENTS:
        cause = f"the intervals rest on {trials} trial{'s' * (trials > 1)}, and are rough"
        yield f"{cause}; raise stop.max_symbols, or lower protocol.slots"
