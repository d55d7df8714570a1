"""Vectors of three and their matrices, as tuples that stay in registers."""

import numpy as np

from ..jit import inline

Vector = tuple[float, float, float]
Matrix = tuple[Vector, Vector, Vector]  # by rows


@inline
def load(array: np.ndarray, row: int) -> Vector:
    return array[row, 0], array[row, 1], array[row, 2]


@inline
def store(array: np.ndarray, row: int, a: Vector) -> None:
    array[row, 0], array[row, 1], array[row, 2] = a


@inline
def load_matrix(array: np.ndarray, place: int) -> Matrix:
    rows = array[place]
    return load(rows, 0), load(rows, 1), load(rows, 2)


@inline
def store_matrix(array: np.ndarray, place: int, m: Matrix) -> None:
    rows = array[place]
    store(rows, 0, m[0])
    store(rows, 1, m[1])
    store(rows, 2, m[2])


@inline
def plus(a: Vector, b: Vector) -> Vector:
    return a[0] + b[0], a[1] + b[1], a[2] + b[2]


@inline
def minus(a: Vector, b: Vector) -> Vector:
    return a[0] - b[0], a[1] - b[1], a[2] - b[2]


@inline
def times(a: Vector, b: Vector) -> Vector:
    return a[0] * b[0], a[1] * b[1], a[2] * b[2]


@inline
def scaled(factor: float, a: Vector) -> Vector:
    return factor * a[0], factor * a[1], factor * a[2]


@inline
def dot(a: Vector, b: Vector) -> float:
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]


@inline
def apply(m: Matrix, a: Vector) -> Vector:
    return dot(m[0], a), dot(m[1], a), dot(m[2], a)


@inline
def combine(weights: Vector, m: Matrix) -> Vector:
    """The weighted sum of the rows."""
    return plus(plus(scaled(weights[0], m[0]), scaled(weights[1], m[1])), scaled(weights[2], m[2]))


@inline
def plus_diagonal(m: Matrix, a: Vector) -> Matrix:
    return (
        (m[0][0] + a[0], m[0][1], m[0][2]),
        (m[1][0], m[1][1] + a[1], m[1][2]),
        (m[2][0], m[2][1], m[2][2] + a[2]),
    )


@inline
def _cross(a: Vector, b: Vector) -> Vector:
    return a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]


@inline
def inverted(m: Matrix) -> Matrix:
    a, b, c = _cross(m[1], m[2]), _cross(m[2], m[0]), _cross(m[0], m[1])
    factor = 1 / dot(m[0], a)
    return (
        scaled(factor, (a[0], b[0], c[0])),
        scaled(factor, (a[1], b[1], c[1])),
        scaled(factor, (a[2], b[2], c[2])),
    )
