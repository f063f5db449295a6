/* The bytes by which copies = "auto" counts. The count decides a run's digits, so these figures must never change, and
 * do not follow the structs. They are those of format 2. For real memory, ask simulation_memory. */
#ifndef TERRACE_SETTINGS_NOMINAL_MEMORY_H
#define TERRACE_SETTINGS_NOMINAL_MEMORY_H

#include "update/update.h"

enum { NOMINAL_RECORD_BYTES = 2293832, NOMINAL_BLOCK_BYTES = 17968 };

double nominal_sampler_bytes(int size, enum update update);

#endif
