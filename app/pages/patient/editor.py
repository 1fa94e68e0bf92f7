"""The form for a patient's details."""

from collections.abc import Callable
from dataclasses import replace

from PySide6.QtWidgets import QCheckBox, QGridLayout, QLineEdit, QWidget

from app.widgets.button import Button
from app.widgets.choice import Choice
from app.widgets.dialog import Dialog
from app.widgets.layout import Folded, form, row
from app.widgets.text import Text, without_mnemonics
from core.errors import MyoFitError
from core.movements import REST, STANDARD_DOFS, Dof, normalise, title
from core.protocols.plan import MOST_MOVEMENTS
from core.storage.documents import LEVELS, Patient

_COLUMN_NAMES = (REST, "time", "mode")


class PatientEditor(Dialog):
    def __init__(
        self, parent: QWidget, patient: Patient, save: Callable[[Patient], object]
    ) -> None:
        self._patient, self._custom = patient, list(patient.custom_dofs)
        self.name = QLineEdit(patient.name, maxLength=200)
        self.record_number = QLineEdit(
            patient.record_number, placeholderText="Optional", maxLength=60
        )
        self.side = Choice((("right", "Right"), ("left", "Left")))
        self.side.choose(patient.side)
        self.level = Choice((level, level) for level in LEVELS)
        self.level.choose(patient.level)
        self.boxes: dict[str, QCheckBox] = {}
        self._grid = QGridLayout()
        for dof in (*STANDARD_DOFS, *self._custom):
            self._offer(dof, patient.movements)
        self.first = QLineEdit(placeholderText="Elbow flexion", maxLength=40)
        self.second = QLineEdit(placeholderText="Elbow extension", maxLength=40)
        self.add_pair = Button("Add", self._add_pair)
        self.other_pair = Folded(
            row(self.first, self.second, self.add_pair), title="Another pair of movements"
        )
        super().__init__(
            parent,
            "Edit the patient" if patient.name else "New patient",
            form(
                ("Name", self.name),
                ("Record number", self.record_number),
                ("Side to be fitted", self.side),
                ("Level", self.level),
            ),
            Text("Movements to control", "heading"),
            Text("Two pairs are a good start, and the arrow test needs two.", "muted"),
            self._grid,
            self.other_pair,
            verb="Save",
            action=lambda: save(self._edited()),
        )
        self.name.setFocus()

    def _offer(self, dof: Dof, chosen: tuple[str, ...]) -> None:
        line = self._grid.rowCount()
        ordered = (dof.positive[0], *dof.negative, *dof.positive[1:])
        for place, movement in enumerate(ordered):
            box = QCheckBox(without_mnemonics(title(movement)))
            box.setChecked(movement in chosen)
            self.boxes[movement] = box
            self._grid.addWidget(box, line + place // 2, place % 2)

    def _add_pair(self) -> None:
        names = normalise(self.first.text()), normalise(self.second.text())
        if not all(names) or names[0] == names[1] or any(set(name) & set("+,") for name in names):
            raise MyoFitError("Give the two movements different names, without + or a comma.")
        if taken := [name for name in names if name in (*self.boxes, *_COLUMN_NAMES)]:
            raise MyoFitError(f"The name {taken[0]} is in use; choose another.")
        self._custom.append(Dof(" / ".join(map(title, names)), names[:1], names[1:]))
        self._offer(self._custom[-1], names)
        self.first.clear()
        self.second.clear()
        self.notice.say("")

    def _edited(self) -> Patient:
        movements = tuple(movement for movement, box in self.boxes.items() if box.isChecked())
        if not self.name.text().strip():
            raise MyoFitError("The name is empty; type a name or a code.")
        if not 2 <= len(movements) <= MOST_MOVEMENTS:
            raise MyoFitError(f"Tick between 2 and {MOST_MOVEMENTS} movements.")
        return replace(
            self._patient,
            name=self.name.text().strip(),
            record_number=self.record_number.text().strip(),
            side=self.side.value,
            level=self.level.value,
            movements=movements,
            custom_dofs=tuple(self._custom),
        )
