"""Times the plugin in the real QGIS window, on 100 lines of 500 stations."""

import statistics
import sys
import tempfile
import time
from pathlib import Path


def check_speed(user):
    start = time.perf_counter()
    user.plugin.open("site.gpkg")
    user.view.repaint()
    opened = time.perf_counter() - start
    user.wait(seconds=100)
    drawn, changes = time.perf_counter() - start, []
    for index in range(1, 100, 5):
        start = time.perf_counter()
        user.dock.lines.setCurrentIndex(index)
        user.view.repaint()
        changes.append(time.perf_counter() - start)
    user.state.choose_stretch(0, 499)
    start = time.perf_counter()
    user.press(user.panel.accept)
    decided = time.perf_counter() - start
    print(
        f"open {opened:.2f} s, with the map drawn {drawn:.2f} s; accept 500 stations {decided:.2f} s",
        file=sys.__stdout__,
    )
    print(
        f"change line {statistics.median(changes):.3f} s, at worst {max(changes):.3f} s",
        file=sys.__stdout__,
        flush=True,
    )


if __name__ == "__main__":
    sys.path.insert(0, str(Path(__file__).parents[1]))
    import velan
    from plugin.launch import in_qgis
    from sites import joined, surveyed

    def level(x, y):
        return -10 + 0.016 * x + 0.003 * y

    lines = [surveyed(f"east {n}", (0, 20 * n + 9), (998, 20 * n + 9), step=2, water=level) for n in range(50)]
    lines += [surveyed(f"north {n}", (20 * n + 9, 0), (20 * n + 9, 998), step=2, water=level) for n in range(50)]
    water, layers = joined(*lines)
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        (folder / "data").mkdir()
        began = time.perf_counter()
        velan.surveymap(folder / "data/site.gpkg", water, refractors=layers, crs="EPSG:27700")
        print(f"{len(water['line'])} points: the GeoPackage took {time.perf_counter() - began:.1f} s to make")
        print(in_qgis(Path(__file__).resolve(), folder).stdout, end="")
        assert (folder / "results.json").read_text() == '{"check_speed": ""}'
