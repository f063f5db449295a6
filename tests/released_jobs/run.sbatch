#!/bin/bash
# Does the runs of a settings file one after the other, and requeues itself until they are done.
#   sbatch -n 8 jobs/run.sbatch SETTINGS [options of terrace run]
# TERRACE names the program, and MPIRUN its launcher. Options given to sbatch override these:
#SBATCH --job-name=terrace
#SBATCH --time=4:00:00
#SBATCH --signal=B:USR1@60
#SBATCH --requeue
#SBATCH --open-mode=append

warned='' listening='' again='' verdict='' step=''
# USR1 would kill a launcher or a rank that is still starting, so it is held back until the program has spoken.
pass_on() { if [[ $warned && $listening ]]; then warned='' && kill -USR1 "$step"; fi; }
trap 'echo "job: asked for a checkpoint"; warned=yes; pass_on' USR1

# Your site's `module load` lines go here.

job=$SLURM_JOB_ID
# The plain id of an array's last task stands for the whole array.
[[ -z $SLURM_ARRAY_TASK_ID ]] || job=${SLURM_ARRAY_JOB_ID}_$SLURM_ARRAY_TASK_ID
[[ $MPIRUN || $(srun --mpi=list 2>&1) != *pmix* ]] || MPIRUN='srun --mpi=pmix --wait=60'
read -r -a launcher <<<"${MPIRUN:-mpirun}"

trap : TERM # After a scancel, stay for the last checkpoint.
exec 3< <(exec "${launcher[@]}" "${TERRACE:-terrace}" run "$@" 2>&1)
step=$!
# Status 75 does not say who asked for the stop, but the program's last line does.
while IFS= read -r line <&3; do
    printf '%s\n' "$line"
    case $line in
    *'terrace: stopped by the time limit'* | *'terrace: stopped by the signal USR1'*) verdict=75 again=yes ;;
    *'terrace: stopped by '*) verdict=75 ;;
    *' temperature'*' on '*' rank'*', update '*) listening=yes && pass_on ;;
    esac
done
trap '' USR1
trap - TERM
wait "$step"
status=${verdict:-$?}

if [[ $again ]]; then
    # scontrol would bring even a cancelled job back.
    until facts=$(scontrol show job "$job"); do sleep 10; done
    [[ $facts != *' JobState=RUNNING '* ]] || { echo "job: requeueing $job" && scontrol requeue "$job"; }
fi
exit "$status"
