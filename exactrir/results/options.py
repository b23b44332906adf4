"""Saying that an option was given, and has no effect on this input."""

from exactrir.systems.origin import NO_ORIGIN, Note


def no_effect(why: str | None, **options: bool) -> tuple[Note, ...]:
    """Warn of each option that is marked as given, and return the report's rows.

    A `why` of None means that the options do have an effect. The rows belong to the result, not to
    its plant, which may go on to another analysis.
    """
    origin = NO_ORIGIN
    for name in (name for name, is_given in options.items() if is_given and why):
        flag = f"--{name.replace('_', '-')}" + f" ({name})" * ("_" in name)
        origin = origin.doubting(f"{flag} has no effect: {why}")
    return origin.notes
