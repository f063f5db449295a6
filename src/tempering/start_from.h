/* run.start = PATH: a new run takes each temperature's first surface from the nearest temperature of a finished run. */
#ifndef TERRACE_TEMPERING_START_FROM_H
#define TERRACE_TEMPERING_START_FROM_H

#include "tempering/local_replicas.h"

/* The runs that the path offers. They are read on first use, once for all the runs of a scan. Starts as {0}. */
struct sources {
    struct result *runs;
    int count;
    bool is_directory;
};

void sources_free(struct sources *sources);

/* Gives the path of a run's source, to be freed, or refuses with the reason why none can serve. Not collective. */
MUST_CHECK bool start_from_choose(struct sources *sources, const struct run_settings *settings,
                                  struct interrupt interrupt, char **path, struct error *error);

/* Collective. Loads the surfaces from the file that rank 0 names, and names it in the header. */
MUST_CHECK bool start_from_load(struct local_replicas *replicas, struct run_header *header, const char *path,
                                struct error *error);

#endif
