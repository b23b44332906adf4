"""How NumPy treats an enclosure. NumPy is imported only once it has called."""

import numbers
import operator
from collections.abc import Callable
from typing import TYPE_CHECKING, Any

from exactrir.algebra.operands import exact_operand

_COMPARISONS = {"less", "less_equal", "greater", "greater_equal", "equal", "not_equal"}
# `np.float64(2) * x` arrives as a call of np.multiply, and must enclose as `2 * x` does.
_ENCLOSING: dict[str, Callable[..., Any]] = {
    "add": operator.add,
    "subtract": operator.sub,
    "multiply": operator.mul,
    "divide": operator.truediv,
    "power": operator.pow,
    "negative": operator.neg,
    "positive": operator.pos,
    "absolute": abs,
    "square": lambda x: x**2,
    "maximum": max,
    "minimum": min,
}
# On an array of objects, NumPy looks for a method with the function's name.
_ELEMENTWISE = {
    *("sqrt", "cbrt", "exp", "exp2", "expm1", "log", "log2", "log10", "log1p", "fabs", "rint"),
    *("sin", "cos", "tan", "arcsin", "arccos", "arctan", "arctan2", "hypot"),
    *("sinh", "cosh", "tanh", "arcsinh", "arccosh", "arctanh"),
    *("deg2rad", "radians", "rad2deg", "degrees"),
}
# These compute in floating point. The others, such as np.sort, work on objects as they are.
_NUMERICAL = {
    *("isclose", "allclose", "round", "around", "interp"),
    *("linspace", "logspace", "geomspace"),
}


class ArrayOperand:
    """Comparisons stay proved and arithmetic on scalars encloses. The rest gives floats."""

    def __array_ufunc__(self, ufunc: Any, method: str, *inputs: Any, **options: Any) -> Any:
        import numpy as np

        if any(isinstance(target, ArrayOperand) for target in options.get("out", ())):
            return NotImplemented
        name = ufunc.__name__
        if method != "__call__":
            return getattr(ufunc, method)(*map(_objects, inputs), **options)
        if name in _COMPARISONS:
            return ufunc(*map(_comparable, inputs), **options)
        if name in _ENCLOSING:
            arrays = [np.asarray(x) for x in inputs if not isinstance(x, ArrayOperand)]
            if any(array.dtype == object and array.ndim for array in arrays):
                return ufunc(*map(_objects, inputs), **options)
            if not options and not any(array.ndim for array in arrays):
                return _ENCLOSING[name](*map(_scalar, inputs))
        return ufunc(*map(_floats, inputs), **options)

    def __array_function__(self, function: Any, types: Any, inputs: Any, options: Any) -> Any:
        if function.__name__ in _NUMERICAL:
            inputs, options = map(_floats, inputs), {k: _floats(v) for k, v in options.items()}
        return function.__wrapped__(*inputs, **options)

    def __array__(self, dtype: Any = None, copy: Any = None) -> Any:
        """`np.testing` converts first, so the array must still know how to give floats."""
        from exactrir.algebra.object_arrays import holding

        return holding(self)

    def conjugate(self) -> Any:
        """Return the number itself, which is real."""
        return self

    if not TYPE_CHECKING:

        def __getattr__(self, name: str) -> Any:
            if name not in _ELEMENTWISE:
                raise AttributeError(
                    f"{type(self).__name__!r} object has no attribute {name!r}", name=name, obj=self
                )
            import numpy as np

            return lambda *others: getattr(np, name)(self, *others)


def _floats(value: Any) -> Any:
    import numpy as np

    if isinstance(value, np.ndarray):
        return value.astype(float) if value.dtype == object else value
    if isinstance(value, list | tuple):
        return [_floats(item) for item in value]
    is_exact = isinstance(value, numbers.Rational) and not isinstance(value, numbers.Integral)
    return float(value) if is_exact or isinstance(value, ArrayOperand) else value


def _objects(value: Any) -> Any:
    import numpy as np

    return np.asarray(value, dtype=object) if isinstance(value, ArrayOperand) else value


def _comparable(value: Any) -> Any:
    """Read a float32 first: NumPy would widen it, and so change the decimal that it means."""
    import numpy as np

    if type(value) is not np.ndarray and not isinstance(value, np.floating):
        return _objects(value)
    array = np.asarray(value)
    if array.dtype.kind != "f" or array.dtype == float:
        return value
    return np.array([exact_operand(item) for item in array.flat], dtype=object).reshape(array.shape)


def _scalar(value: Any) -> Any:
    """Return a number of Python's, whose operators do not call NumPy again."""
    import numpy as np

    value = value[()] if isinstance(value, np.ndarray) else value
    if isinstance(value, np.floating):
        return exact_operand(value)
    return value.item() if isinstance(value, np.generic) else value
