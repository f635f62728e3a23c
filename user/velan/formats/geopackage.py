"""Writing GeoPackages."""

import sqlite3
import warnings
from collections.abc import Mapping
from contextlib import closing
from pathlib import Path
from typing import NamedTuple

import numpy as np

from velan.arrays import Array, Table, is_text

# The standard's own codes for coordinates of which nothing more is known.
UNDEFINED_CARTESIAN, UNDEFINED_GEOGRAPHIC = -1, 0
# One date for every file, so that the same survey gives the same bytes.
WRITTEN = "2000-01-01T00:00:00.000Z"


class Layer(NamedTuple):
    """A table; with `shapes`, a map layer of that `kind`, drawn by the QGIS `style`."""

    table: Table
    shapes: Array | None = None
    kind: str | None = None
    style: str = ""


def write_geopackage(
    path: Path, layers: Mapping[str, Layer], crs: str | int, images: Mapping[tuple[str, str], bytes]
) -> None:
    """`crs` is WKT or one of the undefined codes. `images` are PNG files by line and name."""
    import pyogrio
    import shapely

    styled = [name for name, layer in layers.items() if layer.style]
    same = dict.fromkeys(("f_table_catalog", "f_table_schema", "styleSLD", "description", "owner", "ui"), "")
    same |= {"f_geometry_column": "geom", "styleName": "velan"}
    styles = {name: np.full(len(styled), value) for name, value in same.items()}
    styles |= {"f_table_name": np.array(styled), "styleQML": np.array([layers[name].style for name in styled])}
    styles["update_time"] = np.full(len(styled), np.datetime64(WRITTEN.removesuffix("Z")))
    styles["useAsDefault"] = np.ones(len(styled), bool)
    names = dict(zip(("line", "name"), np.array(list(images), str).reshape(-1, 2).T, strict=True))
    pyogrio.set_gdal_config_options({"OGR_CURRENT_DATE": WRITTEN})
    try:
        for name, layer in {**layers, "images": Layer(names), "layer_styles": Layer(styles)}.items():
            with warnings.catch_warnings():
                warnings.filterwarnings("ignore", "'crs' was not provided")
                pyogrio.raw.write(
                    str(path),
                    None if layer.shapes is None else shapely.to_wkb(layer.shapes),
                    [values.astype(object) if is_text(values) else values for values in layer.table.values()],
                    list(layer.table),
                    layer=name,
                    driver="GPKG",
                    geometry_type=layer.kind,
                    crs=crs if layer.kind and isinstance(crs, str) else None,
                    dataset_options={"VERSION": "1.2"},  # QGIS 3.22 warns about later ones
                    layer_options={"SRID": str(crs)} if layer.kind and isinstance(crs, int) else None,
                )
    finally:
        pyogrio.set_gdal_config_options({"OGR_CURRENT_DATE": None})
    with closing(sqlite3.connect(path)) as database, database:
        database.execute("ALTER TABLE images ADD COLUMN png BLOB")
        database.executemany(
            "UPDATE images SET png = ? WHERE line = ? AND name = ?", [(png, *key) for key, png in images.items()]
        )
