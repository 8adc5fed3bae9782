#!/usr/bin/env bash
# Draws the README's work-precision plot, with the programs in build/bin.
set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/.."

# An empty archive, so that no earlier tuning takes part. With a budget of runs, the result repeats.
folder=$(mktemp -d)
trap 'rm -rf "$folder"' EXIT
build/bin/splitopt tune --problem kepler --accuracy 1e-6 --cost A=0,B=1,G=2 --runs 30000 --seed 1 \
    --db "$folder/archive.db" --plot docs/work-precision.svg
