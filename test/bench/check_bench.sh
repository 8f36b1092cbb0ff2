#!/usr/bin/env bash
# The benchmark does what was asked, or says that it will not. No time is judged here.
# Usage: check_bench.sh BENCH
set -euo pipefail
bench=$(realpath "$1")
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
cd "$scratch"
export OMP_WAIT_POLICY=passive
unset HQRRP_ENGINE OMP_THREAD_LIMIT

fail() {
  printf 'hqrrp_bench %s: %s\n' "$asked" "$1"
  cat output
  exit 1
}
run() {
  asked=$*
  rm -f bench*
  "$bench" "$@" >output 2>&1 || fail "exit code $?"
}
race() { run --seconds 0 --quick "$@"; }
says() { grep -qE -- "$1" output || fail "does not say '$1'"; }
# The CSV's given fields, row after row.
wrote() {
  found=$(tail -n +2 bench.csv | cut -d, -f "$1" | xargs)
  [[ $found == "$2" ]] || fail "wrote '$found', not '$2'"
}
refuses() {
  asked=${*:2} code=0
  "$bench" "${@:2}" >output 2>&1 || code=$?
  ((code == 2 || code == 3)) || fail "exit code $code"
  says "$1"
  ! grep -q == output || fail "began to work"
}

refuses 'none of .* geqp3' --routines FLA_HQRRP geqp5
for routine in geqp3 geqrf Eigen gemm; do refuses 'takes no block size' --routines $routine:64; done
for b in '' 0 -4 64x; do refuses 'block size of' --routines "paper:$b"; done
for shape in 0 q100 100x 10x10x10 1e3 z; do refuses 'in the shape' --shapes $shape; done
refuses kahan --families kahn
refuses exact_inputs --suites shape
refuses 'no target' --suites targets --shapes 123
refuses 'other --suites: paper' --up-to 100
refuses 'other --suites: inputs$' --suites shapes --files a.mtx
refuses 'other --suites' --suites lstsq --shapes 100
refuses 'other --suites' --suites paper --routines geqrt
refuses '8 or more' --suites paper --up-to 7
refuses '0 threads' --threads 0
OMP_THREAD_LIMIT=1 refuses '2 threads' --threads 2
refuses finite --seconds inf
refuses missing.mtx --files missing.mtx
refuses 'cannot write' --output missing/bench

race --suites shapes --shapes 100 --threads 1 --routines paper:7 basic:20 geqrt:9 libflame:5 HQR_blk:6
wrote 2,9,10 'paper:7,7,1 basic:20,20,5 geqrt:9,9,0 libflame:5,5,0 HQR_blk:6,6,0'
race --suites shapes --shapes z30x20 --threads 1 2 --routines exact Eigen libflame
says 'leaves out Eigen: timed in double'
says '2 thr, leaves out libflame: on one thread'
says 'No plot'
wrote 2,4-7 'exact,z,30,20,1 libflame,z,30,20,1 exact,z,30,20,2'

# With --quick, Eigen counts as slow above 666.
race --suites shapes --shapes 670 --threads 1
says 'leaves out Eigen libflame: slow'
race --suites shapes --shapes 670 --threads 1 --routines Eigen
wrote 2 Eigen

race --suites shapes --shapes 20 --threads 1 --steps --routines paper:4 FLA_HQRRP geqrf
says 'paper:4 on gaussian, ms:.* downdate'
says 'FLA_HQRRP on gaussian: no steps'
says 'geqrf on gaussian: no steps'

printf '1,2\n3,5\n' >'=1.csv'
race --suites inputs exact_inputs --shapes 12 9x5 --threads 1 --families close_columns --files '=1.csv'
says '9x5 leaves out the families'
says 'takes no --files'
[[ $(grep -c close_columns bench.csv) == 3 ]] || fail 'does not keep to the family'
grep -qF "\"'=1.csv\"" bench.csv || fail "writes a file's name as a formula"

race --suites targets --shapes 8x8 500 --threads 1 --routines hqrrp-blis:32
says '/geqrt:(64|128) .* target 1:'
wrote 2,5 'hqrrp-blis:32,8 geqp3,8 hqrrp-blis:32,500 geqrt:64,500 geqrt:128,500'

run --suites utv --shapes 60 9x5 --threads 1
says 'as fast as gesdd.* rank 3 '
says 'leaves out 9x5'

TMPDIR=$PWD run --suites truncated out_of_core --shapes 700x600 --threads 1
says 'decaying  rank 200: .* /copying'
says 'by rows .* in the page cache: .* written'
! compgen -G '*.npy' || fail 'leaves its matrix behind'

race --suites paper --up-to 144 --threads 1
says 'speed-up over geqp3'
# Five routines take b. Five of the sizes are above 64, and one is above 128.
[[ $(grep -cE '^b = (64,.*,64|128,.*,128),[0-9]+,[a-z]*$' bench.csv) == 30 ]] || fail 'has other block sizes'
[[ $(grep -o '<polyline' bench-paper.svg | wc -l) == 28 ]] || fail 'does not plot 7 routines 4 times'
echo "  bench: it does what is asked, or says why not"
