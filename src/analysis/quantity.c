#include "analysis/quantity.h"

#define AS_STRUCT(id, prediction, coupling, ...) {__VA_ARGS__},
#define AS_PREDICTION(id, prediction, ...) (prediction),
#define AS_COUPLING(id, prediction, coupling, ...) (coupling),

const struct quantity_row QUANTITIES[QUANTITY_COUNT] = {QUANTITY_TABLE(AS_STRUCT)};

bool quantity_is_temperature(enum quantity quantity)
{
    return QUANTITIES[quantity].kind == CRITICAL_TEMPERATURE;
}

bool quantity_is_exponent(enum quantity quantity)
{
    return QUANTITIES[quantity].kind == MAGNETIC_EXPONENT || QUANTITIES[quantity].kind == THERMAL_EXPONENT;
}

double coulomb_predict(enum quantity quantity, double g)
{
    return (const double[]){QUANTITY_TABLE(AS_PREDICTION)}[quantity];
}

/* Noise may carry g a little past 4 or 6, and an average must keep such values; past a pole there is no g. */
double coulomb_coupling(enum quantity quantity, double x)
{
    const double g = (const double[]){QUANTITY_TABLE(AS_COUPLING)}[quantity];
    return g > 0 && isfinite(g) ? g : NAN;
}
