"""Wardrop's traffic equilibrium by route flows, with routes added as they are needed."""

import numpy as np

from vip._engine.checks import number
from vip._solve import solve
from vip.problems._problem import Vector
from vip.problems._traffic_network import Network, city
from vip.problems._traffic_routes import Pools, Quickest, Routes, least_in_use, renew
from vip.sets import Simplices

__all__ = ["Network", "Routes", "assign", "city"]

_MOST_ROUNDS = 200


def assign(network: Network, gap: float = 1e-6) -> tuple[Routes, list[float]]:
    """Find route flows at which nobody has a quicker route.

    Parameters
    ----------
    network : Network
    gap : float, default 1e-6
        The relative gap to reach, at least 1e-12. It is the share of all time on the roads that
        would be saved if every trip took its quickest route, and no road's time changed.

    Returns
    -------
    routes : Routes
        The routes with their flows, and the volume on each road.
    gaps : list of float
        The relative gap at the start, and after each round.

    Raises
    ------
    ValueError
        If some trip has no route.
    RuntimeError
        If 200 rounds do not reach the gap.

    Examples
    --------
    >>> from vip.problems import traffic
    >>> routes, gaps = traffic.assign(traffic.city(10))
    >>> gaps[-1] <= 1e-6
    True
    """
    gap = number("gap", gap, 1e-12, ends="[)")
    trips, empty = np.arange(len(network.trips)), np.zeros(len(network.roads))
    quickest = Quickest(network, network.times(empty))
    routes = Routes(trips, quickest.routes(trips), network.demand)
    gaps = []
    for _ in range(_MOST_ROUNDS):
        times = network.times(routes.volume)
        quickest = Quickest(network, times)
        spent = float(routes.volume @ times)
        least = float(network.demand @ quickest.times)
        gaps.append(1 - least / spent if spent else 0.0)
        if gaps[-1] <= gap:
            return routes, gaps
        # A route that saves much less than the mean can wait for a later round.
        worth_it = quickest.times < (1 - 0.3 * gaps[-1]) * least_in_use(routes, times)
        routes = renew(routes, trips[worth_it], quickest.routes(trips[worth_it]))
        routes = _balance(network, routes)
    raise RuntimeError(f"the gap is still {gaps[-1]:.2g} after {_MOST_ROUNDS} rounds")


def _balance(network: Network, routes: Routes) -> Routes:
    """Move the flows most of the way to an equilibrium on the listed routes."""
    pools = Pools(routes)
    D, D_T = pools.detours, pools.detours.T
    fixed = routes.volume - D_T @ pools.flow
    unit = pools.units(network.slopes(routes.volume))
    C, s = Simplices(pools.sizes, pools.totals / unit), unit.repeat(pools.sizes)

    def F(y: Vector) -> Vector:
        return s * (D @ network.times(fixed + D_T @ (s * y)))

    y = pools.flow / s
    residual = float(np.linalg.norm(y - C.project(y - F(y))))
    result = solve(F, C, y, tol=residual / 10)
    return pools.share_out(s * result.x, network.demand)
