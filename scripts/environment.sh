# Sourced by the other scripts. `prepare EXTRAS` makes .venv, and installs into it the versions that
# requirements.lock names, again whenever that file or pyproject.toml has changed.
root=$(cd "$(dirname "$0")/.." && pwd)
PATH="$root/.venv/bin:$PATH"

prepare() {
    install_into_venv "$1"
    python -m compileall -q "$root/skoufas_web" >/dev/null || true # as pip does for an installed package
}

wanted() {
    cat "$root/pyproject.toml" "$root/requirements.lock"
}

install_into_venv() {
    stamp="$root/.venv/installed-$1"
    wanted | cmp -s - "$stamp" && return
    if [ ! -x "$root/.venv/bin/pip" ]; then
        for python in python3 python3.14 python3.13 python3.12 python3.11 python ""; do
            [ -n "$python" ] || { echo "Skoufas needs Python 3.11 or later." >&2; exit 1; }
            "$python" -c 'import sys; sys.exit(sys.version_info < (3, 11))' 2>/dev/null && break
        done
        "$python" -m venv "$root/.venv" >&2
    fi
    echo "Installing what Skoufas needs into .venv ..." >&2
    "$root/.venv/bin/pip" install --quiet --disable-pip-version-check --constraint "$root/requirements.lock" \
        --editable "$root${1:+[$1]}" >&2
    wanted >"$stamp"
}
