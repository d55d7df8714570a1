"""What all sections of the input share."""

from __future__ import annotations

import inspect
from typing import Any, get_args

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, model_validator
from pydantic.fields import FieldInfo

from ..values.kinds import DERIVED, Choice, Value, without_nulls


class KeyProblem(ValueError):
    """A fault in one key of the section that is being read."""

    def __init__(self, key: str, problem: str) -> None:
        super().__init__(problem)
        self.key = key


class Section(BaseModel):
    # Validators are built on first use: ranks that only unpickle a Config never need them.
    model_config = ConfigDict(frozen=True, extra="forbid", defer_build=True)

    @model_validator(mode="before")
    @classmethod
    def _from_written(cls, written: Any) -> Any:
        return written if isinstance(written, cls) else cls.prepare(_keys(written))

    @classmethod
    def prepare(cls, written: dict[str, Any]) -> dict[str, Any]:
        """A hook for sections in which one key decides how another is read."""
        return written


def _keys(written: Any) -> dict[str, Any]:
    """A section's keys. An empty section takes its defaults."""
    if written == "":
        return {}
    if not isinstance(written, dict):
        raise ValueError("must hold keys of its own, each as `key: value` with a space after the :")
    return without_nulls(written)


def key(default: Any, description: str) -> Any:
    """A key whose default is written as a user would write it."""
    return Field(default, description=description, validate_default=True)


def required(description: str) -> Any:
    return Field(description=description)


def derived(default: str, description: str) -> Any:
    """A key whose default follows from other keys, as `default` tells the reader."""
    return Field(DERIVED, description=description, json_schema_extra={"default": default})


def by_kind(*kinds: str) -> BeforeValidator:
    """Read the `kind` that chooses among sections. The first is the default."""

    def choose(written: Any) -> Any:
        if isinstance(written, Section):
            return written
        keys = _keys(written)
        try:
            return keys | {"kind": Choice(*kinds).read(keys.get("kind", kinds[0]))}
        except ValueError as error:
            raise KeyProblem("kind", str(error)) from None

    return BeforeValidator(choose)


def value_of(field: FieldInfo) -> Value | None:
    """How a key is read and written; None if it is a section."""
    return next((item for item in field.metadata if isinstance(item, Value)), None)


def sections_of(field: FieldInfo) -> tuple[type[Section], ...]:
    """The sections that a key may hold: one for each kind."""
    options: Any = get_args(field.annotation) or (field.annotation,)
    return () if value_of(field) else tuple(filter(inspect.isclass, options))
