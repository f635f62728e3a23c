"""SEG-2 files for tests, laid out as the standard says."""

import struct

import numpy as np

CODES = {"i2": 1, "i4": 2, "f4": 4, "f8": 5}


def strings(words, order):
    texts = [f"{key} {value}".encode("latin-1") + b"\0" for key, value in words.items()]
    block = b"".join(struct.pack(f"{order}H", len(text) + 2) + text for text in texts) + b"\0\0"
    return block + bytes(-len(block) % 4)


def write_seg2(path, traces, source=-1, receivers=None, step=0.00025, order="<", kind="f4", common=None, **words):
    receivers = 2 * np.arange(len(traces)) if receivers is None else receivers
    blocks = []
    for channel, (trace, receiver) in enumerate(zip(traces, receivers, strict=True), 1):
        keys = {
            "CHANNEL_NUMBER": channel,
            "SAMPLE_INTERVAL": step,
            "SOURCE_LOCATION": source,
            "RECEIVER_LOCATION": receiver,
        }
        text, samples = strings(keys | words, order), np.asarray(trace).astype(order + kind).tobytes()
        head = struct.pack(f"{order}HHIIB", 0x4422, 32 + len(text), len(samples), len(trace), CODES[kind])
        blocks.append(head.ljust(32, b"\0") + text + samples)
    text = strings(common or {}, order)
    pointers = 32 + 4 * len(blocks) + len(text) + np.cumsum([0, *map(len, blocks[:-1])])
    head = struct.pack(f"{order}HHHH6B", 0x3A55, 1, 4 * len(blocks), len(blocks), 1, 0, 0, 1, 10, 0).ljust(32, b"\0")
    path.write_bytes(head + pointers.astype(f"{order}u4").tobytes() + text + b"".join(blocks))
    return path
