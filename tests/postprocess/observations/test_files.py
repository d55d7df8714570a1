"""Flux points as journals, spreadsheets and people write them."""

import gzip
from itertools import count

import astropy.units as u
import numpy as np
import pytest

from snrmpi.errors import InputError
from snrmpi_post.observations import SED

pytestmark = pytest.mark.quick
RADIO = "frequency [GHz],flux [Jy],flux_error [Jy]\n1,50,5\n5,20,2\n10,<8,\n"
RULE = "-" * 70
JOURNAL = f"""Title: A remnant
Table: Flux densities
{"=" * 70}
Byte-by-byte Description of file: table1.txt
{RULE}
 Bytes Format Units  Label  Explanations
{RULE}
  1- 5  I5    MHz    Freq   Frequency
     7  A1    ---    l_S    [<] Limit flag on S
  8-12  F5.0  mJy    S      Flux density
 14-18  F5.2  Jy     e_S    ?=-9.99 Error on S
 20-26  A7    ---    Tel    Telescope
{RULE}
 1000  50000  5.00 VLA B
 5000  20000  2.00 VLA A
10000 < 8000 -9.99 ATCA
{RULE}
"""
IPAC = """\\cl=0.9
| nu    | Fnu   | Fnu_unc | upper_limit |
| float | float | float   | int         |
| GHz   | Jy    | Jy      |             |
  1       50      5         0
  5       20      2         0
  10      8       null      1
"""
ECSV = """# %ECSV 1.0
# ---
# delimiter: ','
# datatype:
# - {name: Freq, unit: GHz, datatype: float64}
# - {name: Flux Density, unit: Jy, datatype: float64}
# - {name: Uncertainty, unit: Jy, datatype: float64}
# - {name: is_ul, datatype: bool}
Freq,Flux Density,Uncertainty,is_ul
1,50,5,False
5,20,2,False
10,8,,True
"""


@pytest.mark.parametrize(
    "text",
    [
        RADIO,
        RADIO.replace(",", ";").replace("50;5", "50,0;5,0"),
        RADIO.upper(),
        "Radio points, 2020\n\n" + RADIO.replace("\n", "\r\n"),
        RADIO.encode("utf-16"),
        gzip.compress(RADIO.encode(), mtime=0),
        "# ν (GHz)  S_ν (Jy)\n1 50 ± 5\n5 20 +/- 2\n10 < 8\n",
        "freq_mhz,flux_mjy,flux_err_mjy,is_ul\n1e3,5e4,5e3,no\n5e3,2e4,2e3,no\n1e4,8e3,0,yes\n",
        "Freq (GHz) Flux density (Jy) Error (%) Upper limit (Jy)\n1 50 10 -\n5 20 10 -\n10 - - 8\n",
        "nu,S,e_S,l_S,Ref\nGHz,Jy,Jy,,\n1,50,5,,A\n5,20,2,,B\n10,8,,<,C\n",
        "tel,band,ref,array,nu/GHz,S/Jy,dS/Jy\nx,L,a,B,1,50,5\nx,C,a,B,5,20,2\nx,X,a,B,10,<8,\n",
        "# 1 nu [GHz]\n# 2 flux [Jy]\n# 3 flux_error [Jy]\n# 4 ul\n1 50 5 0\n5 20 2 0\n10 8 0 1\n",
        "log nu [Hz],νFν [10^-13 erg/cm2/s],err [1e-16 W/m2]\n9,5,.5\n9.69897,10,1\n10,<8,\n",
        "wavelength [cm],Stokes I [Jy],rms [Jy]\n29.9792,50,5\n5.99585,20,2\n2.99792,<8,\n",
        "nu [GHz];S [Jy];Stat. error [Jy];95% UL [Jy]\n1;50;5;\n5;20;2;\n10;;;8\n",
        ",nu [GHz],S [Jy],err [Jy],type\n0,1,50,5,det\n1,5,20,2,det\n2,10,8,,UL\n",
        "```\nnu [GHz],S [Jy],err [Jy],detected\n1,50,5,True\n5,20,2,True\n10,8,,False\n```",
        JOURNAL,
        JOURNAL.replace(" 5000  20000  2.00 VLA A", "5000 = 20000 2.00 VLA"),
        IPAC,
        IPAC.replace("  5       20", "  5    20"),
        IPAC.encode("utf-8-sig"),
        ECSV,
        ("\n" + ECSV + ",,,\n").replace("\n", "\r\n").encode("utf-16"),
    ],
    ids=count(),
)
def test_radio_tables_work_as_they_are(read, text):
    points = read(text)
    assert u.allclose(points["e_ref"].to(u.GHz, u.spectral()), [1, 5, 10] * u.GHz)
    assert u.allclose(points["e2dnde"][:2], [5e-13, 1e-12] * SED)
    assert u.allclose(points["e2dnde_errp"][:2], [5e-14, 1e-13] * SED)
    assert u.allclose(points["e2dnde_ul"][2], 8e-13 * SED)
    assert list(points["is_ul"]) == [False, False, True]
    assert points.meta["notes"] == []


