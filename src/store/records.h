/* A result file's records, one at a time, so that a long ladder takes no more memory than a short one. */
#ifndef TERRACE_STORE_RECORDS_H
#define TERRACE_STORE_RECORDS_H

#include "store/result.h"

struct records {
    struct progress progress; /* of the file as it is now, which may be newer than its outline */
    int64_t sampler_version;
    struct result_rung rung;   /* the one that was read last */
    double discard, discarded; /* shares of the run: as the outline asks, and as was left out */
    struct reader *reader;
};

/* After a fault of the disk it is called again, and must then start over. */
struct records_visit {
    bool (*read)(void *context, struct records *records, struct error *error);
    void *context;
};

MUST_CHECK bool records_visit(const struct result *outline, struct records_visit visit, struct error *error);
MUST_CHECK bool records_read(struct records *records, int rung, struct error *error);

#endif
