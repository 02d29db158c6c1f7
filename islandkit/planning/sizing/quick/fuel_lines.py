"""The least cost of running several gensets together, where their fuel tables bend either way."""

import numpy as np

from islandkit import Array


def together(one: Array, other: Array) -> Array:
    """Each has lines for MW, and for the cost and the litres of an hour, and is straight between its columns.

    At the least cost, one of the two sits at a corner of its line. So the answer is the lowest of all such shifts.
    """
    shifted = [line + corner[:, None] for line, corners in ((one, other), (other, one)) for corner in corners.T]

    def at(output_mw: Array, figure: int) -> Array:
        """By shift and output."""
        is_reached = [(line[0, 0] - 1e-11 <= output_mw) & (output_mw <= line[0, -1] + 1e-11) for line in shifted]
        return np.where(is_reached, [np.interp(output_mw, line[0], line[figure]) for line in shifted], 1e99)

    corners_mw = np.unique(np.round(one[0][:, None] + other[0], 12))
    # Between two corners, the lowest line on the left may cross the lowest on the right.
    costs, spans = at(corners_mw, 1), np.arange(len(corners_mw) - 1)
    left, right = np.where(np.maximum(costs[:, :-1], costs[:, 1:]) < 1e99, [costs[:, :-1], costs[:, 1:]], 1e99)
    first, last = np.argmin(left + 1e-6 * right, axis=0), np.argmin(right + 1e-6 * left, axis=0)
    ahead, behind = left[last, spans] - left[first, spans], right[first, spans] - right[last, spans]
    share = np.clip(ahead / np.maximum(ahead + behind, 1e-300), 0, 1)
    output_mw = np.unique(np.round([*corners_mw, *(corners_mw[:-1] + share * np.diff(corners_mw))], 12))
    lowest, points = at(output_mw, 1).argmin(axis=0), np.arange(len(output_mw))
    found = np.array([output_mw, at(output_mw, 1)[lowest, points], at(output_mw, 2)[lowest, points]])
    slopes = np.diff(found[1]) / np.diff(output_mw)
    return found[:, np.r_[True, ~np.isclose(slopes[1:], slopes[:-1], rtol=1e-6), True][: len(output_mw)]]
