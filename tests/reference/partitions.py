"""All set partitions, and the size rule in exact arithmetic."""

from fractions import Fraction
from functools import cache

TOLERANCE = Fraction(1, 10**9)


@cache
def set_partitions(count):
    """Every partition of ``range(count)``, as tuples of ascending tuples."""
    if count == 0:
        return [()]
    last = (count - 1,)
    return [
        (*blocks[:index], (*blocks, ())[index] + last, *blocks[index + 1 :])
        for blocks in set_partitions(count - 1)
        for index in range(len(blocks) + 1)
    ]


def is_within(rows, weights, low, high):
    size = sum(Fraction(weights[row]) for row in rows)

    def slack(bound):
        if any(weight != int(weight) for weight in weights):
            return TOLERANCE * Fraction(bound)
        # Whole weights allow only for the rounding of a bound that was computed in floats.
        return min(Fraction(bound) / 2**51, Fraction(1, 10**6))

    return (low is None or size >= Fraction(low) - slack(low)) and (
        high is None or size <= Fraction(high) + slack(high)
    )
