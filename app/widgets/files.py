"""Asks for a file without holding up the window, starting in the folder that was used last."""

from collections.abc import Callable
from pathlib import Path

import platformdirs
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFileDialog, QWidget

from app.visit import Visit
from app.widgets.guard import reporting
from core.errors import MyoFitError

_FOLDER = "files_folder"


def ask_where_to_save(
    parent: QWidget, visit: Visit, kind: str, name: str, then: Callable[[Path], object]
) -> None:
    def save(path: Path) -> None:
        if path.resolve().is_relative_to(visit.records.folder.resolve()):
            raise MyoFitError(f"{path} is among MyoFit's own records; choose another folder.")
        then(path)

    dialog = _dialog(parent, visit, f"Save the {kind}", Path(name).suffix, save)
    dialog.setAcceptMode(QFileDialog.AcceptMode.AcceptSave)
    dialog.setDefaultSuffix(Path(name).suffix)
    dialog.selectFile(name)
    dialog.open()


def ask_what_to_open(
    parent: QWidget, visit: Visit, kind: str, suffix: str, then: Callable[[Path], object]
) -> None:
    dialog = _dialog(parent, visit, f"Choose the {kind}", suffix, then)
    dialog.setFileMode(QFileDialog.FileMode.ExistingFile)
    dialog.open()


def _dialog(
    parent: QWidget, visit: Visit, title: str, suffix: str, then: Callable[[Path], object]
) -> QFileDialog:
    def chosen(name: str) -> None:
        visit.preferences.set(_FOLDER, str(Path(name).parent))
        with reporting(parent):
            then(Path(name))

    folders = visit.preferences.get(_FOLDER, str, ""), platformdirs.user_documents_dir()
    start = next((folder for folder in folders if folder and Path(folder).is_dir()), Path.home())
    dialog = QFileDialog(parent, title, str(start), f"{suffix[1:].upper()} files (*{suffix})")
    dialog.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    dialog.fileSelected.connect(chosen)
    return dialog
