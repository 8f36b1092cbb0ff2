#!/usr/bin/env bash
# Runs SciPy's own tests of qr, qr_update, lstsq and gejsv with the shim preloaded.
# Usage: scipy_suite.sh PYTHON SHIM COUNTER
set -euo pipefail
python=$1 shim=$(realpath "$2") counter=$(realpath "$3")

if ! log=$(OMP_NUM_THREADS=1 LD_PRELOAD="$counter $shim" "$python" -B -m pytest -q -p no:cacheprovider \
  --pyargs scipy.linalg.tests.test_{decomp,decomp_update,basic,lapack} \
  -k 'qr or decomp_update or lstsq or gelsy or gejsv' 2>&1) ||
  ! calls=$(grep -E '^[0-9]+ calls answered by .*libhqrrp_geqp3' <<<"$log"); then
  printf '%s\nSciPy: a test failed, or no call reached the shim\n' "$log"
  exit 1
fi
echo "  SciPy: $(grep -Eo '[0-9]+ passed' <<<"$log"); ${calls%% *} calls went to the shim"
