/* How long a job may take. */
#ifndef TERRACE_JOB_TIME_LIMIT_H
#define TERRACE_JOB_TIME_LIMIT_H

#include "base/error.h"

/* As SLURM spells times: M, M:S, H:M:S, D-H, D-H:M or D-H:M:S; "unlimited" and "infinite" give INFINITY. */
MUST_CHECK bool time_limit_parse(const char *text, double *seconds, struct error *error);

/* The seconds until SLURM ends this job, INFINITY outside one. Fails if SLURM does not tell. It may run squeue. */
MUST_CHECK bool time_limit_of_slurm(double *seconds, struct error *error);

#endif
