"""A smooth function through known points, with its uncertainty (Rasmussen and Williams 2006, chapters 2 and 5).

Places are arrays by point, phase and feature. Costs add up over the phases, and so does the covariance.
"""

from dataclasses import dataclass

import numpy as np
from scipy.linalg.lapack import dtrtri
from scipy.spatial.distance import cdist

from islandkit import Array

_LEAST_NOISE, _MOST_NOISE = np.log(1e-9), np.log(0.1)  # as shares of the variance
_JOINT_WEIGHT = 0.1  # of what the phases do together


def _covariance(first: Array, second: Array, lengths: Array) -> Array:
    """Matérn's, of order 5/2. It is 1 between equal places."""
    phases = first.shape[1]
    distance = np.array([cdist(first[:, at] / lengths, second[:, at] / lengths) for at in range(phases)]) * np.sqrt(5)
    each = (1 + distance + distance**2 / 3) * np.exp(-distance)
    return np.asarray(each[0] if phases == 1 else (1 - _JOINT_WEIGHT) * each.mean(0) + _JOINT_WEIGHT * each.prod(0))


@dataclass(frozen=True)
class GaussianProcess:
    places: Array
    settings: Array  # logarithms: each feature's length, and then the noise
    mean: float
    weights: Array
    whitening: Array  # the inverse of the covariance's Cholesky factor
    variance: float
    misfit: float  # minus twice the logarithm of the likelihood, with that of the settings

    @classmethod
    def through(
        cls, places: Array, values: Array, settings: Array, usual: float, usual_weight: float = 1e-3
    ) -> "GaussianProcess":
        """`usual` is how much the values are taken to vary, which counts like `usual_weight` points."""
        count = len(values)
        covariance = _covariance(places, places, np.exp(settings[:-1])) + np.exp(settings[-1]) * np.eye(count)
        factor = np.linalg.cholesky(covariance)
        whitening = dtrtri(factor, lower=1)[0]
        ones, white = whitening.sum(axis=1), whitening @ values
        mean = ones @ white / (ones @ ones)
        white = white - mean * ones
        variance = (usual_weight * usual**2 + white @ white) / (usual_weight + count - 1)
        misfit = count * np.log(variance) + 2 * np.log(np.diag(factor)).sum() + np.square(settings[:-1]).sum()
        return cls(places, settings, float(mean), whitening.T @ white, whitening, float(variance), float(misfit))

    @classmethod
    def fitted(cls, places: Array, values: Array, settings: Array | None, usual: float) -> "GaussianProcess":
        """Moves each setting a step towards the likeliest. Given the last fit's, they follow new points."""
        first = np.append(np.zeros(places.shape[2]), np.log(1e-6))
        best = cls.through(places, values, first if settings is None else settings, usual)
        strides = np.diag([*[0.4] * places.shape[2], 1.5])
        for stride in np.tile(strides, (3 if settings is None else 1, 1)):
            for tried in (best.settings + stride, best.settings - stride):
                tried[-1] = np.clip(tried[-1], _LEAST_NOISE, _MOST_NOISE)
                if (other := cls.through(places, values, tried, usual)).misfit < best.misfit:
                    best = other
                    break
        return best

    @property
    def noise(self) -> float:
        """The standard deviation of what even the nearest places do not have in common."""
        return float(np.sqrt(self.variance * np.exp(self.settings[-1])))

    def at(self, places: Array) -> tuple[Array, Array]:
        """The value that is expected there, and its standard deviation, without the noise."""
        covariance = _covariance(places, self.places, np.exp(self.settings[:-1]))
        unknown = np.maximum(1 - np.square(covariance @ self.whitening.T).sum(axis=1), 0)
        return self.mean + covariance @ self.weights, np.sqrt(self.variance * unknown)
