"""Full-wave reflection lines over a water table or rock, and what velan's AVO makes of them."""

import fullwave
import numpy as np
import velan
from benchmarks import grounds
from lines import table
from velan.modelling.elastic import shoot


def random_line(seed, shots=16):
    """Odd seeds are rock, half of it as fast as saturated ground. The horizon has the errors of a real one."""
    random, kind = np.random.default_rng(seed), ("water", "rock")[seed % 2]
    uniform = random.uniform
    depth, soil, dry, slow = uniform(12, 50), uniform(1.5, 4.5), uniform(600, 1200), uniform(300, 480)
    shear, fast = dry / uniform(1.6, 2.1), uniform(1550, 2500)
    lower = fast, shear * uniform(0.85, 1), 1600 * uniform(1.12, 1.27)
    if kind == "rock":
        fast = max(fast if seed % 4 == 1 else uniform(2500, 4500), 1.5 * dry)
        lower = fast, fast / uniform(1.65, 2.2), 1600 * uniform(1.15, 1.55)
    layers = [(slow, slow / uniform(1.7, 2.2), 1400), (dry, shear, 1600), lower]
    quality = np.array([uniform(8, 25), uniform(20, 70), 60])[:, None] * [1, uniform(0.4, 0.9)]
    frequency, offsets = uniform(80, 200), np.arange(1, 49) * random.choice([0.5, 1, 1, 1.5, 2])
    traces = fullwave.gather(layers, [soil, depth], offsets, frequency, quality, point=random.random() < 0.5)
    traces = velan.freqfilter(traces, fullwave.TIME, corners=frequency * np.array([0.3, 0.6, 2, 3]))
    arrival = 2 * (soil / slow + (depth - soil) / dry) + 1.1 / frequency
    times = np.hypot(arrival, offsets / dry)
    level = np.median(np.abs(traces * (np.abs(fullwave.TIME.values - times[:, None]) < 1 / frequency)).max(axis=1)[24:])
    survey = fullwave.line(traces, offsets, shots, level * 10 ** uniform(-1.5, 0.3), seed)
    error = 1 + 0.025 * random.standard_normal()
    horizon = table(distance=[0.0], time=[arrival + 0.15 / frequency * random.standard_normal()], depth=[depth * error])
    horizon |= table(velocity=[dry * error], velocity_above=[dry * error], velocity_error=[0.025 * dry])
    statics = table(distance=[0.0], weathering_depth=[soil * uniform(0.8, 1.2)], weathering_velocity=[slow])
    steepest = np.arctan(offsets[-1] / 2 / (depth - soil + soil * slow / dry))
    return kind, survey, horizon, statics, steepest / np.arcsin(dry / fast)


def real_gather(seed):
    """One shot over level ground with gradients, a fringe and ringing soil, by finite differences; and its vp."""
    random, cell, offsets = np.random.default_rng([seed, 1]), 0.25, np.arange(1.0, 49)
    depth, frequency = random.uniform(14.1, 34), random.uniform(140, 210)
    site = grounds.ground(("layered", "rock")[seed % 2], random, 48, depth, cell)
    middle = len(site.x) // 2
    column = [each[:, middle] for each in (site.vp, site.vs, site.density, site.quality)]
    grids = [np.repeat(each[:, None], len(site.x), axis=1) for each in column]
    traces = shoot(site.x, *grids, 0.0, offsets, frequency, fullwave.TIME.step, 680) / np.sqrt(offsets)[:, None]
    target = np.fmin(site.water, site.rock)[middle]
    return (
        np.pad(traces, ((0, 0), (0, fullwave.TIME.count - 680))),
        column[0][column[2] > 0][: round(target / cell)],
        frequency,
    )


def real_line(seed, shots=24, gather=real_gather):
    """As `random_line`, on such ground. Each channel has its own gain, as on a towed spread."""
    random, offsets, time, cell = np.random.default_rng([seed, 2]), np.arange(1.0, 49), fullwave.TIME, 0.25
    traces, vp, frequency = gather(seed)
    traces = velan.freqfilter(traces, time, corners=frequency * np.array([0.3, 0.6, 1.6, 2.4]))
    top = np.argmax(np.diff(np.log(vp[:24]))) + 1
    soil, slow, depth, dry = top * cell, 1 / np.mean(1 / vp[:top]), len(vp) * cell, 1 / np.mean(1 / vp[top:-2])
    arrival = 2 * (soil / slow + (depth - soil) / dry) + 0.5 / frequency
    near = np.abs(time.values - np.hypot(arrival, offsets / dry)[:, None]) < 1.5 / frequency
    level = np.median(np.abs(traces * near).max(axis=1)[30:])
    traces = traces * random.lognormal(0, 0.15, (len(offsets), 1))
    survey = fullwave.line(traces, offsets, shots, level * 10 ** random.uniform(-1.5, -0.3), seed)
    error = 1 + 0.025 * random.standard_normal()
    horizon = table(distance=[0.0], time=[arrival + 0.15 / frequency * random.standard_normal()], depth=[depth * error])
    horizon |= table(velocity=[dry * error], velocity_above=[dry * error], velocity_error=[0.025 * dry])
    statics = table(distance=[0.0], weathering_depth=[soil * random.uniform(0.8, 1.2)], weathering_velocity=[slow])
    steepest = np.arctan(offsets[-1] / 2 / (depth - soil + soil * slow / dry))
    return ("water", "rock")[seed % 2], survey, horizon, statics, steepest / np.arcsin(min(dry / 1800, 1))


def verdict_on(survey, horizon, statics):
    """At the supergather nearest the middle."""
    curves = velan.avoextract(*survey, horizon, statics=statics)
    if not len(curves["distance"]):
        return {"verdict": "unknown", "water_probability": np.nan, "rock_probability": np.nan, "evidence": ""}
    middle = curves["distance"][np.argmin(np.abs(curves["distance"] - np.median(curves["distance"])))]
    classes = velan.avoclass({name: values[curves["distance"] == middle] for name, values in curves.items()}).classes
    return {name: values[0] for name, values in classes.items()}
