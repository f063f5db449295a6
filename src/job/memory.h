/* How much memory a node has for runs. */
#ifndef TERRACE_JOB_MEMORY_H
#define TERRACE_JOB_MEMORY_H

/* In bytes: the physical memory, or the limit of this process's control group, as SLURM sets it, if that is less. */
double memory_of_node(void);

/* In bytes: what this process has taken for itself so far, or 0 if that is unknown. After MPI_Init it holds the tables
 * that MPI keeps of all ranks, whatever the library and the network. */
double memory_of_process(void);

#endif
