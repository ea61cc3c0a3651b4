"""Declarations by key."""

from collections.abc import Iterator
from typing import Generic, Protocol, TypeVar

from compute.data.measured import Measured
from compute.errors import InputError
from compute.methods.declaration import Method


class Keyed(Protocol):
    @property
    def key(self) -> str: ...


Declaration = TypeVar("Declaration", bound=Keyed)


class Registry(Generic[Declaration]):
    """One declaration for each method, in the order of registration.

    Settings and forms are built from the list when their modules load, so a method that came
    later would be missing from some of them. Listing the registry therefore closes it.
    """

    def __init__(self) -> None:
        self._declarations: dict[str, Declaration] = {}
        self._closed = False

    def register(self, *declarations: Declaration) -> None:
        for declaration in declarations:
            if self._closed:
                raise RuntimeError(f'"{declaration.key}" comes too late: the registry is in use.')
            if declaration.key in self._declarations:
                raise ValueError(f'"{declaration.key}" is registered already.')
            self._declarations[declaration.key] = declaration

    def __contains__(self, key: object) -> bool:
        return key in self._declarations

    def __getitem__(self, key: str) -> Declaration:
        if key not in self._declarations:
            known = ", ".join(self._declarations)
            raise InputError(f'There is no method "{key}". The methods are: {known}.')
        return self._declarations[key]

    def __iter__(self) -> Iterator[Declaration]:
        self._closed = True
        return iter(self._declarations.values())


METHODS = Registry[Method]()


def method_of(measurement: Measured) -> Method:
    """Return the declaration of a sounding's or a spectrum's method.

    Raises
    ------
    TypeError
        If no method declares its class.
    """
    key = getattr(measurement, "method", "")
    if key not in METHODS or not isinstance(measurement, METHODS[key].data):
        raise TypeError(f"No method is registered for {type(measurement).__name__}.")
    return METHODS[key]


def sounding_methods() -> dict[str, Method]:
    """Return the methods that a layered earth can be fitted to, by key.

    Examples
    --------
    >>> sounding_methods()["dc"].label
    'DC'
    """
    return {method.key: method for method in METHODS if method.misfit}
