"""Plain copies of a Config, for the ranks that only use its values and need no schema."""

from __future__ import annotations

import io
import pickle
from collections.abc import Callable
from contextlib import suppress
from functools import cached_property, partial
from typing import TYPE_CHECKING, Any, NoReturn, TypeVar

if TYPE_CHECKING:
    from ..parallel import Communicator

T = TypeVar("T")


class PlainSection:
    """Has a section's keys, its properties and `injection_energy`.

    For any other method it loads the schema after all.
    """

    def __init__(self, values: dict[str, Any], original: bytes, others: frozenset[str]) -> None:
        vars(self).update(values, _values=values, _original=original, _others=others)

    def __getattr__(self, name: str) -> Any:
        if name not in vars(self).get("_others", ()):
            raise AttributeError(f"the section has no key {name!r}")
        return getattr(pickle.loads(self._original), name)

    def __setattr__(self, name: str, value: object) -> NoReturn:
        raise AttributeError("the input is frozen")

    def _keys(self) -> dict[str, Any]:
        return {name: value for name, value in self._values.items() if not callable(value)}

    def __eq__(self, other: object) -> bool:
        return isinstance(other, PlainSection) and self._keys() == other._keys()

    def __hash__(self) -> int:
        return hash(tuple(self._keys().items()))

    def __repr__(self) -> str:
        return f"PlainSection({self._keys()})"


def _values_of(section: Any) -> dict[str, Any]:
    values = dict(section)
    for kind in type(section).__mro__:
        for name, member in vars(kind).items():
            is_ours = kind.__module__.startswith(__package__)
            if is_ours and isinstance(member, property | cached_property):
                # One that does not apply to this input fails on the rank that asks for it.
                with suppress(Exception):
                    values[name] = getattr(section, name)
    if hasattr(section, "injection_energy"):
        energies = {each.name: section.injection_energy(each) for each in section.species}
        values["injection_energy"] = partial(_of_species, energies)
    return values


def _of_species(values: dict[str, float], species: Any) -> float:
    return values[species.name]


class _Pickler(pickle.Pickler):
    def reducer_override(self, value: Any) -> Any:
        from .schema.section import Section

        if not isinstance(value, Section):
            return NotImplemented
        others = frozenset(name for name in dir(type(value)) if not name.startswith("_"))
        return PlainSection, (_values_of(value), pickle.dumps(value), others)


def pickled_plainly(value: object) -> bytes:
    """A pickle from which every section within `value` comes back as a PlainSection."""
    file = io.BytesIO()
    _Pickler(file).dump(value)
    return file.getvalue()


def from_root(comm: Communicator, task: Callable[[], T]) -> T:
    """As comm.on_root, but the other ranks get a plain copy of any Config in the result."""
    if comm.size == 1:
        return task()
    result: Any = comm.together(task if comm.is_root else lambda: None)
    pickled = comm.broadcast(pickled_plainly(result) if comm.is_root else b"")
    return result if comm.is_root else pickle.loads(pickled)
