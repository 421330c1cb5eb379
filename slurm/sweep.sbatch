#!/usr/bin/env bash
# One shard of a sweep, or without K the whole of what remains. `lpcsweep` must be on the PATH.
#
#   sbatch --array=0-7 sweep.sbatch grid.yaml grid.h5 8
#   sbatch sweep.sbatch grid.yaml grid.h5
#
# K is an argument because Slurm's own count is 2 when you resubmit --array=3,7.
#
#SBATCH --job-name=lpcsweep
#SBATCH --ntasks=1
#SBATCH --requeue
#SBATCH --open-mode=append
#SBATCH --signal=B:USR1@30
set -u

# A single task that outlasts the time limit would otherwise be retried for ever.
most_requeues=20

arguments=("${1:?name the config}" -o "${2:?name the output}")
job=$SLURM_JOB_ID
if [[ -n ${SLURM_ARRAY_TASK_ID:-} ]]; then
  arguments+=(--shard "$SLURM_ARRAY_TASK_ID/${3:?give K, the number of shards}")
  job=${SLURM_ARRAY_JOB_ID}_$SLURM_ARRAY_TASK_ID # one task's plain id stands for the whole array
elif (($# > 2)); then
  echo "K goes with sbatch --array" >&2
  exit 2
fi

# In the background, since the shell runs its traps only while it waits.
lpcsweep sweep "${arguments[@]}" &
sweep=$!
out_of_time=false
trap 'out_of_time=true; kill -USR1 $sweep' USR1
trap 'kill -TERM $sweep' TERM
wait $sweep
status=$?
if ((status > 128)); then # a trap cut the wait short
  wait $sweep
  status=$?
fi

if $out_of_time && ((status > 128 && ${SLURM_RESTART_COUNT:-0} < most_requeues)); then
  echo "the time limit is near: requeueing job $job" >&2
  scontrol requeue "$job"
fi
exit $status
