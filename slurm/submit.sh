#!/usr/bin/env bash
# Submits a sweep as an array of K shards, and a last job that gathers them and finishes.
#
#   slurm/submit.sh grid.yaml grid.h5 K [sbatch options for both, such as --time=4:00:00]
set -euo pipefail

if (($# < 3)) || [[ ! $3 =~ ^[1-9][0-9]*$ ]]; then
  echo "usage: $0 CONFIG.yaml OUT.h5 K [sbatch options]" >&2
  exit 2
fi
config=$1 output=$2 count=$3
shift 3
job=$(dirname "$0")/sweep.sbatch

# A mistake in the config should show now, and not after a night in the queue.
lpcsweep sweep "$config" -o "$output" --status >&2

array=$(sbatch --parsable --array="0-$((count - 1))" "$@" "$job" "$config" "$output" "$count")
array=${array%%;*} # a federation appends the cluster's name
echo "shards: job $array"

# "afterany", because the last job also searches whatever a failed shard left undone.
last=$(sbatch --parsable --dependency="afterany:$array" "$@" "$job" "$config" "$output")
echo "last job: ${last%%;*}"
