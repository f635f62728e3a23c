"""The `velan` command: the main job, the list of programs, and each program by its short name."""

import difflib
import sys
from collections.abc import Sequence

from velan import __version__
from velan.program.catalogue import load_program, program_names


def main(words: Sequence[str] | None = None) -> int:
    name, *rest = (sys.argv[1:] if words is None else words) or ["--help"]
    if name.removeprefix("sf") in program_names():
        return load_program(name.removeprefix("sf"))(rest)
    from velan.run.command import main as run

    if name == "run":
        return run(rest or ["--help"])
    programs = [run, *map(load_program, program_names())]
    if name == "--version":
        print(f"velan {__version__}")
    elif name == "--reference":
        from velan.program.selfdoc import reference_page

        print(reference_page(programs))
    elif name in ("--help", "-h", "help"):
        print(f"velan {__version__}: from seismic field records to a mapped water table\n\n    {run.example}\n")
        print("\n".join(f"{program.name:14} {program.summary}" for program in programs))
        print("\nAdd --help to any of them for its parameters and an example.")
    else:
        nearest = difflib.get_close_matches(name, ["run", *program_names()], 1, cutoff=0)[0]
        print(f"velan: {name!r} is not a command; did you mean {nearest}? `velan` alone lists them", file=sys.stderr)
        return 1
    return 0


if __name__ == "__main__":
    sys.exit(main())
