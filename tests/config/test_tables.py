"""Density tables, in the forms that spreadsheets and scripts save."""

import gzip
import subprocess
import sys
from pathlib import Path

import pytest
from astropy.table import QTable

from snrmpi.config import InputError, dump_config, limits, load_config, parse_config
from snrmpi.constants import PARSEC

INPUT = """
flow: {ambient: {kind: table, file: ma densité.csv}}
field: {strength: 10 uG}
time: {end: 1 kyr}
"""
CLEAN = "radius [pc],density [g/cm3]\n0.5,2.34e-26\n2,2.34e-26\n2,4.68e-24\n"
ROWS = CLEAN.partition("\n")[2]
UNITS = ["flow.ambient.radius_unit=pc", "flow.ambient.density_unit=g/cc"]


@pytest.fixture
def load(tmp_path):
    def load(table, settings=(), encoding="utf-8"):
        (tmp_path / "ma densité.csv").write_bytes(table.encode(encoding))
        (tmp_path / "input.yaml").write_text(INPUT, encoding="utf-8")
        return load_config(tmp_path / "input.yaml", settings)

    return load


def assert_is_the_bubble(config):
    assert config.flow.ambient.radius == (0.5 * PARSEC, 2 * PARSEC, 2 * PARSEC)
    assert config.flow.ambient.density == (2.34e-26, 2.34e-26, 4.68e-24)


@pytest.mark.parametrize(
    "table",
    [
        CLEAN,
        *(CLEAN.replace(",", separator) for separator in [";", "\t", " ", " | ", ", ", "\t\t"]),
        CLEAN.replace(",", ";").replace(".", ","),
        CLEAN.replace(",", "\t").replace(".", ","),
        CLEAN.replace("\n", ",,\r\n,,,\r\n"),
        CLEAN.replace("e-", "D-").upper(),
        "sep=;\n" + CLEAN.replace(",", ";"),
        "Bubble of SN 1987A, model 2\n\n" + CLEAN + "\n# the end\n",
        "2024-01-05,12:00\n15 Msun, 3 Myr\n" + CLEAN,
        "E 1e51 3.5\n" + CLEAN.replace(",", " "),
        CLEAN.replace(",", " ").replace(".", ","),
        '"radius\n[pc]","density\n[g/cm3]",note\n' + ROWS.replace("\n", ',"see\nabove"\n'),
        CLEAN.replace("\n", ',"\n'),  # ditto marks
        "SN 1006\n" + CLEAN.replace(",", " "),
        "".join(
            f',"{line}"\n'.replace(",", '","').removeprefix('"') for line in CLEAN.splitlines()
        ),
        "# r (pc)  rho (g cm^-3)\n" + ROWS.replace(",", "  ").replace("\n", "  # a remark, here\n"),
        "# radius [pc], density [g/cm3]\n# made by hand, in haste\n" + ROWS,
        "r_pc,rho_g/cm3\n" + ROWS,
        "Radius in pc,Density / g cm-3\n" + ROWS,
        "radius,density\n[pc],[g/cm3]\n" + ROWS,
        "n_H [cm⁻³],T [K],R [kpc],note\n0.01,1e6,0.0005,wind\n0.01,,0.002\n2,1e4,0.002,shell\n",
        "radius [pc]  number density [/cc]\n2 2\n2 0.01\n.5 0.01\n",
        "R_PC,V_KMS,RHO_GCM3\n" + ROWS.replace(",", ",7,"),
        "r_pc n_cm3 volume_cm3\n0.5 0.01 1\n2 0.01 1\n2 2 1\n",
        "r [pc],n [cm-3],rho [g cm**-3]\n" + ROWS.replace(",", ",7,"),
        "r [1e-3 kpc],rho [10^-26 g/cm3]\n0.5,2.34\n2,2.34\n2,468\n",
        "r,rho\npc,10⁻²⁶ g cm⁻³\n0.5,2.34\n2,2.34\n2,468\n",
        "radius (pc) gas speed (km/s) mean gas density (g/cm3)\n" + ROWS.replace(",", " 7 "),
        "radius [pc]   zone number   rho [g/cm3]\n" + ROWS.replace(",", " 7 "),
        "# Column 1: radius (pc)\n# Column 2: density (g/cm3)\n" + ROWS.replace(",", " "),
        "3\n" + CLEAN,
        "r_pc,rho_cgs\n" + ROWS,
        "r rho T\npc g/cm3\n" + ROWS.replace(",", " ").replace("\n", " 1e4\n"),
        "| r [pc] | rho [g/cm3] |\n|--|--|\n| 0.5 | 2.34e-26 |\n| 2 | 2.34e-26 |\n| 2 | 4.68e-24 |",
        "0.5 pc, 0.01 cm^-3\n2pc, 2.34e-26 g/cc\n0.002 kpc, 2 cm^-3\n",
    ],
)
def test_forms(load, table):
    assert_is_the_bubble(load(table))


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252", "cp1251", "shift_jis"])
def test_encodings(load, encoding):
    title = "Bulle générée, пузырь, 泡".encode(encoding, "ignore").decode(encoding)
    assert_is_the_bubble(load(f"{title}\r\n{CLEAN}", encoding=encoding))


