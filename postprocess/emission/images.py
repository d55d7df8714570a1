"""Rings on the sky as a FITS image."""

from __future__ import annotations

from typing import NamedTuple

import astropy.units as u
import numpy as np
from astropy.io import fits
from astropy.table import QTable
from astropy.wcs import WCS
from scipy.ndimage import gaussian_filter

from snrmpi.constants import EV

from .sky import Rings

AZIMUTHS = np.linspace(0, np.pi, 91)
_MARGIN = 1.1
_OUTSIDE = 1e-3  # the share of the light that may fall beyond the frame
_ROUNDING = 1e-14
_FWHM = np.sqrt(8 * np.log(2))


class View(NamedTuple):
    """Angles are in radians, but for the position."""

    position: tuple[float, float]  # ICRS, in degrees
    pixels: int
    beam: float  # full width at half maximum
    position_angle: float  # of the north pole, from north through east


def _disc_in_pixels(radius: float, edges: np.ndarray) -> np.ndarray:
    """(y, x): a centred disc's exact area within each pixel, so thin rims keep their flux."""

    def under_arc(x: np.ndarray) -> np.ndarray:
        return (x * np.sqrt(radius**2 - x**2) + radius**2 * np.arcsin(x / radius)) / 2

    side = np.minimum(abs(edges), radius)
    x, y = side[None], side[:, None]
    leaves = np.sqrt(radius**2 - y**2)  # where the arc drops below y
    quadrant = np.where(x <= leaves, x * y, leaves * y + under_arc(x) - under_arc(leaves))
    return np.diff(np.diff(quadrant * np.outer(np.sign(edges), np.sign(edges)), axis=0), axis=1)


def _painted(
    rings: Rings, around: np.ndarray | None, edges: np.ndarray, position_angle: float
) -> np.ndarray:
    """(light or its error, y, x), in each pixel. East is to the left."""
    centres = (edges[1:] + edges[:-1]) / 2
    turn = np.arctan2(-centres[None], centres[:, None]) - position_angle
    azimuth = np.arccos(np.cos(turn))
    planes, within = np.zeros((2, *azimuth.shape)), np.zeros(azimuth.shape)
    areas, total = np.pi * np.diff(rings.edges**2), rings.total
    for ring, radius in enumerate(rings.edges[1:]):
        disc = _disc_in_pixels(radius, edges)
        share = np.where(disc - within > _ROUNDING * radius**2, disc - within, 0) / areas[ring]
        if around is not None and total[ring] > 0:
            share = share * np.interp(azimuth, AZIMUTHS, around[ring] / total[ring])
        planes += share * np.array([total[ring], rings.error[ring]])[:, None, None]
        within = disc
    return planes


def image(
    rings: Rings, around: np.ndarray | None, shock_radius: float, distance: float, view: View
) -> fits.HDUList:
    """E² dN/dE per steradian, and its error. `around` is by (ring, one of `AZIMUTHS`)."""
    enclosed = np.cumsum(rings.total)
    reach = rings.edges[1 + np.searchsorted(enclosed, (1 - _OUTSIDE) * enclosed[-1])]
    half_width = _MARGIN * max(reach, shock_radius) + 1.5 * view.beam * distance
    edges = np.linspace(-half_width, half_width, view.pixels + 1)
    pixel = 2 * half_width / view.pixels / distance
    planes = _painted(rings, around, edges, view.position_angle)
    planes *= EV / (4 * np.pi * distance**2 * pixel**2)
    width = view.beam / _FWHM / pixel
    planes = gaussian_filter(planes, (0, width, width), mode="constant")

    frame = WCS(naxis=2)
    frame.wcs.ctype, frame.wcs.cunit = ["RA---TAN", "DEC--TAN"], ["deg", "deg"]
    frame.wcs.radesys, frame.wcs.crval = "ICRS", view.position
    frame.wcs.crpix = [(view.pixels + 1) / 2] * 2
    frame.wcs.cdelt = np.degrees([-pixel, pixel])
    header = frame.to_header()
    header["BUNIT"] = ("erg s-1 cm-2 sr-1", "E^2 dN/dE per solid angle")
    if view.beam:
        header.update(BMAJ=np.degrees(view.beam), BMIN=np.degrees(view.beam), BPA=0.0)
    return fits.HDUList(
        [fits.PrimaryHDU(planes[0], header), fits.ImageHDU(planes[1], header, name="ERROR")]
    )


def describe(header: fits.Header, name: str, spectrum: QTable) -> None:
    """Add the run, and what the one row of its spectrum says of the whole image."""
    row, settings = spectrum[0], spectrum.meta
    header["OBJECT"] = name.encode("unicode_escape").decode()  # FITS is ASCII
    header["ENERGY"] = (row["energy"].to_value(u.eV), "[eV] photon energy")
    header["FREQ"] = (row["energy"].to_value(u.Hz, u.spectral()), "[Hz] the same")
    header["AGE"] = (u.Quantity(settings["time"]).to_value(u.yr), "[yr]")
    header["DISTANCE"] = (u.Quantity(settings["distance"]).to_value(u.pc), "[pc]")
    header["E2DNDE"] = (row["e2dnde"].value, "[erg s-1 cm-2] of the whole remnant")
    header["NOISY"] = (bool(row["noisy"]), "too few particles radiate")
    header["COMPLETE"] = (not row["incomplete"], "the run has all the particles needed")
    for warning in settings["warnings"]:
        header.add_comment(warning)
