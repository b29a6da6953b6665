"""A default that gives way: the code may depart from it, but obeys the same number if it is given."""


class NotGiven(float):
    """The value of such a number, where the user has left it out."""


def if_given(value: float) -> float | None:
    """The user's own value, or None."""
    return None if isinstance(value, NotGiven) else value
