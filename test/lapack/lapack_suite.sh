#!/usr/bin/env bash
# Runs LAPACK's own tests of pivoted QR (QP) and least squares (LS) with the shim preloaded.
# Usage: lapack_suite.sh SYSTEM_LIBDIR SHIM COUNTER s|d|c|z
set -euo pipefail
libdir=$1 shim=$(realpath "$2") counter=$(realpath "$3") precision=$4
prefix=${precision^^}

input() {
  sed -E "/^${prefix}[A-Z0-9]{2}( |\$)/,\$d" "$libdir/lapack/${precision}test.in"
  grep -E "^$prefix(QP|LS) " "$libdir/lapack/${precision}test.in"
}

for settings in '' 'HQRRP_BLOCK_SIZE=7 HQRRP_CROSSOVER=0 HQRRP_PIVOTING='{exact,randomized}; do
  # shellcheck disable=SC2086 # the settings are separate words
  log=$(input | env $settings LD_PRELOAD="$counter $shim" LD_LIBRARY_PATH="$libdir/lapack:$libdir/blas" \
    "$libdir/lapack/xlintst$precision" 2>&1)
  for expected in "All tests for ${prefix}Q[P3] routines passed" "All tests for ${prefix}LS drivers +passed" \
    "${prefix}LS routines passed the tests of the error exits" "calls answered by .*libhqrrp_geqp3"; do
    if ! grep -Eq "$expected" <<<"$log" || grep -Eq 'failed|\*\*\*' <<<"$log"; then
      printf '%s\nxlintst%s %s: expected "%s", and no failure\n' "$log" "$precision" "$settings" "$expected"
      exit 1
    fi
  done
  echo "  xlintst$precision ${settings:-as it is}: QP and LS passed;" \
    "$(grep -Eo '[0-9]+ calls' <<<"$log") went to the shim"
done
