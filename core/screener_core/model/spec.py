"""The base of every part of a Project."""

from typing import Annotated, Any, Self

from pydantic import BaseModel, BeforeValidator, ConfigDict

from screener_core.model.numbers import Typed


def _as_text(value: object) -> object:
    """Labels are text even where TOML lets people leave the quotes off."""
    if isinstance(value, bool):
        return str(value).lower()
    return str(value) if isinstance(value, int | float) else value


def _as_list(value: object) -> object:
    return [value] if isinstance(value, str | int | float) else value


def _number_or_text(value: object) -> object:
    if isinstance(value, bool) or not isinstance(value, int | float | str):
        raise ValueError("This must be a number.")
    return value


def _heading_or_position(value: object) -> object:
    if isinstance(value, bool) or not isinstance(value, int | str):
        raise ValueError("This must be a heading in quotes, or a position from 1.")
    return value


Text = Annotated[str, BeforeValidator(_as_text)]
Texts = Annotated[tuple[Text, ...], BeforeValidator(_as_list)]
Number = Annotated[Typed, BeforeValidator(_number_or_text)]
ColumnName = Annotated[str | int, BeforeValidator(_heading_or_position)]


class Spec(BaseModel):
    """Immutable, and holds what was typed: the shape is checked here, the sense in `review`."""

    model_config = ConfigDict(frozen=True, extra="forbid", defer_build=True)

    def but(self, **changes: Any) -> Self:
        """A copy with these fields changed."""
        return self.model_validate({**dict(self), **changes})
