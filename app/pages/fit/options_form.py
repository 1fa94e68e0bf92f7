"""A decoder's options as a form, and back again as the settings of a fit."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from app.widgets.settings_form import SettingsForm
from app.widgets.text import set_tip
from core.decoders.options import Option, options_for
from core.decoders.settings import FitSettings
from core.movements import Dof, title
from core.settings import Setting

_AUTOMATIC = ("", "Automatic")
_MOST_RANK = 200
_SHORT_LETTERS = 14


class OptionsForm(SettingsForm):
    """An option with several values has one editor for each, keyed option:value."""

    def __init__(
        self, decoder: str, dofs: Sequence[Dof], channels: Sequence[str], values: Mapping[str, Any]
    ) -> None:
        options = options_for(decoder)
        movements = [movement for dof in dofs for movement in dof.movements]
        parts = {option.key: list(_settings(option, dofs, channels)) for option in options}
        ticks = [
            Setting(f"movements:{name}", f"Movement: {title(name)}", True, advanced=True)
            for name in movements
        ]
        super().__init__([*(each for part in parts.values() for each in part), *ticks], values)
        self._decoder, self._options, self._movements = decoder, options, movements
        for option in options:
            for setting in parts[option.key]:
                editor = self.editors[setting.key]
                set_tip(editor, option.help)
                if any(len(words) > _SHORT_LETTERS for _, words in setting.choices):
                    # Wide enough to get a line of its own, with a list that shows every word.
                    editor.setMinimumContentsLength(_SHORT_LETTERS)
                    editor.view().setMinimumWidth(editor.view().sizeHintForColumn(0) + 30)

    @property
    def problem(self) -> str:
        return "Tick at least one movement." if self._movements and not self._ticked() else ""

    def settings(self) -> FitSettings:
        values, chosen = self.values(), {}
        for option in self._options:
            if option.kind == "choices":
                value: Any = tuple(n for n in option.choices if values[f"{option.key}:{n}"])
            elif option.kind in ("channels", "dofs"):
                value = tuple(filter(None, (values[f"{option.key}:{n}"] for n in (1, 2))))
            else:
                value = values[option.key]
            chosen[option.key] = value
        ticked = self._ticked()
        return FitSettings(
            self._decoder, () if len(ticked) == len(self._movements) else ticked, **chosen
        )

    def _ticked(self) -> tuple[str, ...]:
        values = self.values()
        return tuple(name for name in self._movements if values[f"movements:{name}"])


def _settings(option: Option, dofs: Sequence[Dof], channels: Sequence[str]) -> Iterator[Setting]:
    key, label = option.key, option.label
    default: Any = option.default
    if option.kind == "choices":
        for name, words in option.choices.items():
            yield Setting(f"{key}:{name}", f"{label[:-1]}: {words}", False, advanced=True)
    elif option.kind in ("channels", "dofs"):
        names = channels if option.kind == "channels" else [dof.name for dof in dofs]
        choices = (_AUTOMATIC, *zip(names, names, strict=True))
        for place in (1, 2):
            yield Setting(f"{key}:{place}", f"{label[:-1]} {place}", "", choices, advanced=True)
    elif option.kind == "count":
        yield Setting(key, f"{label} (0: automatic)", 0, limits=(0, _MOST_RANK), advanced=True)
    else:
        yield Setting(key, label, default, tuple(option.choices.items()), advanced=True)
