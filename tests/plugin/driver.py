"""Run inside QGIS: installs the zip as a user would, then runs each check on a clean project."""

import faulthandler
import json
import os
import re
import runpy
import shutil
import subprocess
import sys
import time
import traceback
from pathlib import Path

import pyplugin_installer
import qgis.utils
from qgis.core import Qgis, QgsExpression, QgsExpressionContext, QgsPointXY, QgsProject
from qgis.PyQt.QtCore import QCoreApplication, QEvent, QPoint, Qt, QTimer
from qgis.PyQt.QtTest import QTest

LEFT, PLAIN = Qt.MouseButton.LeftButton, Qt.KeyboardModifier.NoModifier


class User:
    """What a check can see and do."""

    def __init__(self):
        self.iface, self.canvas = qgis.utils.iface, qgis.utils.iface.mapCanvas()
        self.plugin = qgis.utils.plugins["velan_review"]
        self.state, self.inspector, self.dock = self.plugin.state, self.plugin.inspector, self.plugin.profile
        self.panel, self.view = self.inspector.review, self.dock.view

    def open(self, path):
        opened = self.plugin.open(path)
        self.wait()
        return opened

    def wait(self, until=lambda: True, seconds=20):
        deadline = time.monotonic() + seconds
        QTest.qWait(60)
        while self.canvas.isDrawing() or not until():
            assert time.monotonic() < deadline, "it never happened"
            QTest.qWait(30)

    def said(self):
        """The plugin's texts on the message bar, which are then cleared."""
        texts = [item.text() for item in self.iface.messageBar().items() if item.title() == "velan"]
        self.iface.messageBar().clearWidgets()
        return "\n".join(texts)

    def others_said(self):
        """The red bars of QGIS's own."""
        return [item.text() for item in self.iface.messageBar().items() if item.level() == Qgis.MessageLevel.Critical]

    def layer(self, name):
        (layer,) = QgsProject.instance().mapLayersByName(name)
        return layer

    def drawn(self, line, distance):
        """The legend entries and the label of one point on the map."""
        layer, context = self.layer("Depth to water"), QgsExpressionContext()
        (feature,) = layer.getFeatures(f"line = {QgsExpression.quotedString(line)} AND distance = {distance}")
        context.setFeature(feature)
        rules = layer.renderer().rootRule().children()
        entries = [rule.label() for rule in rules if QgsExpression(rule.filterExpression()).evaluate(context)]
        labels = layer.labeling()
        return entries, QgsExpression(labels.settings(labels.subProviders()[0]).fieldName).evaluate(context)

    def on_map(self, x, y):
        pixel = self.canvas.getCoordinateTransform().transform(
            self.canvas.mapSettings().layerToMapCoordinates(self.layer("Lines"), QgsPointXY(x, y))
        )
        return self.canvas.viewport(), QPoint(round(pixel.x()), round(pixel.y()))

    def on_profile(self, distance):
        scale = self.view.scale()
        return self.view, scale.point(distance, (scale.top + scale.bottom) / 2).toPoint()

    def click(self, place, keys=PLAIN):
        QTest.mouseClick(place[0], LEFT, keys, place[1])
        self.wait()

    def move(self, place):
        for offset in (QPoint(1, 0), QPoint(0, 0)):
            QTest.mouseMove(place[0], place[1] + offset)
            self.wait()

    def press(self, button):
        assert button.isEnabled()
        QTest.mouseClick(button, LEFT)

    def layout(self):
        """Made with the toolbar's button. Its window is closed again."""
        self.plugin.actions["layout"].trigger()
        (designer,) = self.iface.openLayoutDesigners()
        layout = QgsProject.instance().layoutManager().layoutByName(designer.masterLayout().name())
        self.wait()
        designer.close()
        QCoreApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)
        return layout

    def shell(self, command):
        environment = {"PATH": os.environ["VELAN_BIN"] + os.pathsep + os.defpath}
        done = subprocess.run(command, shell=True, env=environment, capture_output=True, text=True)
        assert not done.returncode, done.stderr
        return done.stderr

    def picture(self, name):
        self.wait()
        self.iface.mainWindow().grab().save(str(HOME / f"{name}.png"))


def run_checks():
    sys.path.append(os.path.join(os.environ["VELAN_ROOT"], "tests/plugin"))
    results, stray = {}, []
    try:
        qgis.utils.iface.mainWindow().setGeometry(0, 0, 1500, 950)
        pyplugin_installer.instance().installFromZipFile(os.path.join(os.environ["VELAN_ROOT"], "dist/velan.zip"))
        qgis.utils.iface.messageBar().clearWidgets()
        faulthandler.enable(sys.__stderr__)
        sys.excepthook = lambda *error: stray.append("".join(traceback.format_exception(*error)))
        scripts = map(runpy.run_path, os.environ["VELAN_SCRIPT"].split(os.pathsep))
        for name, check in (each for script in scripts for each in script.items()):
            if name.startswith("check_") and re.search(os.environ["VELAN_ONLY"], name):
                os.chdir(shutil.copytree(HOME / "data", HOME / name))
                QgsProject.instance().clear()
                qgis.utils.iface.messageBar().clearWidgets()
                faulthandler.dump_traceback_later(400, exit=True, file=sys.__stderr__)  # a dialog would wait for ever
                try:
                    check(User())
                except Exception:
                    stray.append(traceback.format_exc())
                results[name], stray[:] = "\n".join(stray), []
                (HOME / "results.json").write_text(json.dumps(results))
    except Exception:
        traceback.print_exc()
    sys.stdout.flush()
    os._exit(0)


HOME = Path.cwd()
QTimer.singleShot(500, run_checks)
