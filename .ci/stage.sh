# shellcheck shell=bash
# Runs the stage $1 for .ci/run, with the helpers that stages share. Every check and every test
# program adds a line to build-ci/STAGE.results.
set -uo pipefail
stage=$1
build=build-ci-$stage
results=$PWD/build-ci/$stage.results
log=$PWD/build-ci/$stage.log
jobs=$(nproc)

# Two stages run at once, so a thread that waits must not spin.
export OMP_WAIT_POLICY=passive OMPI_MCA_mpi_yield_when_idle=1 MESON_TESTTHREADS=$jobs

# check LABEL COMMAND...: runs and counts the command. Its output is shown only if it fails.
check() {
  local label=$1 start=$SECONDS verdict=passed
  shift
  "$@" >"$log.last" 2>&1 || verdict=failed
  cat "$log.last" >>"$log"
  [[ $verdict == passed ]] || grep -v -e ': note: ' -e '  OK  ' "$log.last" | tail -n 200
  echo "$verdict $stage: $label ($((SECONDS - start)) s)" | tee -a "$results"
  [[ $verdict == passed ]]
}

# configure COMPILER OPTION...: sets up the stage's folder, with warnings as errors.
configure() {
  local compiler=$1 cxx=g++
  shift
  [[ $compiler != clang ]] || cxx=clang++
  check "configure" env CC="$compiler" CXX=$cxx meson setup "$build" -Dwerror=true "$@"
}

compile() { check "compile" ninja -C "$build" -j "$jobs" -k 0 --quiet "$@"; }

# Counts each test program of the folder's latest run.
count_tests() {
  python3 - "$stage" "$1/meson-logs/testlog.json" >>"$results" <<'END' ||
import json, sys
for test in map(json.loads, open(sys.argv[2])):
    verdict = {"OK": "passed", "SKIP": "skipped"}.get(test["result"], "failed")
    print(f"{verdict} {sys.argv[1]}: {test['name']} ({test['duration']:.0f} s)")
END
    echo "failed $stage: no test ran" >>"$results"
}

# run_quick_tests PATTERN: runs the tests but those whose name matches, the accuracy studies, whose
# names end in _slow, and those of the manual.
run_quick_tests() {
  local names
  mapfile -t names < <(meson test -C "$build" --no-rebuild --list --no-suite docs |
    sed 's,.* / ,,' | grep -vxE ".*_slow|$1" | sort -u)
  check "quick tests" meson test -C "$build" --no-rebuild --print-errorlogs -t 4 "${names[@]}"
  count_tests "$build"
}

everything=(-Dopenmp=enabled -Dhdf5=enabled -Dmpi=enabled -Dtests=enabled)
core_only=(-Dopenmp=disabled -Dhdf5=disabled -Dmpi=disabled)
export everything core_only

rm -rf "$build"
# shellcheck source=/dev/null
source ".ci/stages/$stage.sh"
times >"$log.last"
echo "== $stage: $SECONDS s; user and system time $(tail -n 1 "$log.last" | sed 's/\.[0-9]*s/s/g')"
test -s "$results"
