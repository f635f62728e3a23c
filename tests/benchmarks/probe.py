"""How long the probe takes to answer one movement of the mouse, on a gather of 96 × 2000."""

import time

import numpy as np
import velan
from matplotlib import pyplot
from matplotlib.backend_bases import MouseEvent
from velan.probe.window import SIZE


def main():
    axis, offsets = velan.Axis(2000, 0, 0.00025), 2.0 * np.arange(1, 97)
    gather = velan.shotsynth(axis, offsets, (900, 1400), t0=(0.1, 0.25), wavelet="ricker", noise=0.5).traces
    figure = pyplot.figure(figsize=SIZE)
    velan.cohprobe(gather, axis, offsets, t0=0.1, velocity=900, dip=400, figure=figure)
    pyplot.pause(0.5)
    figure.canvas.draw()

    def send(name, offset, arrival):
        place = figure.axes[0].transData.transform((offset, arrival))
        start = time.perf_counter()
        figure.canvas.callbacks.process(name, MouseEvent(name, figure.canvas, *place, button=1))
        figure.canvas.flush_events()
        return time.perf_counter() - start

    send("button_press_event", 5, 0.1)
    times = 1e3 * np.array([send("motion_notify_event", 5, arrival) for arrival in np.linspace(0.05, 0.3, 50)])
    print(f"probe, {pyplot.get_backend()}: median {np.median(times):.0f} ms, slowest {times.max():.0f} ms")


if __name__ == "__main__":
    main()
