"""Closed forms that several solvers are held to."""

from scipy.special import gammainc

from compute.constants import MU_0


def central_loop(resistivity, radius, time):
    """Ward and Hohmann's central-loop response, in a form that does not cancel."""
    return 3 * resistivity / radius**3 * gammainc(2.5, radius**2 * MU_0 / (4 * resistivity * time))
