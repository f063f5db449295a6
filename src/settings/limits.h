/* Limits on values, all well above real use. docs/settings.md states them. */
#ifndef TERRACE_SETTINGS_LIMITS_H
#define TERRACE_SETTINGS_LIMITS_H

enum { SETTINGS_MAX_RUNS = 10000 };

/* For energies, temperatures and the like. */
#define SETTINGS_MIN_REAL 1e-6
#define SETTINGS_MAX_REAL 1e6

#define SETTINGS_MAX_SWEEPS 1000000000000000U
#define SETTINGS_MAX_MOVES 1e18 /* sweeps times sites, which is counted in 64 bits */
#define SETTINGS_MAX_SECONDS 1e9

#endif