def test_stated_units(load):
    for table in (ROWS, "radius,density\n" + ROWS, "My bubble\n" + ROWS, CLEAN):
        assert_is_the_bubble(load(table, UNITS))


@pytest.mark.parametrize(
    "title", ["# Bubble model", "# Density profile", "# density vs radius", "# SN 1006", "3"]
)
def test_a_title_is_no_header(load, title):
    assert_is_the_bubble(load(f"{title}\n{ROWS.replace(',', ' ')}", UNITS))


@pytest.mark.parametrize(
    "header",
    [
        "log r [pc]  log n [cm-3]",
        "log10(r/pc) log10(n/cm^-3)",
        "r_log [pc] n_log10 [cm-3]",
        "lg_r_pc lg_n_cm3",
        "# logR (pc) log(n) [1/cm3]",
        "r [dex(pc)] n [dex(cm-3)]",
    ],
)
def test_logarithms(load, header):
    ambient = load(f"{header}\n-1 2\n1 -0.5\n").flow.ambient
    assert ambient.radius == pytest.approx([0.1 * PARSEC, 10 * PARSEC], rel=1e-13)
    assert ambient.density == pytest.approx([2.34e-22, 2.34e-24 / 10**0.5], rel=1e-13, abs=0)


@pytest.mark.parametrize("form", ["ascii.ecsv", "ascii.ipac", "ascii.mrt", "fits", "votable"])
@pytest.mark.parametrize("packed", [False, True])
def test_formats_as_astropy_writes_them(load, tmp_path, form, packed):
    columns = {"n": [1.0, 1, 200], "zone": ["wind", "wind", "shell"], "radius": [0.5, 2, 2]}
    QTable(columns, units={"n": "0.01 cm-3", "radius": "pc"}).write(tmp_path / "t", format=form)
    raw = (tmp_path / "t").read_bytes()
    assert_is_the_bubble(load((gzip.compress(raw) if packed else raw).decode("l1"), encoding="l1"))


def test_a_long_table_is_refused_before_its_cells_are_read(load, monkeypatch):
    monkeypatch.setattr("snrmpi.config.reading.density_table.split_number", None)
    with pytest.raises(InputError, match="10,001 rows, past the limit"):
        load("r [pc],n [cm-3]\n" + "1,1\n" * 10_001)
    monkeypatch.setattr("snrmpi.config.tables.formats.read_delimited", None)
    with pytest.raises(InputError, match="50,001 lines with numbers, past the limit"):
        load("r [pc],n [cm-3]\n" + "1,1\n" * 50_000)


def test_astropy_and_the_table_reader_load_only_when_needed():
    script = """
import sys
from snrmpi.config import load_config
load_config("inputs/ism_kB10.yaml")
assert not {"astropy", "snrmpi.config.tables"} & set(sys.modules)
load_config("inputs/wind_bubble.yaml")
assert "astropy.table" not in sys.modules
"""
    subprocess.run([sys.executable, "-c", script], check=True, cwd=Path(__file__).parents[2])


def test_number_densities_in_a_list_without_brackets(load):
    table = "{kind: table, radius: '0.5 pc, 2 pc, 2 pc', density: '0.01 /cc, 0.01 /cc, 2 /cc'}"
    assert_is_the_bubble(load("", [f"flow.ambient={table}"]))


