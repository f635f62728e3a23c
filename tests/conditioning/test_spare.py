"""Channels without a geophone, and sound traces that could be taken for bad ones."""

import numpy as np
import pytest
import velan

TIME = velan.Axis(1000, 0, 0.0005)


def shots(sources=(-2, 50)):
    receivers = np.tile(np.arange(0, 48, 2.0), len(sources))
    distances = np.abs(receivers - np.repeat(sources, 24))[:, None]
    phases = (np.pi * 50 * (TIME.values - 0.03 - distances / 300)) ** 2
    traces = (1 - 2 * phases) * np.exp(-phases) / np.sqrt(distances)
    geometry = {
        "channel": np.tile(np.arange(1, 25), len(sources)),
        "source_distance": np.repeat(sources, 24),
        "receiver_distance": receivers,
    }
    return traces + np.random.default_rng(1).normal(0, 2e-4, traces.shape), geometry


def condemned(traces, geometry):
    return velan.traceedit(traces, TIME, geometry).geometry.live == 0


@pytest.mark.parametrize("sources", [(-2,), (50,), (-2, 41, 50)])
@pytest.mark.parametrize("spare", [(22, 23, 24), (10, 11, 12, 13), range(17, 25)])
@pytest.mark.parametrize("hum", [1e-4, 0.3])
def test_spare_channels_that_share_hum_and_cross_talk_are_found(sources, spare, hum):
    traces, geometry = shots(sources)
    rows = np.isin(geometry["channel"], spare)
    pickup = hum * (np.sin(2 * np.pi * 50 * TIME.values) + 5 * np.exp(-TIME.values / 0.002))
    traces[rows] = pickup + np.random.default_rng(2).normal(0, 0.05 * hum, traces[rows].shape)
    np.testing.assert_array_equal(condemned(traces, geometry), rows)


def test_waves_that_sink_into_the_noise_are_kept():
    traces, geometry = shots()
    distances = np.abs(geometry["receiver_distance"] - geometry["source_distance"])[:, None]
    traces = traces * np.exp(-distances / 5) + np.random.default_rng(3).normal(0, 1e-4, traces.shape)
    assert not condemned(traces, geometry).any()


def test_a_step_in_gain_is_kept():
    traces, geometry = shots()
    traces[geometry["channel"] > 12] /= 200
    assert not condemned(traces, geometry).any()


@pytest.mark.parametrize(("flipped", "dead"), [(4, 19), (21, 2), (22, 20), (10, 6)])
def test_only_the_reversed_channel_is_turned_over_in_ringing_ground_roll(flipped, dead):
    _, geometry = shots((-2, -4, 50, 52))
    delays = TIME.values - 0.1 - np.abs(geometry["receiver_distance"] - geometry["source_distance"])[:, None] / 300
    sound = np.cos(2 * np.pi * 50 * delays) * np.exp(-((delays / 0.02) ** 2)) * (geometry["channel"] != dead)[:, None]
    traces = np.where(geometry["channel"][:, None] == flipped, -sound, sound)
    np.testing.assert_allclose(velan.traceedit(traces, TIME, geometry).traces, sound, atol=1e-6)


def test_the_spare_channels_of_a_field_line(data):
    geometry = velan.traceedit(velan.shotread(data / "field/line-b")).geometry
    # The authors' own map coordinates stop at 220 m.
    np.testing.assert_array_equal(geometry.edit != "", geometry.receiver_distance > 220)


def test_ground_roll_cut_off_by_a_short_record_is_kept(data):
    geometry = velan.traceedit(velan.shotread(data / "field/lake/records")).geometry
    assert set(geometry.channel[geometry.live == 0]) <= {11, 23}  # which the trigger's cross-talk swamps
