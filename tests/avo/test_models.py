import bruges
import numpy as np
import pytest
import velan
from hypothesis import given
from hypothesis import strategies as st

WATER = {"vp": (840, 2050), "vs": (420, 420), "density": (1258, 1578)}
ROCK = WATER | {"vs": (420, 1025)}
MILD = {"vp": (2400, 2520), "vs": (1200, 1170), "density": (2200, 2250)}


def rocks(fluids):
    ratios = st.floats(0.1, 0.7) | st.just(0.0) if fluids else st.floats(0.1, 0.7)
    rock = st.tuples(st.floats(300, 6000), ratios, st.floats(900, 3000)).map(lambda r: (r[0], r[0] * r[1], r[2]))
    return st.tuples(rock, rock)


def coefficients(model, angles, **options):
    table = velan.avomodel(**model, angles=angles, **options)
    return table["real"] + 1j * table["imaginary"]


def model_of(pair):
    return dict(zip(("vp", "vs", "density"), zip(*pair, strict=True), strict=True))


@pytest.mark.parametrize(
    ("model", "sizes", "intercept", "gradient", "name"),
    [
        (WATER, (0.508, 0.670, 0.995, 0.993), 0.501, 1.28, "IV+"),
        (ROCK, (0.508, 0.506, 0.611, 0.267), 0.502, -0.13, "I"),
    ],
)
def test_the_published_boundary(model, sizes, intercept, gradient, name):
    np.testing.assert_allclose(np.abs(coefficients(model, [0, 20, 28, 34])), sizes, atol=6e-4)
    angles = np.arange(21.0)
    plain = np.polyfit(np.sin(np.radians(angles)) ** 2, coefficients(model, angles).real, 1)
    np.testing.assert_allclose(plain, [gradient, intercept], atol=6e-3)
    found = velan.avoclass(velan.avomodel(**model, angles=np.arange(41.0)), velocity=model["vp"]).classes
    assert found["class"][0] == name
    assert found["critical_angle"][0] == pytest.approx(24.2, abs=0.05)
    assert found["intercept"][0] == pytest.approx(intercept, abs=0.006)
    assert found["gradient"][0] == pytest.approx(gradient, abs=0.15)


@given(rocks(fluids=False))
def test_zoeppritz_equals_bruges(pair):
    angles = np.arange(0, 89.0, 1.3)
    theirs = bruges.reflection.zoeppritz_rpp(*pair[0], *pair[1], angles)
    np.testing.assert_allclose(coefficients(model_of(pair), angles), theirs, atol=1e-6)


@given(rocks(fluids=True), st.floats(0, 89))
def test_energy_is_conserved(pair, angle):
    (vp, vs, density), (vp_below, vs_below, density_below) = pair
    slowness = np.sin(np.radians(angle)) / vp
    media = {"pp": (vp, density), "ps": (vs, density), "tp": (vp_below, density_below), "ts": (vs_below, density_below)}
    flows = {wave: speed * mass * np.sqrt(max(1 - (slowness * speed) ** 2, 0)) for wave, (speed, mass) in media.items()}
    total = sum(flow * abs(coefficients(model_of(pair), [angle], wave=wave)[0]) ** 2 for wave, flow in flows.items())
    assert total == pytest.approx(flows["pp"], rel=1e-6)


def test_two_fluids_reflect_by_rayleighs_formula():
    radians = np.radians([0, 20, 40])
    upper, lower = 1500 * 1000 / np.cos(radians), 1800 * 1900 / np.sqrt(1 - (1.2 * np.sin(radians)) ** 2)
    found = coefficients({"vp": (1500, 1800), "vs": (0, 0), "density": (1000, 1900)}, [0, 20, 40])
    np.testing.assert_allclose(found, (lower - upper) / (lower + upper))


