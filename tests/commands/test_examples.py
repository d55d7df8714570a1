"""python -m snrmpi.examples, and the package's metadata."""

import yaml

import snrmpi
from snrmpi.config import load_config, load_sweep
from snrmpi.examples import main
from tests.helpers.processes import ROOT, run_python


def files_in(folder):
    return sorted(file.relative_to(folder).as_posix() for file in folder.rglob("*.*"))


def test_lists_without_writing(tmp_path):
    listing = run_python("-m", "snrmpi.examples", cwd=tmp_path).stdout
    assert "inputs/ism_kB10.yaml" in listing
    assert "jobs/run.slurm" in listing
    assert not files_in(tmp_path)


def test_writes_everything(tmp_path):
    assert main(["--output", str(tmp_path / "mes modèles")]) == 0
    for folder in ("inputs", "jobs"):
        assert files_in(tmp_path / "mes modèles" / folder) == files_in(ROOT / folder)


def test_a_file_comes_with_those_that_it_needs(tmp_path):
    assert main(["wind_bubble.yaml", "--output", str(tmp_path), "field_and_gamma"]) == 0
    assert len(files_in(tmp_path)) == 4
    assert load_config(tmp_path / "inputs/wind_bubble.yaml").flow.ambient.kind == "table"
    assert load_sweep(tmp_path / "inputs/sweeps/field_and_gamma.yaml").members[0].config()


def test_never_overwrites_unasked(tmp_path, capsys):
    command = ["ism_kB10", "--output", str(tmp_path)]
    assert (main(command), main(command)) == (0, 0)
    edited = tmp_path / "inputs/ism_kB10.yaml"
    edited.write_text("mine")
    assert main(["--output", str(tmp_path)]) == 2
    assert "--overwrite" in capsys.readouterr().err
    assert (files_in(tmp_path), edited.read_text()) == (["inputs/ism_kB10.yaml"], "mine")
    assert main([*command, "--overwrite"]) == 0
    assert edited.read_bytes() == (ROOT / "inputs/ism_kB10.yaml").read_bytes()


def test_an_unknown_name_is_refused(capsys):
    assert main(["ism_kb10"]) == 2
    assert "did you mean ism_kB10?" in capsys.readouterr().err


def test_the_citation_names_this_version():
    assert yaml.safe_load((ROOT / "CITATION.cff").read_text())["version"] == snrmpi.__version__
