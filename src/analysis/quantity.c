#include "analysis/quantity.h"

static const struct {
    const char *name;
    enum observable observable;
    int sign;
} quantities[QUANTITY_COUNT] = {
    [QUANTITY_TC] = {"Tc", OBS_BINDER, 1},          [QUANTITY_TC_POWER] = {"Tc_power", OBS_M, 1},
    [QUANTITY_BETA_NU] = {"beta_nu", OBS_M, -1},    [QUANTITY_GAMMA_NU] = {"gamma_nu", OBS_CHI0, 1},
    [QUANTITY_ALPHA_NU] = {"alpha_nu", OBS_C, 1},   [QUANTITY_BETAP_NU] = {"betap_nu", OBS_PHI, -1},
    [QUANTITY_INV_NU] = {"inv_nu", OBS_M_SLOPE, 1}, [QUANTITY_B] = {"B", OBS_HBAR, 1},
    [QUANTITY_B_H0] = {"B_h0", OBS_H0, 1},
};

const char *quantity_name(enum quantity quantity)
{
    return quantities[quantity].name;
}

enum observable quantity_observable(enum quantity quantity)
{
    return quantities[quantity].observable;
}

int quantity_sign(enum quantity quantity)
{
    return quantities[quantity].sign;
}
