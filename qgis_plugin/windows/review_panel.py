"""The buttons that overrule the survey."""

from __future__ import annotations

from qgis.core import QgsApplication
from qgis.PyQt.QtWidgets import QComboBox, QDoubleSpinBox, QGridLayout, QLineEdit, QPushButton, QToolButton, QWidget

from ..state import State

DEEPEST = 2000.0


class ReviewPanel(QWidget):
    def __init__(self, state: State) -> None:
        super().__init__()
        self._state = state
        self.note = QLineEdit(placeholderText="Note: why?")
        self.accept, self.reject, self.edit = QPushButton("Accept"), QPushButton("Reject"), QPushButton("Edit depth")
        self.clear = QPushButton("Clear", toolTip="Take back every decision on these stations")
        self.how = QComboBox()
        self.how.addItems(["to", "by"])
        self.depth = QDoubleSpinBox(decimals=2, maximum=DEEPEST, singleStep=0.1, suffix=" m")
        self.undo = QToolButton(icon=QgsApplication.getThemeIcon("mActionUndo.svg"), toolTip="Undo the last decision")
        self.redo = QToolButton(icon=QgsApplication.getThemeIcon("mActionRedo.svg"), toolTip="Redo it")
        grid = QGridLayout(self)
        grid.setContentsMargins(0, 0, 0, 0)
        grid.addWidget(self.note, 0, 0, 1, 3)
        for row, widgets in enumerate(((self.accept, self.reject, self.clear), (self.edit, self.how, self.depth)), 1):
            for column, widget in enumerate(widgets):
                grid.addWidget(widget, row, column)
        grid.addWidget(self.undo, 1, 3)
        grid.addWidget(self.redo, 2, 3)
        self.accept.clicked.connect(lambda: self._decide("accepted"))
        self.reject.clicked.connect(lambda: self._decide("rejected"))
        self.edit.clicked.connect(lambda: self._decide("edited"))
        self.clear.clicked.connect(lambda: state.clear())
        self.undo.clicked.connect(lambda: state.undo())
        self.redo.clicked.connect(lambda: state.redo())
        for signal in (state.chosen, state.reviewed, self.how.currentIndexChanged):
            signal.connect(self._show)
        self.depth.valueChanged.connect(self._enable_edit)
        self._show()

    def _decide(self, status: str) -> None:
        if self._state.decide(status, self.note.text(), self.depth.value(), self.how.currentText() == "by"):
            self.note.clear()

    def _show(self) -> None:
        state, is_shift = self._state, self.how.currentText() == "by"
        stations = [state.line.stations[index] for index in state.indices] if state.line else []
        for widget in (self.note, self.accept, self.reject, self.how, self.depth):
            widget.setEnabled(bool(stations))
        self.clear.setEnabled(any(station.status for station in stations))
        self.undo.setEnabled(bool(state.done))
        self.redo.setEnabled(bool(state.undone))
        self.depth.setMinimum(-DEEPEST * is_shift)
        self.depth.setValue(stations[len(stations) // 2].depth or 0 if stations and not is_shift else 0)
        self._enable_edit()

    def _enable_edit(self) -> None:
        """A slip of the mouse must not put water at the surface."""
        self.edit.setEnabled(self.depth.isEnabled() and self.depth.value() != 0)
