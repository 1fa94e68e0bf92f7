from pathlib import Path

from PySide6.QtWidgets import QLineEdit

from app.pages.page import Page
from app.pages.patient.editor import PatientEditor
from app.visit import Visit
from app.widgets.button import Button
from app.widgets.layout import STRETCH, Card, row
from app.widgets.table import Table
from app.widgets.text import Text
from core.movements import title
from core.storage.documents import Patient


class PatientPage(Page):
    def __init__(self, visit: Visit) -> None:
        super().__init__(visit)
        self._folders: list[Path] = []
        self.search = QLineEdit(placeholderText="Find by name or record number")
        self.search.textChanged.connect(self.refresh)
        self.table = Table("Name", "Record number")
        self.new = Button("New patient", self._create, "primary")
        self.open = Button("Open", self._open)
        self.tour = Button("Try with a simulated patient", visit.tour_requested.emit)
        self._details = Text()
        patients = Card("Patients", self.search, self.table, row(self.new, self.open, STRETCH))
        self.setLayout(row(patients, (Card("", self._details, self.tour, STRETCH), 1)))

    def refresh(self) -> None:
        wanted = self.search.text().casefold()
        patients = {
            folder: patient
            for folder, patient in self.visit.records.patients()[0].items()
            if wanted in f"{patient.name} {patient.record_number}".casefold()
        }
        self._folders = list(patients)
        self.table.fill([(patient.name, patient.record_number) for patient in patients.values()])
        movements = self.visit.patient.movements if self.visit.is_open else ()
        self._details.setText(", ".join(map(title, movements)))

    def _create(self) -> None:
        def save(patient: Patient) -> None:
            self.visit.open_patient(self.visit.records.create(patient))

        PatientEditor(self, Patient(""), save).open()

    def _open(self) -> None:
        if self.table.selected is not None:
            self.visit.open_patient(self._folders[self.table.selected])
