/* How many copies a run has, and how they share the warm-up. All of it follows from the settings alone. */
#ifndef TERRACE_SETTINGS_COPIES_H
#define TERRACE_SETTINGS_COPIES_H

#include "series/kept.h"
#include "settings/settings.h"

/* run.copies, or what "auto" stands for in a new run. */
int run_copies(const struct run_settings *run);

/* One for each copy and temperature. */
int run_usable_ranks(const struct run_settings *run);

/* The copies that do all of the warm-up: one for each kind of start. Copy c branches off from copy c % that number. */
int run_ancestors(const struct run_settings *run);

/* The last sweeps of the warm-up, in which each copy is on its own. */
double run_own_warmup(const struct run_settings *run);

/* run.sweeps; with run.precision, a low guess at the sweeps that it takes. */
double run_expected_sweeps(const struct run_settings *run);

/* Which copies hold the surfaces of run.surfaces. */
struct kept_plan run_kept_plan(const struct run_settings *run);

#endif
