#!/usr/bin/env bash
# Holds today's libraries to release 0.1.0: its C binaries must run, and its C++ programs compile.
# The archive is `git archive 86ba24f include 'docs/examples/[01]*'`, and never changes.
# Usage: check_release.sh BUILD COMPILER...
set -euo pipefail
lib=$(realpath "$1")/lib source=$PWD compiler=("${@:2}")
mkdir -p "$1/test/release" && cd "$1/test/release"
tar -xzf "$source/test/install/release-0.1.0.tar.gz"
cp "$source"/test/install/released.c{,pp} docs/examples

run() {
  "${compiler[@]}" "${@:2}" -c "$1" -o program.o
  "${compiler[@]}" program.o -L"$lib" -Wl,-rpath,"$lib" -lhqrrp -lhqrrp_flame -o program
  ./program >output || { echo "$1 of release 0.1.0 fails" && exit 1; }
}
for program in docs/examples/*.c; do run "$program" -x c -Iinclude; done
for program in docs/examples/*.cpp; do run "$program" -std=c++17 -I"$source/include"; done
"${compiler[@]}" -std=c++17 -Iinclude -fsyntax-only docs/examples/released.cpp

{
  grep -rhoP --include='*.h' '^HQRRP_API .*?\KFLA_HQRRP\w*(?=\()|^void \K.geqp4\w+' include
  printf '%s\n' {s,d,c,z}geqp3_ FLA_Init FLASH_Gemm bl1_dgemm
  [[ ! -e $lib/libhqrrp_scalapack.so ]] || printf '%s\n' p{s,d,c,z}geqp4_
} | sort >released
missing=$(nm -Dj --defined-only "$lib"/libhqrrp*.so.0 | sort | comm -13 - released)
[[ -z $missing ]] || { printf 'no longer exported:\n%s\n' "$missing" && exit 1; }
echo "  release 0.1.0: its programs run, and its $(wc -l <released) C names are exported"
