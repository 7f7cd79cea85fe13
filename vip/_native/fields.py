"""The annotations that a struct's fields and a kernel's arguments may have."""

from collections.abc import Callable
from types import NoneType, UnionType
from typing import Annotated, Any, TypeAlias, Union, get_args, get_origin

import numpy as np
from numba import types
from numba.core.typeconv import Conversion
from numpy.typing import NDArray

from vip._native.routines import Routine

WORD = 8  # bytes in a number or a pointer
COUNTS = 13  # integers in a Counts: one for each kind of step that the default method has


class Pointer(types.Type):
    """Numba's type for a routine, a Python function or a struct. A null one is false."""


class StructType(Pointer):
    """``fields`` maps each name to its offset and type."""

    def __init__(self, name: str, fields: dict[str, tuple[int, Any]]) -> None:
        self.fields = fields
        super().__init__(name)

    def can_convert_to(self, typer: Any, other: Any) -> Any:
        """A struct may stand for any whose fields it begins with."""
        if isinstance(other, StructType) and other.fields.items() <= self.fields.items():
            return Conversion.safe
        return None


ROUTINE, CALLBACK = Pointer("vip.Routine"), Pointer("vip.Callback")
INLINE = "inline"

Vector: TypeAlias = Annotated[NDArray[np.float64], types.float64[::1]]
Matrix: TypeAlias = Annotated[NDArray[np.float64], types.float64[:, ::1]]
Indices: TypeAlias = Annotated[NDArray[np.int64], types.int64[::1]]
# Part of a matrix, so its rows need not follow each other in memory. For arguments only.
Block: TypeAlias = Annotated[NDArray[np.float64], types.float64[:, :]]
# A few integers that lie inside the struct itself.
Counts: TypeAlias = Annotated[NDArray[np.int64], types.int64[::1], INLINE]
Routines: TypeAlias = Annotated[tuple[Routine, ...], types.Array(ROUTINE, 1, "C")]
Callback: TypeAlias = Annotated[Callable[..., None], CALLBACK]

_PLAIN = {float: types.float64, int: types.int64, bool: types.boolean, Routine: ROUTINE}


def numba_type(annotation: Any) -> Any:
    """Return the Numba type that an annotation stands for. A pointer may be written X | None."""
    if get_origin(annotation) in (Union, UnionType):
        (annotation,) = set(get_args(annotation)) - {NoneType}
    if get_origin(annotation) is Annotated:
        return annotation.__metadata__[0]
    return _PLAIN.get(annotation) or annotation.numba_type