def test_ecsv_as_astropy_writes_it(load, tmp_path):
    columns = {"n": [0.01, 0.01, 2], "radius": [0.5, 2, 2]}
    QTable(columns, units={"n": "cm-3", "radius": "pc"}).write(tmp_path / "table.ecsv")
    assert_is_the_bubble(load((tmp_path / "table.ecsv").read_text(), encoding="utf-16"))


def test_the_resolved_input_holds_the_table(load, tmp_path):
    rows = "".join(f"{n / 7},{1 + n / 3}\n" for n in range(limits.TABLE_ROWS))
    config = load("r [pc],n [cm-3]\n" + rows)
    (tmp_path / "ma densité.csv").unlink()
    assert len(dump_config(config)) < limits.FILE_BYTES
    assert parse_config(dump_config(config)) == config


@pytest.mark.parametrize(
    ("table", "advice"),
    [
        ("", "is empty"),
        ("radius [pc],density [g/cm3]\n", "no row"),
        (ROWS, "radius_unit"),
        (CLEAN.replace("g/cm3", "km/s"), "'km/s' is not a unit of density"),
        (CLEAN.replace("density", "log density"), "logarithms"),
        (CLEAN.replace(".", ","), "line 2: '0,5,2,34e-26' has 4 values"),
        ("r [pc];n [cm-3]\n1;1,500\n2;2,000\n", "line 2: density '1,500' has a comma"),
        ("r [pc];n [cm-3]\n1;1.500\n2,5;2\n", "line 3: radius '2,5' has a comma"),
        # A spoilt first row is not a title.
        (CLEAN.replace("0.5", ""), "line 2: radius ''"),
        (CLEAN.replace("0.5", "#N/A"), "line 2: radius '#N/A'"),
        (CLEAN.replace("0.5", "#DIV/0!"), "line 2: radius '#DIV/0!'"),
        (CLEAN.replace("0.5,2.34e-26", "0.5,"), "line 2"),
        (CLEAN.replace("4.68e-24", "NaN"), "line 4: density 'NaN' must be a finite"),
        (CLEAN.replace("4.68e-24", "0"), "line 4: density '0' must be above 0"),
        (CLEAN + "1,1e-24\n", "line 5: radius '1 pc' is out of order"),
        (CLEAN.replace("0.5", "-0.5"), "line 2: radius '-0.5' must not be negative"),
        ('"r\n[pc]",n [cm-3]\n1,2\n2,0\n', "line 4: density '0'"),
        ("r [pc],n [cm-3]\n1,2 500\n", "line 2: density '2 500'"),
        ("2\n1 7 3e-24\n2 8 2e-24\n", "its 3 columns need names"),
        ("time speed\n1 7\n2 8\n", "no column of radius among ['time', 'speed']"),
        ("r [pc],n [cm-3],n_H [cm-3]\n1,2,3\n", "several columns that could be the density"),
        ("r [pc] n [cm-3]\n1 2\n3\n", "line 3: '3' has 1 values where 2 are expected; give"),
        ("r [3 pc],n [cm-3]\n1,2\n", "'3 pc' is not a unit of radius"),
        ("r_17 [cm],n [cm-3]\n1,2\n", "any factor inside the brackets"),
        ("r [pc],n x 1e3 [cm-3]\n1,2\n", "any factor inside the brackets"),
        pytest.param("1 " * 20_000, "line 1: is longer than the limit", id="wide"),
        ("PK\x03\x04", "save the table as CSV"),
        (CLEAN + CLEAN, "line 5"),
        (CLEAN + "Total,3\n", "line 5"),
        (CLEAN.replace("4.68e-24", "1"), "must be from"),
        ("# %ECSV 1.0\n# ---\n# datatype: [\nr n\n1 2\n", "not valid ECSV"),
        pytest.param(CLEAN + "3,1e-24\n" * limits.TABLE_ROWS, "limit", id="long"),
    ],
)
def test_refusals(load, table, advice):
    with pytest.raises(InputError) as caught:
        load(table)
    assert "flow.ambient" in str(caught.value)
    assert advice in str(caught.value)


def test_stated_units_must_not_contradict_the_header(load):
    with pytest.raises(InputError, match=r"header says 'pc', but .*radius_unit says 'cm'"):
        load(CLEAN, ["flow.ambient.radius_unit=cm"])
