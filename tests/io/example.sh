#!/usr/bin/env bash
# The example, stopped and resumed, leaves the very files of an unbroken run.
set -euo pipefail
example=$(realpath "$1")
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
mkdir "$scratch"/{unbroken,resumed}
outputs=(--series film.pvd --npy u.npy --csv u.csv)

cd "$scratch/unbroken"
"$example" --cells 6 "${outputs[@]}"
cd ../resumed
"$example" --cells 6 --time 0.25 "${outputs[@]}"
"$example" --resume "${outputs[@]}" | grep 'from t = 0.25 to t = 0.5'
diff -r . ../unbroken
[[ $(grep -c '<DataSet' film.pvd) == 5 && -s film_000032.vtr ]]

if "$example" --resume --checkpoint u.csv 2>message; then exit 1; fi
grep 'not a checkpoint' message