@pytest.mark.parametrize(
    ("method", "limit"), [("akirichards", 5e-4), ("shuey3", 1.5e-3), ("shuey2", 4e-3), ("hilterman", 5e-3)]
)
def test_approximations_hold_for_a_mild_boundary(method, limit):
    angles = np.arange(31.0)
    np.testing.assert_allclose(coefficients(MILD, angles, method=method), coefficients(MILD, angles), atol=limit)


@pytest.mark.parametrize("source", ["line", "point"])
@pytest.mark.parametrize("model", [WATER, ROCK])
def test_a_source_tends_to_plane_waves_as_frequency_rises(source, model):
    angles = [0, 10, 18, 32, 40]
    misses = [
        np.abs(coefficients(model, angles, method=source, frequency=each, depth=30) - coefficients(model, angles)).max()
        for each in (100, 1000, 10000)
    ]
    assert misses[0] > 0.15
    assert misses[0] > 2 * misses[1] > 4 * misses[2]
    assert misses[2] < 0.03


def test_a_shallow_water_table_peaks_well_past_the_critical_angle():
    table = velan.avomodel(**WATER, angles=np.arange(45.0), method="line", frequency=150, depth=30)
    assert 31 <= table["angle"][np.argmax(table["amplitude"])] <= 38


def test_the_published_sandstone(data):
    published = velan.read_table(data / "published/sandstone-porosity.csv")
    found = velan.rockphys(porosity=published["porosity"])
    for name, values in published.items():
        np.testing.assert_allclose(found[name], values, rtol=2e-5)
    for given_names in (["dry"], ["wet"], ["dry", "wet"]):
        back = velan.rockphys(**{name: published[f"vp_{name}"] for name in given_names})
        np.testing.assert_allclose(back["porosity"], published["porosity"], atol=1e-4)


def test_gassmann_equals_bruges_and_turns_back():
    found = velan.rockphys(model="gassmann", dry=1500, vs=900, porosity=0.25)
    light, heavy = found["density_dry"], found["density_wet"]
    wet = bruges.rockphysics.fluidsub.smith_gassmann(light * (1500**2 - 4 / 3 * 900**2), 36.6e9, 1000 * 1480**2, 0.25)
    assert found["vp_wet"] == pytest.approx(np.sqrt((wet + 4 / 3 * light * 900**2) / heavy))
    assert found["vs_wet"] < 900
    back = velan.rockphys(model="gassmann", dry=1500, vs=900, wet=found["vp_wet"])
    assert back["porosity"] == pytest.approx(0.25, abs=2e-4)


def test_poissons_ratio_and_salt_water(shell):
    shell("sfrockphys vp=2000,3000 vs=1000 head=1.5 > a.csv")
    table = velan.read_table("a.csv")
    assert table["poisson"] == pytest.approx([1 / 3, 0.4375])
    assert table["salt_depth"][0] == 60


@pytest.mark.parametrize(
    ("command", "cause"),
    [
        ("sfavomodel vp=840,2050 vs=800,420 density=1,1", "no rock has vs=800"),
        ("sfavomodel vp=840,2050 vs=420 density=1,1", "two values"),
        ("sfavomodel vp=840,2050 vs=420,420 density=1,1 angles=10,95", "between 0 and 90"),
        ("sfavomodel vp=840,2050 vs=420,420 density=1,1 angles=30 method=shuey2", "critical angle, 24.2"),
        ("sfavomodel vp=840,2050 vs=420,420 density=1,1 method=point", "frequency="),
        ("sfrockphys porosity=32", "as a fraction"),
        ("sfrockphys dry=2000 wet=900", "wet over dry"),
        ("printf 'offset,amplitude\\n1,2\\n2,3\\n' | sfavoclass depth=30", "too few offsets"),
        ("printf 'offset,amplitude\\n1,2\\n2,3\\n3,3\\n' | sfavoclass", "depth="),
    ],
)
def test_what_cannot_be_is_refused(shell, command, cause):
    message = shell(command, fails=True).stderr
    assert cause in message
    assert message.count("\n") == 1
