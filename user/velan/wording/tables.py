"""Findings about the tables and GIS files that people bring."""

from velan.wording.message import GRAVE, MINOR, Message
from velan.wording.phrases import listed
from velan.wording.verdict import borehole


def dry_well(name: str, gap: float, depth: float, miss: float | None = None) -> str:
    """`miss` is how far its foot lies under the seismic depth."""
    found = f"borehole {name}, {gap:.0f} m from the line, is dry down to {depth:g} m"
    return found if miss is None else f"{found}, {miss:.1f} m below the seismic depth"


MESSAGES: dict[str, Message] = {
    # Tables
    "table-empty": Message(
        lambda file: f"{file} has no rows; fill it in, or leave it out",
        "It has a heading and nothing under it.",
        MINOR,
    ),
    "table-part": Message(lambda file, part: f"{file} is read from its {part}"),
    "table-parts-unread": Message(
        lambda file, part, others: (
            f"{file} is read from its {part}, and not from {listed(others)}; to use another, save it as its own file"
        ),
        "Several sheets or layers would serve, and only one is read.",
    ),
    "columns-assumed": Message(
        lambda file, columns: (
            f"{file} has no heading, and is read as {', '.join(columns)}; if that is wrong, name them in its first row"
        ),
        "The values do not settle the columns' order. Look at the line's place on the map.",
    ),
    "columns-recognised": Message(lambda file, columns: f"{file} has no heading, and is read as {', '.join(columns)}"),
    "coordinates-in-feet": Message(
        lambda file: f"{file} gives map coordinates in feet, which stay as written and need a crs= that is in feet"
    ),
    "units-column": Message(lambda file, heading, columns: f"{file}: {heading} gives the unit of {listed(columns)}"),
    # GIS files
    "shapes-unread": Message(
        lambda file, count, used: (
            f"{file} is read for its {used}, and {count} of its shapes are of another sort and left out; "
            "if you meant those, save them as their own file"
        ),
        "Points are read where there are any. Otherwise the vertices of lines are stations. Areas are never read.",
        MINOR,
    ),
    "links-unread": Message(
        lambda file: f"{file} links to other files, which are not read; save their points in the file itself",
        "velan never follows a network link in a KML file.",
    ),
    "shapes-crs": Message(lambda file, crs: f"{file} is in {crs}, and is read as longitude and latitude in WGS 84"),
    "shapes-crs-kept": Message(
        lambda file, crs: (
            f"{file} is in {crs}, which has no exact way to WGS 84 here, so its coordinates stay as written; "
            "give that system as crs="
        ),
        "No datum shift is known for that system, or the points lie outside it.",
    ),
    # Wells
    "depth-is-drilled": Message(
        lambda column: (
            f"the boreholes have {column} beside depth, so depth is taken as the hole's own; "
            "if that is right, call it hole_depth"
        ),
        "The water's depth is taken from the other column.",
        MINOR,
    ),
    "depth-unused": Message(
        lambda column: (
            f"the boreholes have depth beside {column} and hole_depth, so it is not used; remove or rename it"
        ),
        "The water's depth is taken from the other column.",
        MINOR,
    ),
    "level-assumed": Message(
        lambda column, is_elevation: (
            f"the boreholes' {column} may be a depth or an elevation, and is taken as "
            f"{'an elevation' if is_elevation else 'a depth'}; say which with (m bgl) or (m asl) in its heading"
        ),
        "The ground's elevation and the hole's depth do not settle it.",
    ),
    "level-is-elevation": Message(
        lambda column: f"the boreholes' {column} is too great for a depth: it is an elevation"
    ),
    "water-strike-used": Message(
        lambda names: (
            f"boreholes with no static level, whose water strike is used: {listed(names)}; "
            "the water may stand higher, so measure it at rest"
        ),
        "A driller notices water only where it flows freely, which may be under the water table.",
    ),
    "water-under-foot": Message(
        lambda names: f"boreholes whose water is deeper than the hole are not compared: {listed(names)}; check both",
        "The columns may be swapped, or in different units.",
    ),
    "dry-with-level": Message(
        lambda names: (
            f"boreholes marked dry that have a water level, which is used: {listed(names)}; remove the wrong one"
        ),
        "Drillers also call a well dry when it yields too little.",
    ),
    "dry-without-depth": Message(
        lambda names: f"dry boreholes of unknown depth are not compared: {listed(names)}; give their hole_depth",
        "A dry well speaks only for the ground above its foot.",
    ),
    "boreholes-not-drawn": Message(
        lambda: "the boreholes are in degrees and the stations are not, so only the GeoPackage's map shows them"
    ),
    "borehole-dry": Message(
        lambda **hole: f"{dry_well(**hole)}; that may not be the water table anywhere on the line, so check both",
        "The stations near it are `unknown`. A hole in clay may take days to fill, so check when it was read.",
        GRAVE,
    ),
    "borehole-dry-above": Message(lambda **hole: f"{dry_well(**hole)}, which says nothing of deeper water"),
    "borehole-aside": Message(
        lambda **hole: (
            f"{borehole(**hole)}; the water table may slope that much, so only a nearer well can confirm or refute it"
        ),
        "The setting `water_slope` says how much slope is allowed for.",
    ),
}
