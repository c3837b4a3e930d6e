"""Each format finds the function that renders a result by the result's type. There is no fallback."""

from collections.abc import Callable
from importlib import import_module
from typing import Any, Generic, TypeVar

T = TypeVar("T")
F = TypeVar("F", bound=Callable[..., Any])

_CALLS = "ivcalc.runtime.calls."


class Renderers(Generic[T]):
    """The renderers of a call's results stand in the format's module that is named after the call's folder.
    Those of all other results stand in `values`. Each is loaded when it is first needed."""

    def __init__(self, package: str) -> None:
        self._package = package
        self._by_type: dict[type, Callable[..., T]] = {}

    def of(self, *kinds: type) -> Callable[[F], F]:
        def register(render: F) -> F:
            self._by_type.update(dict.fromkeys(kinds, render))
            return render

        return register

    def __getitem__(self, kind: type) -> Callable[..., T]:
        if kind not in self._by_type:
            folder = kind.__module__.removeprefix(_CALLS).partition(".")[0]
            import_module(f"{self._package}.{folder if kind.__module__.startswith(_CALLS) else 'values'}")
        return self._by_type[kind]

    def __call__(self, result: object, *context: Any) -> T:
        return self[type(result)](result, *context)
