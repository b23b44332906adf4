"""The two ways a certificate fails, and the work budget that keeps a check from hanging."""

from contextvars import ContextVar

# One unit is about one multiplication of machine words, or a nanosecond or two.
BUDGET = 20_000_000_000
_OVERHEAD = 60

remaining_work: ContextVar[int] = ContextVar("remaining_work", default=BUDGET)


class Invalid(Exception):
    """A claim is false, or its proof does not establish it."""


class Malformed(Exception):
    """The certificate breaks the format, or is past the limits."""


def require(condition: bool, failure: str) -> None:
    if not condition:
        raise Invalid(failure)


def written(count: int) -> str:
    """Write a computed integer for a message. Python refuses to write out a long one."""
    if abs(count) < 10**18:
        return str(count)
    return f"about {'-' * (count < 0)}2^{count.bit_length() - 1}"


def spend(operations: int, bits: int = 0, other_bits: int = 0) -> None:
    """Pay in advance for multiplications (or divisions) of integers of these sizes."""
    left = remaining_work.get()
    left -= operations * (_OVERHEAD + (bits // 30 + 1) * (other_bits // 30 + 1))
    if left < 0:
        raise Malformed("the check is past the work limit; --effort raises it")
    remaining_work.set(left)


def reserve(count: int, bits: int) -> None:
    """Pay for holding these integers. The first 64 MB are free, and 350 MB is past the limit."""
    if (excess := (count * bits - 2**29) // 512) > 0:
        spend(1, excess, excess)
