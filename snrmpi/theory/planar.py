"""Exact solutions for a thin planar shock without losses (Drury 1983)."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.integrate import quad_vec
from scipy.special import comb

Diffusion = float | Callable[[float], float]


def _bromwich_rule(order: int = 18) -> tuple[np.ndarray, np.ndarray]:
    """Nodes and weights of f(t) ≈ Re Σ w F(z/t)/t, Euler summation along the Bromwich line.

    See Abate & Whitt (2006). The error is about 1e-9 of the largest value of f.
    """
    k = np.arange(2 * order + 1)
    taper = np.ones(len(k))
    taper[0] = 0.5
    taper[order:] = np.cumsum(comb(order, np.arange(order + 1)))[::-1] / 2**order
    return order * np.log(10) / 3 + 1j * np.pi * k, 10 ** (order / 3) * (-1) ** k * taper


def _evaluate(kappa: Diffusion, log_momentum: float) -> float:
    return kappa(np.exp(log_momentum)) if callable(kappa) else kappa


@dataclass(frozen=True)
class PlanarShock:
    """A thin shock into which gas flows at `speed`, with particles injected at momentum p₀.

    Each κ is a number or a function of p/p₀. Every `momentum` is p/p₀, and at least 1.
    Any consistent units will do.
    """

    speed: float
    compression: float
    kappa_upstream: Diffusion
    kappa_downstream: Diffusion

    def share_above(self, momentum: ArrayLike, time: float, *, burst: bool = False) -> np.ndarray:
        """The share of all injected particles, anywhere, above `momentum` at `time`.

        The source is steady from t = 0 on, or one burst at t = 0. With w = ln(p/p₀), the
        burst's share has the Laplace transform

            (1/s) exp(−∫₀^w 3/(V₁−V₂) (V₂ + V₁A₁ + V₂A₂) dw'),  A = (sqrt(1 + 4κs/V²) − 1)/2

        and the steady source's is its mean over time. The error is about 1e-9 of the share
        that is reached as t → ∞.
        """
        if not time > 0:
            raise ValueError(f"time must be positive, not {time}")
        nodes, weights = _bromwich_rule()
        s = nodes / time

        def loss_speed(w: float) -> np.ndarray:
            total = np.full(len(s), self._downstream_speed, dtype=complex)
            for speed, kappa in (
                (self.speed, self.kappa_upstream),
                (self._downstream_speed, self.kappa_downstream),
            ):
                kappa_s = _evaluate(kappa, w) * s
                total += 2 * kappa_s / (speed + np.sqrt(speed**2 + 4 * kappa_s))  # V·A
            return total

        transform = self._survival(momentum, loss_speed) / nodes ** (1 if burst else 2)
        return np.maximum((transform @ weights).real, 0)

    def shock_density(self, momentum: ArrayLike, time: float) -> np.ndarray:
        """Particles per length and per ln p at the shock, from a steady source of unit rate.

        The flux through a momentum is (V₁−V₂)/3 times this, and equals the burst's share.
        """
        return self.share_above(momentum, time, burst=True) / self._gain_speed

    def steady_shock_density(self, momentum: ArrayLike, escape_distance: float) -> np.ndarray:
        """`shock_density` as t → ∞, with a free-escape boundary a distance L upstream.

        n = 3/(V₁−V₂) exp(−∫₀^w 3/(V₁−V₂) (V₂ + V₁/(exp(V₁L/κ₁) − 1)) dw').
        """
        survival = self._survival(
            momentum, lambda w: self._downstream_speed + self._escape_speed(w, escape_distance)
        )
        return survival / self._gain_speed

    def steady_escape_rate(self, momentum: ArrayLike, escape_distance: float) -> np.ndarray:
        """The share of the source that crosses that boundary, per ln p: nV₁/(exp(V₁L/κ₁) − 1)."""
        density = self.steady_shock_density(momentum, escape_distance)
        return density * np.vectorize(self._escape_speed)(np.log(momentum), escape_distance)

    @property
    def _downstream_speed(self) -> float:
        return self.speed / self.compression

    @property
    def _gain_speed(self) -> float:
        return (self.speed - self._downstream_speed) / 3

    def _escape_speed(self, log_momentum: float, distance: float) -> float:
        depth = self.speed * distance / _evaluate(self.kappa_upstream, log_momentum)
        return self.speed * np.exp(-depth) / -np.expm1(-depth)

    def _survival(
        self, momentum: ArrayLike, loss_speed: Callable[[float], np.ndarray | float]
    ) -> np.ndarray:
        """exp(−∫₀^w loss_speed/gain_speed dw') at each momentum."""
        momentum = np.asarray(momentum, dtype=float)
        if not np.all(momentum >= 1 - 1e-9):  # a bin edge at p₀ may be rounded down
            raise ValueError("momentum is p/p₀ and must be at least 1")
        ends, place = np.unique(np.log(momentum).ravel(), return_inverse=True)
        pieces = [
            quad_vec(lambda w: loss_speed(w) / self._gain_speed, start, end, epsrel=1e-10)[0]
            if end > start
            else 0 * loss_speed(0)
            for start, end in zip([0, *ends[:-1]], ends, strict=True)
        ]
        depth = np.cumsum(pieces, axis=0)[place]
        return np.exp(-depth).reshape(momentum.shape + depth.shape[1:])
