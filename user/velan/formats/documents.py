"""Which workbook or GIS file some bytes are, and its table."""

from pathlib import Path

from velan.data.columns import Columns
from velan.data.errors import VelanError
from velan.data.table import Table
from velan.formats import gisfiles, gpsfiles, workbooks
from velan.formats.archives import archive_of, members, unreadable_as
from velan.formats.delimited import decode
from velan.formats.features import table_of


def parse_document(content: bytes, name: str, schema: type[Table], path: Path | None) -> Columns | None:
    """None if it is neither."""
    archive = archive_of(content, name)
    if workbooks.is_workbook(content, archive):
        return workbooks.parse_workbook(content, archive, schema, name)
    start = _start_of(content)
    with unreadable_as("GIS file", name):
        if archive and (pages := members(archive, ".kml")):
            layers = gpsfiles.xml_layers(decode(archive.read(pages[0]), name), name)
        elif archive and (shapefiles := members(archive, ".shp")):
            layers = gisfiles.zipped_layers(archive, shapefiles, name)
        elif archive:
            raise VelanError(f"{name} is a zip file with no workbook, KML or shapefile in it; unpack it")
        elif gisfiles.is_geopackage(content):
            layers = gisfiles.geopackage_layers(content, path)
        elif gisfiles.is_shapefile(content):
            layers = gisfiles.shapefile_layers(content, path, name)
        elif gpsfiles.is_xml(start):
            layers = gpsfiles.xml_layers(decode(content, name), name)
        elif gpsfiles.is_json(start):
            layers = gpsfiles.json_layers(decode(content, name), name)
        else:
            return None
    return table_of(layers, schema, name)


def _start_of(content: bytes) -> str:
    """The first characters, in any of the encodings of Unicode."""
    return content[:400].lstrip(b"\xef\xbb\xbf\xff\xfe").replace(b"\0", b"").decode("ascii", "replace")
