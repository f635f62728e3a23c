"""Whether a figure's file is whole. The typesetter takes some that are not, and draws only what is there."""

from pathlib import Path

from velan.data.errors import VelanError
from velan.formats.files import FileName

# What each format ends with. Readers of PDF allow a kilobyte after it.
ENDINGS = {".pdf": b"%%EOF", ".png": b"IEND\xaeB`\x82", ".svg": b"svg>"}
SLACK = 1024


def whole_figure(file: FileName) -> bytes:
    content, suffix = Path(file).read_bytes(), Path(file).suffix.lower()
    if not content or ENDINGS.get(suffix, b"") not in content[-SLACK:]:
        raise VelanError(f"the figure {file} is cut off or damaged; delete it, and make it again")
    return content
