"""Measure by how much the images of some points contradict one another.

Let p be the image of v, and call v − p its normal. A projection has ⟨v − p, p′ − p⟩ ≤ 0 for every
other image p′, and a prox has the sum of two such inequalities. A breach is divided by the lengths
of the two factors, which makes it a length by which some image is off.
"""

from typing import Any

import numpy as np
from numpy.linalg import norm

from vip._native import Matrix, Vector


def breaches(images: Matrix, normals: Matrix, others: Matrix, theirs: Matrix | None) -> Vector:
    """Return each image's worst breach against the others.

    For a prox the others' normals count too, as they would be at the same step.
    """
    worst = []
    for p, normal in zip(images, normals, strict=True):
        chords, against = others - p, normal[np.newaxis] if theirs is None else normal - theirs
        reach = norm(chords, axis=1) + norm(against, axis=1)
        worst.append(greatest(np.sum(against * chords, axis=1) / reach))
    return np.array(worst)


def coarse_breaches(images: Matrix, normals: Matrix, steps: Vector, mixed: bool) -> Vector:
    """Do the same among many images, by matrix products, with each pair at its shorter step.

    Products round at the length of the images. So these should be measured from one of them, and
    no divisor is below a hundredth of the longest.
    """
    slopes = normals / steps[:, np.newaxis] if mixed else normals
    gains = slopes @ images.T
    gains -= gains.diagonal()[:, np.newaxis]
    if mixed:
        shorter = np.minimum.outer(steps, steps)
        gains, against = shorter * (gains + gains.T), shorter * _distances(slopes)
    else:
        against = norm(normals, axis=1, keepdims=True)
    floor = greatest(norm(images, axis=1)) / 100
    return greatest(gains / np.maximum(_distances(images) + against, floor))


def _distances(rows: Matrix) -> Matrix:
    gram = rows @ rows.T
    return np.sqrt(abs(np.add.outer(gram.diagonal(), gram.diagonal()) - 2 * gram))


def greatest(values: Vector | Matrix) -> Any:
    """Return the greatest value in each row, or 0, and pass over NaN."""
    return np.fmax.reduce(values, axis=-1, initial=0.0)
