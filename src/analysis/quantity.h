/* The table of the quantities that finite-size scaling yields. Fits, columns and figures all follow from it. */
#ifndef TERRACE_ANALYSIS_QUANTITY_H
#define TERRACE_ANALYSIS_QUANTITY_H

#include "analysis/fit/fit.h"
#include "stats/moments.h"

enum quantity_kind {
    CRITICAL_TEMPERATURE, /* fitted with the temperature free; all others are fitted at T_c */
    MAGNETIC_EXPONENT,    /* enters g */
    THERMAL_EXPONENT,     /* enters g_thermal */
    LOG_AMPLITUDE,        /* the factor of ln L in a height */
};

struct quantity_row {
    const char *name, *symbol; /* as a column, and for people */
    enum quantity_kind kind;
    bool in_paper; /* in its Table I */
    enum observable observable;
    int sign;             /* -1 if the quantity is minus the exponent of its fit */
    enum law law;         /* with `corrections`, the ansatz; fit/ansatz.c cuts it down for few sizes, and varies it */
    unsigned corrections; /* a set of enum correction */
    enum observable bulk; /* what the joint fit takes in place of `observable`, or NO_BULK */
};

#define NO_BULK OBS_COUNT
#define FRAME_TERMS (CORRECTION_POWER | CORRECTION_INVERSE)
#define COULOMB_B ((g - 4) / (M_PI * g * tan(M_PI * g / 4)))

/* A row is ROW(ID, the value in a Coulomb gas of coupling g, the g that gives the value x, struct quantity_row).
 * The order of the rows is that of the columns, and means nothing else. */
// clang-format off
#define QUANTITY_TABLE(ROW) \
    ROW(TC, NAN, NAN, \
        "Tc", "Tc", CRITICAL_TEMPERATURE, true, OBS_BINDER, 1, LAW_CONSTANT, CORRECTION_POWER, OBS_RATIO_BULK) \
    ROW(TC_POWER, NAN, NAN, \
        "Tc_power", "Tc", CRITICAL_TEMPERATURE, false, OBS_M, 1, LAW_POWER, CORRECTION_LOG, OBS_M_BULK) \
    ROW(BETA_NU, (6 - g) / g, 6 / (1 + x), \
        "beta_nu", "β/ν", MAGNETIC_EXPONENT, true, OBS_M, -1, LAW_POWER, FRAME_TERMS, OBS_M_BULK) \
    ROW(GAMMA_NU, (4 * g - 12) / g, 12 / (4 - x), \
        "gamma_nu", "γ/ν", MAGNETIC_EXPONENT, true, OBS_CHI0, 1, LAW_POWER, FRAME_TERMS, OBS_CHI0_BULK) \
    ROW(ALPHA_NU, 6 - 32 / g, 32 / (6 - x), \
        "alpha_nu", "α/ν", THERMAL_EXPONENT, true, OBS_C, 1, LAW_BACKGROUND, CORRECTION_LOG, NO_BULK) \
    ROW(BETAP_NU, (g - 2) * (6 - g) / (8 * g), 4 * (1 - x) + sqrt(16 * (1 - x) * (1 - x) - 12), \
        "betap_nu", "β′/ν", MAGNETIC_EXPONENT, true, OBS_PHI, -1, LAW_POWER, FRAME_TERMS, OBS_PHI_BULK) \
    ROW(INV_NU, 4 - 16 / g, 16 / (4 - x), \
        "inv_nu", "1/ν", THERMAL_EXPONENT, false, OBS_M_SLOPE, 1, LAW_POWER_EXP, FRAME_TERMS, NO_BULK) \
    ROW(B, COULOMB_B, NAN, \
        "B", "B", LOG_AMPLITUDE, true, OBS_HBAR, 1, LAW_LOG, CORRECTION_LOG | CORRECTION_INVERSE, OBS_HBAR_BULK) \
    ROW(B_H0, COULOMB_B, NAN, \
        "B_h0", "B", LOG_AMPLITUDE, false, OBS_H0, 1, LAW_LOG, CORRECTION_INVERSE, NO_BULK)
// clang-format on

#define ROW_AS_QUANTITY(id, ...) QUANTITY_##id,
enum quantity { QUANTITY_TABLE(ROW_AS_QUANTITY) QUANTITY_COUNT };

extern const struct quantity_row QUANTITIES[QUANTITY_COUNT];

bool quantity_is_temperature(enum quantity quantity);
bool quantity_is_exponent(enum quantity quantity);

/* The table's two formulas. NaN where it has none, or no g gives the value. */
double coulomb_predict(enum quantity quantity, double g);
double coulomb_coupling(enum quantity quantity, double x);

#endif
