#!/usr/bin/env bash
# Writes tests/e2e/archives/format-N.sql for the present format, with one entry of each kind. A released
# format's dump is never written again.
set -euo pipefail
root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
folder=$(mktemp -d)
trap 'rm -rf "$folder"' EXIT
export SPLITOPT_DB=$folder/archive.db

run() {
    "$root/build/bin/splitopt" "$@" > /dev/null
}

run search --order 3 --stages 3 --seed 1 --starts 300 --name first
run pair embedded --controller 1 --extra 3 --seed 1 --starts 300
run pair milne --order 2 --stages 2 --complex --gamma=-17+6i --seed 1 --starts 3000
run pair adjoint 1 --seed 1
printf '7/24 2/3\n3/4 -2/3\n-1/24 1\n' | run import - --name ruth --source 'Ruth 1983'
run search --order 4 --stages 2 --symmetry symmetric --gradients 1 --processed --seed 1 --starts 100
run search --generalized-order 4,2 --stages 3 --symmetry symmetric --seed 1 --starts 100
run pair milne --order 2 --stages 2 --rkn --gamma 10 --seed 1 --starts 100
printf '{"name": "small", "degree": 3, "rows": ["1 0", "0 0.5"]}' > "$folder/metric.json"
run search --order 2 --stages 3 --symmetry symmetric --metric "$folder/metric.json" --seed 1 --starts 100
run search --order 3 --stages 3 --method homotopy --seed 1
run search --operators 4 --vanishing '[A,C]' --order 2 --stages 3 --seed 1 --starts 5
run tune --problem kepler --t-end 1 --accuracy 1e-4 --race-only --runs 100 --name orbit --quiet

# The search's state is private to one version.
sqlite3 "$SPLITOPT_DB" 'UPDATE runs SET search_state = NULL'
format=$(sqlite3 "$SPLITOPT_DB" 'PRAGMA user_version')
{
    echo "PRAGMA application_id = $(sqlite3 "$SPLITOPT_DB" 'PRAGMA application_id');"
    echo "PRAGMA user_version = $format;"
    sqlite3 "$SPLITOPT_DB" .dump
} > "$root/tests/e2e/archives/format-$format.sql"
