"""Making a test prove that it met the cases that its conditions guard.

An assertion under an `if`, in a loop or after an early return may never run. Call `met` beside it,
and name the case in `must_meet`, above `given`. An `example` keeps a rare case from being luck.
"""

from functools import wraps

_met = set()


def met(case):
    _met.add(case)


def must_meet(*cases):
    def decorate(test):
        @wraps(test)
        def checked(*arguments, **keywords):
            _met.clear()
            test(*arguments, **keywords)
            assert set(cases) <= _met, f"no example met {set(cases) - _met}"

        return checked

    return decorate
