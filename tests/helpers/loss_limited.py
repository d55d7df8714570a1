"""Electrons at a steady planar shock with synchrotron losses and Bohm diffusion, on a grid.

With p in injection momenta, u = ln p, x in κ₁(1)/V₁ and t in κ₁(1)/V₁², the density n(x, u) obeys

    ∂/∂x (Vn − κ ∂n/∂x) + ∂/∂u [((V₁ − V₂) δ(x)/3 − bp) n] = δ(x) δ(u),    κ ∝ p/B,  b ∝ B².

It shares nothing with the particle solver.
"""

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import spsolve


def _falling_flux(cells):
    """Differences of a flux that runs towards lower u, taken at the faces to third order."""
    at_lower_face = sparse.diags([1 / 3, 5 / 6, -1 / 6], [-1, 0, 1], (cells + 1, cells)).tocsr()
    return at_lower_face[:-1] - at_lower_face[1:]


def steady_shock_density(loss_rate, field_jump=1.0, compression=4.0, per_e_fold=20):
    """u, and n(0, u) for a unit rate of injection. `loss_rate` is b upstream."""
    top = 0.5 * np.log(1 / loss_rate) + 0.3  # five times the cut-off, or more
    step = 1 / per_e_fold
    u = step * np.arange(-per_e_fold, top * per_e_fold)
    depth = 0.05 / field_jump * np.sinh(np.arange(0, top + np.log(4e3 * field_jump), 2 * step))
    x, shock = np.append(-depth[:0:-1], depth), len(depth) - 1

    # Between the nodes, Scharfetter and Gummel's flux: from_left n_i − from_right n_(i+1).
    width, behind = np.diff(x)[:, None], (x[1:] > 0)[:, None]
    speed, field = np.where(behind, 1 / compression, 1), np.where(behind, field_jump, 1)
    from_left = speed / -np.expm1(-speed * width * field / np.exp(u))
    left, right = from_left.ravel(), (from_left - speed).ravel()
    diagonal = np.append(left, np.full(len(u), 1 / compression)) + np.append(0 * u, right)
    transport = sparse.diags([-left, diagonal, -right], [-len(u), 0, len(u)])

    half = (loss_rate * field**2 * width / 2).ravel()
    falling = _falling_flux(len(u)) / step
    losses = sparse.kron(
        sparse.diags(np.append(half, 0) + np.append(0, half)), falling @ sparse.diags(np.exp(u))
    )
    on_shock = 1.0 * (np.arange(len(x)) == shock)
    gains = sparse.kron(sparse.diags(on_shock * (1 - 1 / compression) / 3), falling[::-1, ::-1])

    source = np.outer(on_shock, (u == 0) / step)
    density = spsolve((transport + losses + gains).tocsc(), source.ravel())
    return u, density.reshape(source.shape)[shock]
