#!/usr/bin/env bash
# Submits a sweep as an array of K shards, and a last job that gathers them and finishes.
#
#   slurm/submit.sh grid.yaml grid.h5 K [sbatch options, such as --time=4:00:00]
#
# This is `lpcsweep sweep --submit K` with the job script that lies beside this one.
set -euo pipefail

if (($# < 3)) || [[ ! $3 =~ ^[1-9][0-9]*$ ]]; then
  echo "usage: $0 CONFIG.yaml OUT.h5 K [sbatch options]" >&2
  exit 2
fi
exec lpcsweep sweep --output="$2" --submit="$3" --job-script="$(dirname "$0")/sweep.sbatch" \
  -- "$1" "${@:4}"
