#!/bin/bash
# Does one run of a scan in each array task, which requeues itself until that run is done.
#   sbatch -n 8 --array=0-11 jobs/scan.sbatch SETTINGS [options of terrace run]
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

if [[ -z $SLURM_ARRAY_TASK_ID ]]; then
    echo "job: give sbatch --array=0-N, where N is the last task that 'terrace run SETTINGS --dry-run' lists"
    exit 2
fi
# The plain id of an array's last task stands for the whole array.
job=${SLURM_ARRAY_JOB_ID}_$SLURM_ARRAY_TASK_ID
[[ $MPIRUN || $(srun --mpi=list 2>&1) != *pmix* ]] || MPIRUN='srun --mpi=pmix --wait=60'
read -r -a launcher <<<"${MPIRUN:-mpirun}"

trap : TERM # After a scancel, stay for the last checkpoint.
exec 3< <(exec "${launcher[@]}" "${TERRACE:-terrace}" run --task "$SLURM_ARRAY_TASK_ID" "$@" 2>&1)
step=$!
# Status 75 does not say who asked for the stop, but the program's last line does.
while IFS= read -r line <&3; do
    printf '%s\n' "$line"
    case $line in
    *'terrace: stopped by the time limit'* | *'terrace: stopped by the signal USR1'*) verdict=75 again=yes ;;
    *'terrace: stopped by '*) verdict=75 ;;
    *' temperature'*' on '*' rank'*', update '*) listening=yes && pass_on ;;
    *'terrace: --task '*' has only the runs '*) verdict=0 && echo 'job: past the end of the scan, so nothing to do' ;;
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
