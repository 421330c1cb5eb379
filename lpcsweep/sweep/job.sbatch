#!/usr/bin/env bash
# One shard of a sweep, or without K the whole of what remains. `lpcsweep` must be on the PATH.
#
#   sbatch --array=0-7 sweep.sbatch grid.yaml grid.h5 8
#   sbatch sweep.sbatch grid.yaml grid.h5
#
# K is an argument because Slurm's own count is 2 when you resubmit --array=3,7.
# Options before the config, written as --force or --workers=4, go to `lpcsweep sweep`;
# --python=PATH runs the lpcsweep of that Python, whatever the PATH.
#
#SBATCH --job-name=lpcsweep
#SBATCH --ntasks=1
#SBATCH --requeue
#SBATCH --open-mode=append
#SBATCH --signal=B:USR1@30
set -u

# A single task that outlasts the time limit would otherwise be retried for ever.
most_requeues=20

# sbatch passes on the SLURM_ variables of the job that it is called from, and replaces only those
# that this job has too. So hold them against Slurm's own record.
record=$(scontrol --oneliner show job "$SLURM_JOB_ID" | grep "^JobId=$SLURM_JOB_ID ")
if [[ -n $record ]]; then
  [[ $record == *" ArrayTaskId="* ]] || unset SLURM_ARRAY_TASK_ID
  [[ $record == *" Restarts=${SLURM_RESTART_COUNT:-} "* ]] || unset SLURM_RESTART_COUNT
  # The record also says 1 where nothing was asked, and then all the job's CPUs are ours.
  cpus=${SLURM_CPUS_PER_TASK:-1}
  [[ $cpus != 1 && $record == *" CPUs/Task=$cpus "* ]] || unset SLURM_CPUS_PER_TASK
fi

program=(lpcsweep)
arguments=(sweep)
while [[ ${1:-} == --* ]]; do
  case $1 in
    --python=*) program=("${1#*=}" -P -m lpcsweep) ;;
    *) arguments+=("$1") ;;
  esac
  shift
done
arguments+=("${1:?name the config}" -o "${2:?name the output}")
job=$SLURM_JOB_ID
if [[ -n ${SLURM_ARRAY_TASK_ID:-} ]]; then
  arguments+=(--shard "$SLURM_ARRAY_TASK_ID/${3:?give K, the number of shards}")
  job=${SLURM_ARRAY_JOB_ID}_$SLURM_ARRAY_TASK_ID # one task's plain id stands for the whole array
elif (($# > 2)); then
  echo "K goes with sbatch --array" >&2
  exit 2
fi

# In the background, since the shell runs its traps only while it waits.
"${program[@]}" "${arguments[@]}" &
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
