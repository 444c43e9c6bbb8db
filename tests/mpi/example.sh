#!/usr/bin/env bash
# The example's error does not depend on the ranks, and is as small as a kink allows.
#   example.sh MPIEXEC EXAMPLE
set -euo pipefail
launch=$(dirname "$0")/launch
# What MPI itself keeps would be reported. The other tests look for leaks.
export ASAN_OPTIONS=${ASAN_OPTIONS:-}:detect_leaks=0

one=$("$launch" "$1" 1 "$2" --dim 2)
three=$("$launch" "$1" 3 "$2" --dim 2)
echo "$three"
[[ $three == 'Rank 0 of 3 holds 1260 of 3600 nodes'* && ${three##* } == "${one##* }" ]]
# The paper's Table 4 has 9.85e-3 for RK3 on this mesh. SL must be within a factor of 2.
awk -v error="${three##* }" 'BEGIN { exit !(error > 9.85e-3 / 2 && error < 9.85e-3 * 2) }'
