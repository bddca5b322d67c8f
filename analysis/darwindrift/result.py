"""What all results share: they print, and turn into a DataFrame or a Dataset."""
from __future__ import annotations

import dataclasses
import inspect
import textwrap
from typing import TYPE_CHECKING, Any, ClassVar, Mapping, TypeVar

import numpy as np

from .labelled import BODY, Labelled, Variable, make_dataframe, make_dataset, name_dimensions
from .printing import as_html, as_text

if TYPE_CHECKING:
    import pandas
    import xarray

Self = TypeVar("Self", bound="Result")
Kind = TypeVar("Kind", bound="type[Fields]")
LABELS = "_labels"


class Result:
    """The base of every result."""

    # In a slot the units are no field, so that vars(), asdict() and == see only the values.
    __slots__ = (LABELS,)

    def _labelled(self) -> Labelled:
        raise NotImplementedError

    @property
    def units(self) -> dict[str, str]:
        """The unit of each field or column that has a known one.

        >>> Flow.pair(3, 1, length_unit="cm").area().units["mixing"]
        'cm^3'
        """
        return dict(getattr(self, LABELS, ({}, {}))[0])

    @property
    def _attributes(self) -> dict[str, str]:
        return dict(getattr(self, LABELS, ({}, {}))[1])

    def with_units(self: Self, units: Mapping[str, str], **attributes: str | None) -> Self:
        """Labels this result, and returns it. A flow does so for its own results. The keywords
        become attributes of its Dataset.

        >>> Distribution(0.5, 0.1, 0.0, "done").with_units({"shift": "mm"}, length_unit="mm").units
        {'shift': 'mm'}
        """
        names = self._labelled_names()
        object.__setattr__(self, LABELS, (
            {name: unit for name, unit in units.items() if unit and name in names},
            {name: text for name, text in attributes.items() if text}))
        return self

    def _labelled_names(self) -> list[str]:
        return [name for name, value in vars(self).items() if value is not None]

    def to_dataframe(self) -> pandas.DataFrame:
        """A pandas table with a row for each point, or with one row. A single value is repeated in
        every row, and `attrs` holds each column's `units` and `long_name`.

        >>> table = Flow.pair(3, 1).profile([2, 3]).to_dataframe()
        >>> print(table[["y_inf", "xi", "status"]].round(4))
           y_inf      xi status
        0    2.0  0.3374   done
        1    3.0  0.1327   done
        """
        return make_dataframe(self._labelled())

    def to_dataset(self) -> xarray.Dataset:
        """An xarray Dataset, whose coordinates are the values that were asked for. Each variable
        has a `long_name`, and `units` if they are known. `to_netcdf` saves it.

        >>> data = Flow.pair(3, 1, length_unit="cm").profile([2, 3]).to_dataset()
        >>> data.xi.dims, data.xi.units, round(data.xi.sel(y_inf=3).item(), 4)
        (('y_inf',), 'cm', 0.1327)
        """
        return make_dataset(self._labelled())

    def __repr__(self) -> str:
        return as_text(self._labelled())

    def _repr_html_(self) -> str:
        return as_html(self._labelled())

    def __getstate__(self) -> dict[str, Any]:
        return {**vars(self), LABELS: (self.units, self._attributes)}

    def __setstate__(self, state: dict[str, Any]) -> None:
        """The pickles of earlier releases have no labels."""
        values = dict(state)
        object.__setattr__(self, LABELS, values.pop(LABELS, ({}, {})))
        vars(self).update(values)


def about(meaning: str, dimensions: str = "", shape: str = "") -> dict[str, str]:
    """The metadata of a field: its meaning, its physical dimensions, and its shape if that is not
    the one that the class gives for all."""
    return dict(meaning=meaning, dimensions=dimensions, shape=shape)


def summarise_statuses(words: Any) -> str:
    """The one word that all have, or else how many have each."""
    distinct, counts = np.unique(np.asarray("" if words is None else words), return_counts=True)
    if len(distinct) == 1:
        return str(distinct[0])
    return ", ".join(f"{count} {word}" for word, count in zip(distinct, counts))


class Fields(Result):
    """A result that is a dataclass, each of whose fields has the metadata of `about`."""

    _coordinates: ClassVar[tuple[str, ...]] = ()  # the fields that say what was asked for

    @property
    def meanings(self) -> dict[str, str]:
        """A description of each field.

        >>> Flow.pair(3, 1).area().meanings["added_mass"]
        "drift area by Darwin's theorem"
        """
        return {field.name: field.metadata.get("meaning", "") for field in _fields(self)}

    def _labelled(self) -> Labelled:
        meanings, units = self.meanings, self.units
        arrays = {name: np.asarray(getattr(self, name)) for name in meanings
                  if getattr(self, name) is not None}
        shape = arrays[self._coordinates[0]].shape if self._coordinates else ()
        dimensions = name_dimensions(len(shape), {name: arrays[name] for name in self._coordinates})

        def dimensions_of(name: str) -> tuple[str, ...]:
            if arrays[name].shape in (shape, ()):
                return dimensions[:arrays[name].ndim]
            if name == "dividing_heights":
                return (BODY,)
            return tuple(f"{name}_{axis}" for axis in range(arrays[name].ndim))

        return Labelled(type(self).__name__, summarise_statuses(arrays.get("status")), dimensions,
                        {name: Variable(values, dimensions_of(name), meanings[name],
                                        units.get(name, ""), name in self._coordinates)
                         for name, values in arrays.items()}, self._attributes)


def _fields(kind: Any) -> tuple[dataclasses.Field[Any], ...]:
    return dataclasses.fields(kind)


def documented(kind: Kind) -> Kind:
    """Adds the list of a dataclass's fields to its docstring, in the form of NumPy's."""
    lines = [inspect.cleandoc(kind.__doc__ or ""), "", "Attributes", "----------"]
    for field in _fields(kind):
        said = field.metadata
        lines += [f"{field.name} : " + "; ".join(filter(None, (said["dimensions"], said["shape"]))),
                  textwrap.indent(textwrap.fill(said["meaning"], 90), "    ")]
    kind.__doc__ = "\n".join(lines)
    return kind
