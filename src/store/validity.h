/* Whether what was read is something that a run can have written. Flows are left to sampler_load. */
#ifndef TERRACE_STORE_VALIDITY_H
#define TERRACE_STORE_VALIDITY_H

#include "store/state.h"

MUST_CHECK bool run_header_check(const struct run_header *header, struct error *error);

/* Also clears the mark of an unrecorded value out of empty bins. */
MUST_CHECK bool rung_data_check(struct rung_data *data, const struct run_header *header, unsigned parts,
                                struct error *error);

#endif