@pytest.mark.parametrize(
    ("heading", "cell"),
    [
        ("flux [photons/cm2/s/keV]", 0.75),
        ("dN/dE (ph cm⁻² s⁻¹ MeV⁻¹)", 750),
        ("E^2 dN/dE [keV2/(cm2 s keV)]", 3),
        ("flux [keV/(cm2 s keV)]", 1.5),
        ("flux [erg/(cm2 s keV)]", 1.5 * 1.602177e-9),
        ("E dN/dE [1/(cm2 s)]", 1.5),
        ("flux_keV_cm2_s", 3),
        ("F_lambda [keV/(cm2 s Å)]", 3 / 6.19921),
        ("log10(E2dNdE) [keV/(cm2 s)]", np.log10(3)),
    ],
)
def test_forms_of_a_flux(read, heading, cell):
    points = read(f"E [keV],{heading}\n2,{cell}\n")
    assert u.allclose(points["e2dnde"], 3 * u.Unit("keV/(cm2 s)"))


def test_uneven_errors(read):
    for header in ("S [Jy],e_S [Jy],E_S [Jy]", "flux [Jy],err- [Jy],err+ [Jy]"):
        (point,) = read(f"nu [GHz],{header}\n1,100,10,20\n")
        assert u.allclose([point["e2dnde_errn"], point["e2dnde_errp"]], [1e-13, 2e-13] * SED)
    (point,) = read("nu [GHz],log S [Jy],error\n1,2,1\n")
    assert u.allclose([point["e2dnde_errn"], point["e2dnde_errp"]], [9e-13, 9e-12] * SED)


@pytest.mark.parametrize(
    ("text", "note"),
    [
        (RADIO.replace("<", ">"), "line 4: left out, as a lower limit"),
        (RADIO.replace("20", "-999"), "line 3: left out: there is no flux"),
        (RADIO.replace("flux_error [Jy]", "flux_error"), "has no unit, and is taken in Jy"),
        (RADIO.replace("flux_error", "scatter"), "not used: scatter"),
        ("age_yr,nu_GHz,S_Jy\n1,1,5\n2,1,6\n2,2,4\n", "column age_yr varies"),
        ("nu [GHz],S [Jy],flag\n1,5,0\n2,4,1\n", "not used: flag"),
        ("nu [GHz],S [Jy],err [Jy],rms [Jy]\n1,5,2,1\n", "rms is used only where err is empty"),
        ("nu [GHz],S [Jy],err [Jy],is_ul\n1,5,2,1\n", "line 2: there is no column of limits"),
        ("name,nu [GHz],S [Jy]\nA,1,5\nB,1,6\nB,2,4\n", "taken as one source"),
        ("e_min [keV],e_max [keV],flux [erg/cm2/s]\n2,10,1e-11\n", "needs the columns eflux"),
    ],
)
def test_notes(read, text, note):
    assert note in "\n".join(read(text).meta["notes"])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "is empty"),
        ("energy,flux\n1,2\n", "column energy is in no unit"),
        ("1 2\n3 4\n", "columns need names"),
        ("r [pc],T [K]\n1,2\n", "needs a column of energy"),
        ("E [TeV],T [K]\n1,2\n", "needs one column of flux"),
        (RADIO.replace("Jy", "Crab"), "'Crab', which is not a known unit"),
        (RADIO.replace("1,50", "#REF!,50"), "line 2: '#REF!' in column frequency"),
        (RADIO.replace("20,2", "20,2a"), "line 3: '2a' in column flux_error"),
        (RADIO.replace("20,2", "2.0±0.2e1,"), "line 3: .* is ambiguous"),
        ("E [TeV],flux x 1e12 [erg/cm2/s]\n1,2\n", "any factor in its unit"),
        (RADIO + RADIO, "line 5: 'frequency"),
        (ECSV.replace("5,20", "#DIV/0!,20"), "row 2: '#DIV/0!' in column Freq"),
        (ECSV.replace("5,20,2", "5,20"), "has 3 values where 4 are declared"),
        (ECSV.replace("Freq,Flux Density", "Flux Density,Freq"), "not valid ECSV: column names"),
        (IPAC.replace("  5       20      2 ", "  5    20"), "row 2: .* is not aligned"),
        ("# %ECSV 1.0\n# ---\n# {\n1", "not valid ECSV"),
        ("|a|\n", "is empty"),
        (b"SIMPLE  =" + b" " * 100, "not valid FITS"),
        ("<VOTABLE><TABLE>", "not valid VOTable"),
        ('<VOTABLE><STREAM href="rows.bin"/></VOTABLE>', "data elsewhere"),
        (gzip.compress(RADIO.encode(), mtime=0)[:30], "damaged gzip"),
        (gzip.compress(b" " * 3_000_000, mtime=0), "unpacks to more than the limit"),
    ],
    ids=count(),
)
def test_refusals(read, text, message):
    with pytest.raises(InputError, match=f"points.dat: .*{message}"):
        read(text)
