"""Attribute fields, whose types QGIS names in two ways."""

from qgis.core import Qgis, QgsField
from qgis.PyQt import QtCore


def make_field(name: str, kind: type) -> QgsField:
    if Qgis.QGIS_VERSION_INT >= 33800:
        return QgsField(name, QtCore.QMetaType.Type.QString if kind is str else QtCore.QMetaType.Type.Double)
    return QgsField(name, QtCore.QVariant.Type.String if kind is str else QtCore.QVariant.Type.Double)
