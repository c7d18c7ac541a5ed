"""GNU Radio. Its blocks are threads, whose CPU times add up."""

import os
import time
from typing import Any

import numpy as np
from gnuradio import analog, blocks, fec, gr
from peer_jobs import BITS, Measured, answer, noisy_codewords

if hasattr(os, "sched_setaffinity"):  # data that crosses cores would cost it time
    os.sched_setaffinity(0, sorted(os.sched_getaffinity(0))[-1:])


def seconds_through(*stages: Any) -> float:
    flowgraph = gr.top_block()
    flowgraph.connect(*stages)
    began = time.process_time()
    flowgraph.run()
    return time.process_time() - began


def noise(count: int = 10**7) -> Measured:
    source, width = analog.noise_source_c(analog.GR_GAUSSIAN, 1), gr.sizeof_gr_complex
    return count / seconds_through(source, blocks.head(width, count), blocks.null_sink(width)), 0


def viterbi() -> Measured:
    bits, chips = noisy_codewords(2000, (0o133, 0o171))
    levels = (128 - 32 * chips).round().clip(0, 255).astype(np.uint8).ravel().tolist()
    runs = []
    for _ in range(5):
        # Its polynomials have the newest bit last.
        code = fec.cc_decoder.make(BITS, 7, 2, [0o155, 0o117], mode=fec.CC_TERMINATED)
        out = blocks.vector_sink_b(reserve_items=bits.size)
        runs.append(seconds_through(blocks.vector_source_b(levels), fec.decoder(code, 1, 1), out))
    decoded = np.array(out.data())
    return len(decoded) / float(np.median(runs)), np.mean(decoded != bits.flat[: len(decoded)])


answer({"noise": noise, "viterbi": viterbi})
