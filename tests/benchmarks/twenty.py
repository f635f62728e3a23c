"""A site of twenty lines against single runs: time, memory, and a second run with nothing changed."""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

VELAN = [sys.executable, "-m", "velan"]


def resident(process):
    """Of a process and all under it, in MB."""
    try:
        children = " ".join(file.read_text() for file in Path(f"/proc/{process}/task").glob("*/children")).split()
        pages = int(Path(f"/proc/{process}/statm").read_text().split()[1])
    except OSError:
        return 0
    return pages * os.sysconf("SC_PAGE_SIZE") / 1e6 + sum(map(resident, children))


def measured(*words):
    start, most = time.perf_counter(), 0
    process = subprocess.Popen([*VELAN, *words], stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    while process.poll() is None:
        most = max(most, resident(process.pid))
        time.sleep(0.1)
    assert not process.returncode
    return time.perf_counter() - start, most


def make_line(number):
    """Half run east and half north, under ground that rises to the east."""
    across, is_east = 10 * (number - number % 2), number % 2
    east, north = ((0, 94), (across, across)) if is_east else ((across, across), (0, 94))
    rows = [f"{94 * end},{463000 + east[end]},{367500 + north[end]},{60 + east[end] / 30}" for end in (0, 1)]
    Path(f"{number}.csv").write_text("\n".join(["distance,easting,northing,elevation", *rows]))
    synth = f"shotsynth velocity=400,1800 depth=7 shots=-1,23,47,71,95 nx=24 x0=0 dx=4 nt=800 noise=0.05 seed={number}"
    subprocess.run([*VELAN, *synth.split(), f"segy={number}.sgy"], check=True)
    return f"line {number},{number}.sgy,{number}.csv"


if __name__ == "__main__":
    singles = int(sys.argv[1]) if sys.argv[1:] else 20
    os.chdir(folder := tempfile.mkdtemp())
    rows = ["line,refraction,stations", *map(make_line, range(20))]
    runs = [
        measured("run", f"one-{each}", f"refraction={each}.sgy", f"stations={each}.csv", "crs=EPSG:27700")
        for each in range(singles)
    ]
    print(f"{singles} single runs: {sum(seconds for seconds, _ in runs):.0f} s, {max(most for _, most in runs):.0f} MB")
    for count in (2, 20):
        Path("lines.csv").write_text("\n".join(rows[: count + 1]))
        print(
            "{} lines: {:.0f} s, {:.0f} MB".format(
                count, *measured("site", f"site-{count}", "lines=lines.csv", "crs=EPSG:27700")
            )
        )
    print(f"again, with nothing changed: {measured('site', 'site-20')[0]:.1f} s; the results are in {folder}")
