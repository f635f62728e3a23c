"""The time that a reflection line of 48 shots takes, from its records to its report.

PYTHONPATH=tests python -m benchmarks.reflection
"""

import os
import resource
import subprocess
import sysconfig
import tempfile
import time

from benchmarks.published import finish, hold
from benchmarks.speed import DATA

if __name__ == "__main__":
    os.environ["PATH"] = sysconfig.get_path("scripts") + os.pathsep + os.environ["PATH"]
    with tempfile.TemporaryDirectory() as folder:
        command = ["velan", "run", folder, f"reflection={DATA}/elastic/water/reflection.sgy", "crs=EPSG:27700"]
        start = time.perf_counter()
        subprocess.run(command, check=True, capture_output=True)
        seconds, used = time.perf_counter() - start, resource.getrusage(resource.RUSAGE_CHILDREN)
    print(f"48 shots: {seconds:.0f} s, and {used.ru_utime + used.ru_stime:.0f} s of processor time")
    hold("the time of a reflection line", seconds, most=92)
    finish()
