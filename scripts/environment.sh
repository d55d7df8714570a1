# shellcheck shell=sh
# Sourced by run, test and .ci/run, with $root set to the checkout.

# use_environment EXTRAS: make .venv if need be, install snrmpi there, and put it first on PATH.
# The mpich wheel brings an MPI and its mpirun, which then come before any of the system's.
use_environment() {
    venv="$root/.venv"
    if ! "$venv/bin/python" -m pip --version >/dev/null 2>&1; then
        python="${PYTHON:-python3}"
        if ! "$python" -c 'import sys; sys.exit(sys.version_info < (3, 10))'; then
            echo "snrmpi needs Python 3.10 or later as $python; name another with PYTHON=..." >&2
            exit 1
        fi
        echo "Making $venv" >&2
        "$python" -m venv "$venv"
    fi
    # The copy of setup.cfg marks an install that is whole and up to date.
    if ! cmp -s "$root/setup.cfg" "$venv/installed-$1.cfg"; then
        echo "Installing snrmpi[$1]" >&2
        (cd "$root" && "$venv/bin/python" -m pip install --quiet --disable-pip-version-check \
            --editable ".[$1]")
        cp "$root/setup.cfg" "$venv/installed-$1.cfg"
    fi
    # As pip does for an installed package; Python may be set not to store bytecode itself.
    "$venv/bin/python" -m compileall -q "$root/snrmpi" "$root/postprocess" >/dev/null || true
    PATH="$venv/bin:$PATH"
    export PATH
}
