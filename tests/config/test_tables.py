"""Density tables, in the forms that spreadsheets and scripts save."""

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
