"""One enclosure as NumPy's array. Importing this file imports NumPy."""

from typing import Any

import numpy as np


class _Holder(np.ndarray[Any, Any]):
    """Hands NumPy's functions back to the object that it holds."""

    def __array_ufunc__(self, ufunc: Any, method: str, *inputs: Any, **options: Any) -> Any:
        return getattr(ufunc, method)(*map(_held, inputs), **options)

    def __array_function__(self, function: Any, types: Any, inputs: Any, options: Any) -> Any:
        if function is np.isclose:
            return function(*map(_held, inputs), **options)
        return super().__array_function__(function, types, inputs, options)


def holding(number: object) -> Any:
    array = np.empty((), object)
    array[()] = number
    return array.view(_Holder)


def _held(value: Any) -> Any:
    if not isinstance(value, _Holder):
        return value
    return value.view(np.ndarray) if value.ndim else value.item()
