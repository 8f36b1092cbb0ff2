#!/usr/bin/env bash
# Includes in src/ must point down this list. Folders in one entry do not include each other.
set -euo pipefail
cd "$(dirname "$0")/../src"
layers=(cli 'python lapack scalapack' trace experiments files out_of_core 'solvers verify' front variants loop
  steps/tuned steps/published objects engine)

# Sets `folder` and `depth` for a path under src/.
place() {
  for depth in "${!layers[@]}"; do
    for folder in ${layers[depth]}; do
      if [[ $1 == "$folder"/* ]]; then return; fi
    done
  done
  echo "src/$1 is in no folder that $0 knows" >&2
  exit 1
}

status=0
while IFS=: read -r file line; do
  header=${line#*\"} header=${header%%\"*}
  place "$file"
  own_folder=$folder own_depth=$depth
  place "$header"
  if [[ $folder != "$own_folder" ]] && ((depth <= own_depth)); then
    echo "src/$file includes $header, but $folder is not below $own_folder" >&2
    status=1
  fi
done < <(grep -r '^#include "' -- *)
exit $status
