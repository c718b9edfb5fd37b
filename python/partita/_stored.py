"""The base of the frozen values that users may pickle."""

from __future__ import annotations

import dataclasses
from typing import Any, ClassVar, Self

import numpy as np

from ._errors import PartitaError

#: Raise this when a stored field changes, and migrate older states in ``__setstate__``.
_FORMAT = 2


class Stored:
    """Gives a frozen dataclass read-only arrays, equality by value and a versioned pickle."""

    __dataclass_fields__: ClassVar[dict[str, dataclasses.Field[Any]]]

    @classmethod
    def _from_fields(cls, **fields: Any) -> Self:
        """An instance of fields that need no check and no copy."""
        instance = cls.__new__(cls)
        instance._set(**fields)
        return instance

    def _set(self, **fields: Any) -> None:
        for name, value in fields.items():
            if isinstance(value, np.ndarray):
                value.flags.writeable = False
            self.__dict__[name] = value

    def __getstate__(self) -> dict[str, Any]:
        return {
            "format": _FORMAT,
            **{name: getattr(self, name) for name in self.__dataclass_fields__},
        }

    def __setstate__(self, state: dict[str, Any]) -> None:
        if state["format"] > _FORMAT:
            raise PartitaError(
                f"this {type(self).__name__} was stored in format {state['format']} by a newer "
                "partita; upgrade to open it"
            )
        if state["format"] < 2:
            state = {"metric": None, **state}
        self._set(**{name: state[name] for name in self.__dataclass_fields__})

    def __eq__(self, other: object) -> bool:
        if type(other) is not type(self):
            return NotImplemented
        names = (name for name, field in self.__dataclass_fields__.items() if field.compare)
        return all(np.array_equal(getattr(self, name), getattr(other, name)) for name in names)
