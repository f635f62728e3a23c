"""Review a velan survey in QGIS. This needs only what QGIS ships, and runs on its Python, 3.8 or later."""

from typing import Any


def classFactory(iface: Any) -> Any:
    from .plugin import Plugin

    return Plugin(iface)
