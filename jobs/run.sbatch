#!/bin/bash
# Does the runs of a settings file, and requeues itself until they are done. The two names are one script.
#   sbatch -n 8 jobs/run.sbatch SETTINGS [options of terrace run]                 all runs, side by side
#   sbatch -n 8 --array=0-11 jobs/scan.sbatch SETTINGS [options of terrace run]   one run in each array task
# TERRACE names the program, and MPIRUN its launcher. Options given to sbatch override these:
#SBATCH --job-name=terrace
#SBATCH --time=4:00:00
#SBATCH --signal=B:USR1@60
#SBATCH --requeue
#SBATCH --open-mode=append

warned=''
trap 'echo "job: asked for a checkpoint"; warned=yes' USR1 USR2 XCPU
export SLURM_EXPORT_ENV=ALL # The ranks need the modules, even after sbatch --export=NONE.

# Your site's `module load` lines go here.

terrace=${TERRACE:-terrace} job=$SLURM_JOB_ID
if [[ $SLURM_ARRAY_TASK_ID ]]; then
    job=${SLURM_ARRAY_JOB_ID}_$SLURM_ARRAY_TASK_ID # The plain id of the last task stands for the whole array.
    set -- --task "$SLURM_ARRAY_TASK_ID" "$@"
fi

if [[ -z $MPIRUN ]]; then # Take the first launcher that fits the program's MPI.
    for MPIRUN in 'srun --mpi='{pmix,pmi2}' --wait=60' 'srun --wait=60' mpirun; do
        # shellcheck disable=SC2086
        [[ $MPIRUN == mpirun ]] || timeout -k 5 60 $MPIRUN "$terrace" run --check-launcher &>/dev/null && break
    done
    echo "job: launching with $MPIRUN"
fi
read -r -a launcher <<<"$MPIRUN"

# The program keeps one word in this file: "running", and then how it ended.
file=$PWD/.terrace-job-$job
{ : >"$file"; } 2>/dev/null || file=$(mktemp) || exit
trap : TERM HUP # After a scancel, stay for the last checkpoint.
"${launcher[@]}" "$terrace" run --job-status "$file" "$@" &
step=$!
while kill -0 "$step" 2>/dev/null; do
    # USR1 would kill a launcher or a rank that is still starting, so it is held back until there is a word.
    if [[ $warned && -s $file ]]; then warned='' && kill -USR1 "$step"; fi
    sleep 1
done
trap '' USR1 USR2 XCPU
wait "$step"
code=$? status=$(<"$file")
rm -f "$file"

case $status in
complete) exit 0 ;;
no_such_task) echo 'job: past the end of the scan, so nothing to do' && exit 0 ;;
stop_file) exit 75 ;;
no_transition) exit 3 ;;
failed) exit $((code ? code : 1)) ;;
running | '') status=died code=$((code ? code : 1)) ;;
*) code=75 ;;
esac

# Only SLURM knows what a signal or a death meant, and scontrol would bring even a cancelled job back.
until facts=$(SLURM_TIME_FORMAT=%s scontrol show job "$job") && [[ ! $facts =~ JobState=(SUSPENDED|SIGNALING) ]]; do
    sleep 5
done
again() { echo "job: requeueing $job $1" && scontrol requeue "$job"; }
if [[ $facts != *' JobState=RUNNING '* ]]; then
    [[ $status == died || $facts != *' Reason=TimeLimit '* ]] || again 'after its time ran out'
elif [[ $facts == *' PreemptTime='[1-9]* ]]; then
    again 'after its preemption'
elif [[ $status =~ ^(time_limit|USR1|USR2|XCPU)$ ]]; then
    again 'for more time'
elif [[ $status == died ]] && ((SLURM_JOB_NUM_NODES > 1)) &&
    ! timeout -k 5 30 srun --mpi=none -N "$SLURM_JOB_NUM_NODES" -n "$SLURM_JOB_NUM_NODES" true; then
    # SLURM takes minutes to give up on a node, and requeues only the jobs that are still there.
    echo 'job: a node does not answer, so waiting for SLURM to requeue' && sleep 1200
fi
exit "$code"
