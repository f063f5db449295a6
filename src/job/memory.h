/* How much memory a node has for runs. */
#ifndef TERRACE_JOB_MEMORY_H
#define TERRACE_JOB_MEMORY_H

/* In bytes: the physical memory, or the limit of this process's control group, as SLURM sets it, if that is less. */
double memory_of_node(void);

#endif
