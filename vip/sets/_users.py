"""What the sets that hold a user's function have in common."""

from abc import abstractmethod
from collections.abc import Callable
from typing import Any

from numpy.typing import ArrayLike

from vip._native import Vector
from vip.sets._base import FeasibleSet


class UsersSet(FeasibleSet):
    """A set or an h whose function `solve` tries, unless it was made with ``check=False``."""

    _function: Callable[..., ArrayLike]
    _on_trial = True
    _shareable = False

    @abstractmethod
    def _users_function(self) -> Callable[[Vector, float], ArrayLike]:
        """Return the function as the trial calls it, with a point and a step."""

    @property
    def _jitted(self) -> bool:
        """Tell whether ``_users_function`` runs compiled code, without the GIL."""
        return False

    def _users_parts(self, n: int) -> list[tuple["UsersSet", int, int]]:
        return [(self, 0, n)] if self._on_trial else []

    def _with_check(self, **arguments: Any) -> dict[str, Any]:
        """Leave the default out of the repr, and out of pickles."""
        return arguments if self._on_trial else arguments | {"check": False}
