from PySide6.QtCore import Qt
from PySide6.QtWidgets import QHeaderView

from app.widgets.table import Table


class WrappingTable(Table):
    """A table whose rows grow to show all of their last column."""

    def __init__(self, *headers: str) -> None:
        super().__init__(*headers)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.setVerticalScrollMode(Table.ScrollMode.ScrollPerPixel)
        self.verticalHeader().setMinimumSectionSize(26)
        self.verticalHeader().setSectionResizeMode(QHeaderView.ResizeMode.ResizeToContents)
        self.horizontalHeader().sectionResized.connect(self.resizeRowsToContents)

    def sizeHintForColumn(self, column: int) -> int:
        return 0 if column == self.columnCount() - 1 else super().sizeHintForColumn(column)
