"""How true figures differ from the quick estimate's, as a smooth function of the design: a Gaussian process."""

import numpy as np

from islandkit import Array

_LENGTHS = (0.2, 0.4, 0.8)  # over which the difference may change, where a range spans about 1


def _covariance(first: Array, second: Array, length: float) -> Array:
    """Matérn's, of order 5/2."""
    distance = np.sqrt(5 * np.square(first[:, None] - second).sum(axis=2)) / length
    return np.asarray((1 + distance + distance**2 / 3) * np.exp(-distance))


class Correction:
    def __init__(self, known: Array, differences: Array, usual_size: float, noise: float) -> None:
        """`usual_size` is how much the difference is taken to vary until a few designs tell.

        `noise` is the share of its variance that even the nearest designs do not have in common.
        """
        self._known, self._noise = known, noise
        self._length, self._inverse, self._mean, self._weights, self._variance = (
            1.0,
            np.zeros((0, 0)),
            0.0,
            differences,
            usual_size**2,
        )
        fits = [
            self._fit(differences, length, usual_size)
            for length in (_LENGTHS if len(known) > 2 * known.shape[1] else _LENGTHS[1:2])
            if len(known)
        ]
        if fits:
            _, self._length, self._inverse, self._mean, self._weights, self._variance = min(
                fits, key=lambda fit: fit[0]
            )

    def _fit(
        self, differences: Array, length: float, usual_size: float
    ) -> tuple[float, float, Array, float, Array, float]:
        """First comes how unlikely the differences are at this length."""
        count = len(differences)
        covariance = _covariance(self._known, self._known, length) + self._noise * np.eye(count)
        inverse = np.linalg.inv(covariance)
        mean = inverse.sum(axis=0) @ differences / inverse.sum()
        weights, doubt = inverse @ (differences - mean), min(2.0, (2 * min(self._known.shape[1], 4) / count) ** 4)
        variance = (doubt * usual_size**2 + weights @ (differences - mean)) / (doubt + count - 1)
        return count * np.log(variance) + np.linalg.slogdet(covariance)[1], length, inverse, mean, weights, variance

    def at(self, places: Array) -> tuple[Array, Array]:
        """The difference expected there, and its standard deviation."""
        covariance = _covariance(places, self._known, self._length)
        unknown = np.maximum(1 - ((covariance @ self._inverse) * covariance).sum(axis=1), 0)
        return self._mean + covariance @ self._weights, np.sqrt(self._variance * unknown)
