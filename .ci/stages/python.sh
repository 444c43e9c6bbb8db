# shellcheck shell=bash disable=SC2154
# Builds a wheel from the source archive of the last commit, and uses it outside the checkout with
# the newest NumPy. The library is not optimised here; the stage `tests` runs all the package's tests.
outside=$(mktemp -d)
trap 'rm -rf "$outside"' EXIT
checkout=$PWD

new_environment() {
  /usr/bin/python3 -m venv "$outside/$1" && "$outside/$1/bin/pip" install -q --no-compile "${@:2}"
}

build_wheel() (
  new_environment tools build meson-python auditwheel patchelf || exit
  export PATH=$outside/tools/bin:$PATH
  python -m build --no-isolation --outdir "$outside/built" -Csetup-args=-Doptimization=0 &&
    auditwheel repair --wheel-dir "$outside/repaired" "$outside"/built/*.whl
)

use_wheel() (
  new_environment user "$outside"/repaired/*manylinux*.whl matplotlib pytest && cd "$outside" &&
    user/bin/python -B -m pytest -q -p no:cacheprovider -k 'README or not test_manual' \
      "$checkout"/tests/python/test_{arguments,manual,storage}.py
)

check "build and audit the wheel" build_wheel || return
check "use the wheel" use_wheel
