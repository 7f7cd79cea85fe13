"""Measure by how much the images of some points contradict one another.

Let p be the image of v, and call v − p its normal. A projection has ⟨v − p, p′ − p⟩ ≤ 0 for every
other image p′, and a prox has the sum of two such inequalities. A breach is divided by the lengths
of the two factors, which makes it a length by which some image is off.
"""

import numpy as np
from numpy.linalg import norm

from vip._native import Matrix, Vector


def breaches(points: Matrix, images: Matrix, *, of_a_prox: bool) -> Vector:
    """Return each image's worst breach against the others."""
    normals = points - images
    return breaches_against(images, normals, images, normals if of_a_prox else None)


def breaches_against(
    images: Matrix, normals: Matrix, others: Matrix, theirs: Matrix | None
) -> Vector:
    """For a prox the others' normals count too, as they would be at the same step."""
    worst = []
    for p, normal in zip(images, normals, strict=True):
        chords, against = others - p, normal[np.newaxis] if theirs is None else normal - theirs
        reach = norm(chords, axis=1) + norm(against, axis=1)
        worst.append(greatest(np.sum(against * chords, axis=1) / reach))
    return np.array(worst)


def greatest(values: Vector) -> float:
    """Return the greatest value, or 0, and pass over NaN."""
    return float(np.fmax.reduce(values, initial=0.0))
