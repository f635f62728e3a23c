"""The constants that move the results of `plusminus`, `refrlayers` and `refrtomo`. A prior is given as its 1σ."""

from dataclasses import dataclass

from velan.data.settings import setting


@dataclass(frozen=True)
class FitSettings:
    """How picks err."""

    degrees_of_freedom: float = setting(4.0, "", "Picks scatter as Student's t, so that an outlier pulls little.")
    outlier: float = setting(5.0, "σ", "A pick so far from the fit is listed as dropped.")
    least_scatter: float = setting(1e-4, "s", "No pick is better than about half a sample.")
    trigger_error: float = setting(3e-4, "s", "The prior of a shot's time zero, for a hammer switch that works.")
    lag: float = setting(6e-4, "s", "The prior of what all picks share: the trigger's delay and the rise of the onset.")
    mistimed: float = setting(4.0, "σ", "A shot that is so far out of time gets its own time zero.")


@dataclass(frozen=True)
class ClassicSettings(FitSettings):
    """Uniform layers."""

    degrees_of_freedom: float = setting(5.0, "", "Picks scatter as Student's t, so that an outlier pulls little.")
    lag: float = setting(1e-3, "s", "The prior of what all picks share. It also takes up some of the soil's gradient.")
    relief: float = setting(0.2, "", "Over ten times its depth, a boundary's depth changes by this share at first.")
    tilt: float = setting(0.1, "m/m", "The prior of a boundary's steady dip.")
    soil_variation: float = setting(
        0.15, "", "The prior change of the top layer's velocity from end to end of the line."
    )
    refractor_variation: float = setting(0.05, "", "Likewise for a refractor, which varies less.")
    decisive: float = setting(5.0, "log odds", "A further layer is adopted at odds of 150 to 1.")
    notable: float = setting(2.0, "log odds", "At odds of 7 to 1 it is named in a warning, and widens the errors.")
    least_contrast: float = setting(1.15, "", "Under this ratio of velocities, two branches are one.")
    plain_contrast: float = setting(2.0, "", "A velocity that doubles is a boundary, even if a curved branch fits too.")
    least_span: float = setting(
        0.15, "", "Over less than this share of its greatest offset, a few faint picks can fake a branch.", 1
    )
    least_velocity_error: float = setting(
        0.02,
        "",
        "Waves run along a layer, but its depth is crossed downwards. The two velocities differ by this share.",
    )
    most_velocity_error: float = setting(0.1, "", "Or by up to this, as far as a gradient could hide in its branch.")
    unsampled_error: float = setting(
        0.25, "", "The error of a top layer that is hardly picked, and of a depth under a gradient or an inversion."
    )


@dataclass(frozen=True)
class RaySettings(FitSettings):
    """When ray tracing gives no result."""

    worst_misfit: float = setting(
        0.12, "", "Picks that miss the best fit by this share of their times are not first arrivals."
    )
    fewest_picks: float = setting(12, "", "Twice the unknowns of two layers with gradients.")


@dataclass(frozen=True)
class LayerSettings(RaySettings):
    """What real ground is like, before the picks are seen."""

    soil_velocity: float = setting(400.0, "m/s", "The prior of the top layer: dry soil.")
    soil_velocity_spread: float = setting(0.8, "log", "It may be anything from peat to weathered rock.")
    refractor_velocity: float = setting(1400.0, "m/s", "The prior of a refractor: midway from stiff soil to rock.")
    refractor_velocity_spread: float = setting(0.9, "log", "It may be either of those.")
    saturated_share: float = setting(0.35, "", "So many refractors are saturated sediment instead.", 1)
    saturated_velocity: float = setting(1680.0, "m/s", "That is a little faster than water.")
    saturated_velocity_spread: float = setting(0.1, "log", "It varies little, since the water carries the wave.")
    z0: float = setting(0.6, "m", "Suction and roots stiffen soil at the surface as this much overburden would.")
    z0_spread: float = setting(0.7, "log", "That differs widely from site to site.")
    soil_power: float = setting(0.23, "", "Velocity rises as a power of depth: 1/6 to 1/3 in loose grains.")
    deeper_power: float = setting(0.05, "", "The power is less in saturated ground and in rock.")
    weathering_power: float = setting(0.5, "", "It is more where rock grades from weathered to fresh.")
    least_contrast: float = setting(
        1.4, "", "Under this ratio of velocities, first arrivals cannot tell a step from a gradient."
    )
    least_span: float = setting(
        1.45, "", "A layer between two others must arrive first over this ratio of offsets, or it only rounds a knee."
    )
    unseen_top: float = setting(1.2, "", "The first wave from a layer is at most so many times faster than its top.")
    time_share: float = setting(
        0.2,
        "",
        "Spreads are laid out for their targets: the vertical time to a boundary is this share of the latest pick.",
    )
    time_spread: float = setting(0.9, "log", "The prior of that share is wide.")
    smooth_odds: float = setting(0.6, "", "The prior odds of no boundary, against one.")
    boundary_odds: float = setting(0.6, "", "The prior odds of each further boundary.")
    bend_odds: float = setting(0.25, "", "The prior odds of a change of gradient within a layer.")
    least_probability: float = setting(0.5, "", "A boundary gets a depth if it is likelier than not.", 1)
    relief: float = setting(
        0.1, "", "The share by which a boundary's depth varies along the line. The picks revise it."
    )
    soil_variation: float = setting(0.06, "", "Likewise for the top layer's velocity.")
    one_way_variation: float = setting(
        0.015, "", "The prior change of a refractor's velocity along a line shot one way, whose picks cannot show it."
    )
    refractor_variation: float = setting(0.03, "", "Likewise for a refractor's.")
    tilt: float = setting(0.05, "m/m", "The prior of a boundary's steady dip.")
    bias: float = setting(
        0.5,
        "",
        "Onsets are all picked late or early by this share of a pick's error, which more picks do not average out.",
    )
    bias_share: float = setting(0.003, "", "And by this share of their time, since the wavelet broadens as it travels.")
    bias_width: float = setting(2.0, "log", "The bias holds over this ratio of offsets.")
    roughness: float = setting(0.2, "", "This share of it changes from one offset to the next.")
    relief_error: float = setting(0.15, "", "This share of the time that relief adds or saves counts as an error.")
    shape_error: float = setting(
        0.035,
        "",
        "No ray turns near a layer's base. Each rise of velocity by a factor of e adds this share of the depth.",
    )
    widest_error: float = setting(
        0.4, "", "A depth whose error is over this share of it is of no use, and is withheld."
    )


@dataclass(frozen=True)
class TomographySettings(RaySettings):
    """The shape of the smoothing. Its strength is estimated from the picks, starting from these values."""

    worst_misfit: float = setting(
        0.25, "", "A tomogram gives no depth to drill to, so it can bear picks that miss so far."
    )
    profile_variation: float = setting(
        0.5, "log", "The prior of the mean velocity at each depth, about a steady gradient."
    )
    lateral_variation: float = setting(0.1, "log", "The prior of its change along the line.")
    width_share: float = setting(0.3, "", "Velocities are alike over this share of the longest offset.")
    height: float = setting(2.0, "log", "And over this ratio of depths.")
    depth_share: float = setting(0.4, "", "First arrivals go no deeper than this share of the longest offset.")
    smear: float = setting(
        1.35, "", "Over this ratio of depths a step cannot be told from a gradient. It widens `vp_error`."
    )
