#!/bin/sh
# Test checkpoints with h5py's mpio driver: Debian's parallel h5py, under Open MPI.
# Installs what it needs. Files are also exchanged with .venv, which scripts/test makes, and whose
# h5py is serial. Arguments go to pytest.
set -eu
cd "$(dirname -- "$0")/.."
venv=$PWD/.venv-parallel-h5py

packages="python3-h5py-mpi python3-mpi4py python3-venv openmpi-bin"
# shellcheck disable=SC2086
if [ "$(dpkg-query -W -f '${db:Status-Status}\n' $packages 2>&1 | sort -u)" != installed ]; then
    [ "$(id -u)" = 0 ] && as_root="env" || as_root="sudo"
    $as_root apt-get update -qq
    $as_root DEBIAN_FRONTEND=noninteractive apt-get install -qq --no-install-recommends $packages
fi

if ! cmp -s setup.cfg "$venv/installed.cfg"; then
    /usr/bin/python3 -m venv --system-site-packages "$venv"
    # pip does not recognise Debian's h5py, and would hide it behind a serial one. That h5py also
    # needs the numpy that it was built with.
    /usr/bin/python3 - >"$venv/requirements.txt" <<'PYTHON'
import configparser, numpy
setup = configparser.ConfigParser()
setup.read("setup.cfg")
needed = [name for name in setup["options"]["install_requires"].split() if "h5py" not in name]
print(*needed, f"numpy=={numpy.__version__}", "pytest", sep="\n")
PYTHON
    "$venv/bin/python" -m pip install --quiet --disable-pip-version-check --no-compile \
        -r "$venv/requirements.txt"
    cp setup.cfg "$venv/installed.cfg"
fi

export SNRMPI_TEST_WRITER="mpio driver" SNRMPI_TEST_SERIAL_PYTHON="$PWD/.venv/bin/python"
exec "$venv/bin/python" -m pytest -p no:cacheprovider \
    tests/storage "$@"
