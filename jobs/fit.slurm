#!/bin/bash
# A fit in one job, which requeues itself until the fit is done.
# Rank 0 runs the optimiser and the chain, and each other rank runs one model at a time.
# The arguments are those of snrmpi-post fit:
#   sbatch jobs/fit.slurm inputs/fits/tycho_fit.yaml
#SBATCH --job-name=snrmpi-fit
#SBATCH --ntasks=21                # EDIT: four for each free parameter, plus one
#SBATCH --mem-per-cpu=1G           # EDIT: see docs/cluster.md
#SBATCH --time=1:00:00             # EDIT: of one job; the fit goes on in the next
##SBATCH --account=myproject       # EDIT: remove one # if your site needs an account
##SBATCH --partition=compute       # EDIT: likewise for a partition
# EDIT: keep the job, also after a requeue, on one kind of CPU, since others may round otherwise.
# If the partition mixes kinds, remove one # and name one that `sinfo -o "%N %f"` lists.
##SBATCH --constraint=icelake
#SBATCH --requeue
#SBATCH --open-mode=append
#SBATCH --signal=USR1@120

# EDIT: load the MPI library and the Python environment, unless sbatch passes yours on.
# module load openmpi
# source "$HOME/snrmpi/.venv/bin/activate"

# EDIT: pmi2 for MPICH and Intel MPI, pmix for Open MPI. `srun --mpi=list` shows the choices.
mpi=${SLURM_MPI_TYPE:-pmi2}

job=$SLURM_JOB_ID

# At the time limit SLURM sends TERM. It must not end this script, which has yet to requeue.
terminated=no
trap 'terminated=yes' TERM

# If one rank dies, --wait ends the others, in time to requeue even a job of one minute.
# --kill-on-bad-exit would kill ranks that are about to exit with 75, and so hide that status.
srun --mpi="$mpi" --wait=20 --kill-on-bad-exit=0 \
  snrmpi-post fit --restart "$@"
status=$?

# scancel sends TERM too, and a job that was cancelled stays so.
if [ "$terminated" = yes ] && ! scontrol show job "$job" | grep -q ' Reason=TimeLimit '; then
  exit "$status"
fi

# 75: stopped early with a checkpoint. 138: USR1 came before Python was ready to catch it.
# Any other failure would only happen again.
if [ "$status" -eq 75 ] || [ "$status" -eq 138 ]; then
  scontrol requeue "$job"
fi
exit "$status"
