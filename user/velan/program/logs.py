"""Reading back what programs wrote to log=."""

from pathlib import Path


def read_log(path: Path) -> list[str]:
    """A log named such as reflection-picks.log is of a second line, and its messages say so."""
    lines = path.read_text("utf-8", errors="replace").splitlines()
    owner, dash, _ = path.stem.partition("-")
    if not dash:
        return lines
    return [
        f"{'warning: ' * line.startswith('warning: ')}on the {owner} line, {line.removeprefix('warning: ')}"
        for line in lines
    ]
