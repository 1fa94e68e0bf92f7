"""Rows, columns and cards with the same spacing everywhere."""

from typing import TypeAlias

from PySide6.QtCore import Qt
from PySide6.QtWidgets import (
    QBoxLayout,
    QFormLayout,
    QFrame,
    QHBoxLayout,
    QLayout,
    QScrollArea,
    QVBoxLayout,
    QWidget,
)

from app.widgets.button import Button
from app.widgets.text import Text

GAP = 10
STRETCH = None

# An item with its share of the spare room, or STRETCH for room that stays empty.
Item: TypeAlias = QWidget | QLayout | tuple[QWidget | QLayout, int] | None


def row(*items: Item) -> QBoxLayout:
    return _fill(QHBoxLayout(), items)


def column(*items: Item) -> QBoxLayout:
    return _fill(QVBoxLayout(), items)


def form(*rows: tuple[str, QWidget | QLayout]) -> QFormLayout:
    layout = QFormLayout()
    layout.setContentsMargins(0, 0, 0, 0)
    layout.setFieldGrowthPolicy(QFormLayout.FieldGrowthPolicy.AllNonFixedFieldsGrow)
    layout.setRowWrapPolicy(QFormLayout.RowWrapPolicy.WrapLongRows)
    for label, field in rows:
        layout.addRow(Text(label, wrap=False), field)
    return layout


def panel(layout: QLayout) -> QWidget:
    widget = QWidget()
    widget.setLayout(layout)
    return widget


def scrolled(*items: Item) -> QScrollArea:
    """A column that scrolls when the window is too low for it."""
    area = QScrollArea(widgetResizable=True)
    area.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
    content = panel(column(*items))
    content.setObjectName("scrolled")
    area.setWidget(content)
    content.setAutoFillBackground(False)
    area.viewport().setAutoFillBackground(False)
    return area


def clear(layout: QLayout) -> None:
    while item := layout.takeAt(0):
        if widget := item.widget():
            widget.hide()
            widget.deleteLater()
        elif inner := item.layout():
            clear(inner)


class Card(QFrame):
    def __init__(self, title: str, *items: Item) -> None:
        super().__init__()
        self.setProperty("role", "card")
        self.heading = Text(title, "heading")
        self.body = column(self.heading, *items)
        self.body.setContentsMargins(14, 12, 14, 12)
        self.setLayout(self.body)
        self.heading.setVisible(bool(title))


class Folded(QWidget):
    """Settings that stay out of sight until they are asked for."""

    def __init__(self, *items: Item, title: str = "Advanced") -> None:
        super().__init__()
        self._title = title
        self._content = panel(column(*items))
        self.toggle = Button("", lambda: self.unfold(self._content.isHidden()), "quiet")
        self.setLayout(column(self.toggle, self._content))
        self.unfold(False)

    def unfold(self, shown: bool) -> None:
        self._content.setVisible(shown)
        self.toggle.relabel(f"{'▾' if shown else '▸'} {self._title}")


def _fill(layout: QBoxLayout, items: tuple[Item, ...]) -> QBoxLayout:
    layout.setContentsMargins(0, 0, 0, 0)
    layout.setSpacing(GAP)
    for item in items:
        inner, share = item if isinstance(item, tuple) else (item, 0)
        if inner is None:
            layout.addStretch(1)
        elif isinstance(inner, QLayout):
            layout.addLayout(inner, share)
        else:
            layout.addWidget(inner, share)
    return layout
