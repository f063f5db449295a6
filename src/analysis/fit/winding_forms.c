#include "analysis/fit/winding_forms.h"

#include "analysis/coulomb.h"

/* What VARIATION_LEADING adds to omega, and VARIATION_NEXT_ORDER to the exponent of the last correction. */
static const double OMEGA_VARIATION = -0.1, FURTHER_VARIATION = 0.5;

enum form { FORM_TORUS, FORM_CHI, FORM_PHI, FORM_HEIGHT, FORM_SLOPE, FORM_HEAT, FORM_BULK, FORM_CENTRE };

static const struct row {
    enum quantity fit;
    unsigned boundaries; /* of the only method that it is for; 0 is either */
    enum observable observable;
    int unknown;
    enum law law;
    enum form form;
} ROWS[] = {{QUANTITY_TC, 0, OBS_G_WIND1, UNKNOWN_G, LAW_CONSTANT, FORM_TORUS},
            {QUANTITY_TC, 0, OBS_G_WIND2, UNKNOWN_G, LAW_CONSTANT, FORM_TORUS},
            {QUANTITY_TC, 0, OBS_G_WIND3, UNKNOWN_G, LAW_CONSTANT, FORM_TORUS},
            {QUANTITY_TC, 0, OBS_G_WIND4, UNKNOWN_G, LAW_CONSTANT, FORM_TORUS},
            {QUANTITY_TC, 0, OBS_BINDER, NO_UNKNOWN, LAW_CONSTANT, FORM_CHI},
            {QUANTITY_TC, ON_BOTH, OBS_RATIO_BULK, NO_UNKNOWN, LAW_CONSTANT, FORM_BULK},
            {QUANTITY_TC, ON_BOTH, OBS_M_BULK, QUANTITY_BETA_NU, LAW_POWER_EXP, FORM_BULK},
            {QUANTITY_TC, ON_BOTH, OBS_CHI0_BULK, QUANTITY_GAMMA_NU, LAW_POWER_EXP, FORM_BULK},
            {QUANTITY_TC, 0, OBS_M, QUANTITY_BETA_NU, LAW_POWER_EXP, FORM_TORUS},
            {QUANTITY_TC, 0, OBS_CHI0, QUANTITY_GAMMA_NU, LAW_POWER_EXP, FORM_CHI},
            {QUANTITY_TC_POWER, ON_TORUS, OBS_M, QUANTITY_BETA_NU, LAW_POWER_EXP, FORM_TORUS},
            {QUANTITY_TC_POWER, ON_BOTH, OBS_M_BULK, QUANTITY_BETA_NU, LAW_POWER_EXP, FORM_BULK},
            {QUANTITY_ALPHA_NU, 0, OBS_C, QUANTITY_ALPHA_NU, LAW_BACKGROUND, FORM_HEAT},
            {QUANTITY_BETAP_NU, ON_TORUS, OBS_PHI, QUANTITY_BETAP_NU, LAW_POWER_EXP, FORM_PHI},
            {QUANTITY_BETAP_NU, ON_BOTH, OBS_PHI_BULK, QUANTITY_BETAP_NU, LAW_POWER_EXP, FORM_BULK},
            {QUANTITY_INV_NU, 0, OBS_G_WIND1, QUANTITY_INV_NU, LAW_POWER_EXP, FORM_SLOPE},
            {QUANTITY_INV_NU, 0, OBS_G_WIND2, QUANTITY_INV_NU, LAW_POWER_EXP, FORM_SLOPE},
            {QUANTITY_INV_NU, 0, OBS_G_WIND3, QUANTITY_INV_NU, LAW_POWER_EXP, FORM_SLOPE},
            {QUANTITY_INV_NU, 0, OBS_G_WIND4, QUANTITY_INV_NU, LAW_POWER_EXP, FORM_SLOPE},
            {QUANTITY_B, ON_TORUS, OBS_HBAR, QUANTITY_B, LAW_LOG, FORM_HEIGHT},
            {QUANTITY_B, ON_BOTH, OBS_HBAR_BULK, QUANTITY_B, LAW_LOG, FORM_BULK},
            {QUANTITY_B_H0, ON_BOTH, OBS_H0, QUANTITY_B_H0, LAW_LOG, FORM_CENTRE}};

enum omega_source winding_omega_source(const struct model_analysis *model)
{
    return model->options.omega > 0 ? OMEGA_OPTION : model_loops_touch(&model->model) ? OMEGA_FORMULA : OMEGA_LATTICE;
}

double winding_omega(const struct model_analysis *model, double g)
{
    const enum omega_source source = winding_omega_source(model);
    return source == OMEGA_OPTION ? model->options.omega : source == OMEGA_FORMULA ? coulomb_omega(g) : 2;
}

static struct ansatz one_term(double exponent)
{
    return (struct ansatz){.corrections = CORRECTION_FURTHER, .further = exponent};
}

static struct ansatz two_terms(double omega, double further)
{
    return (struct ansatz){.corrections = CORRECTION_POWER | CORRECTION_FURTHER, .omega = omega, .further = further};
}

/* `usual` is omega before its variation. */
static struct ansatz where_loops_touch(enum form form, double g, double omega, double usual)
{
    struct ansatz ansatz = two_terms(omega, 1.5);
    switch (form) {
    case FORM_HEAT:
        return one_term(fmax(omega - coulomb_predict(QUANTITY_ALPHA_NU, g), 0.2));
    case FORM_CENTRE:
        return one_term(omega);
    case FORM_SLOPE:
    case FORM_BULK:
        return ansatz;
    default:
        ansatz.corrections |= CORRECTION_SQUARED;
        ansatz.further = fmin(3 * usual, 2);
        return ansatz;
    }
}

/* The lattice corrects by L^-2. Slower terms belong to single observables: the background of chi0, the next operator
 * that counts the loops round a site, and the energy's own dimension. */
static struct ansatz where_loops_are_apart(enum form form, double g)
{
    const double thermal = 2 - coulomb_predict(QUANTITY_INV_NU, g);
    switch (form) {
    case FORM_CHI:
        return two_terms(coulomb_predict(QUANTITY_GAMMA_NU, g), 2);
    case FORM_PHI:
        return two_terms(4 / g, 2);
    case FORM_HEIGHT:
        return two_terms(thermal, 2);
    case FORM_HEAT:
        return one_term(thermal);
    case FORM_CENTRE:
        return one_term(1);
    case FORM_SLOPE:
        return one_term(2);
    case FORM_BULK:
        return two_terms(2, 3);
    default:
        return two_terms(2, 4);
    }
}

static struct series series_for(const struct model_analysis *model, const struct row *row, struct winding_choice choice)
{
    const double usual = winding_omega(model, choice.g);
    const double omega = usual + (choice.variation == VARIATION_LEADING ? OMEGA_VARIATION : 0);
    const bool in_frame = row->form == FORM_BULK || row->form == FORM_CENTRE;
    struct ansatz ansatz = winding_omega_source(model) == OMEGA_LATTICE
                               ? where_loops_are_apart(row->form, choice.g)
                               : where_loops_touch(row->form, choice.g, omega, usual);
    ansatz.law = row->law;
    ansatz.shift = in_frame;
    ansatz.law_is_shifted = in_frame;
    if (row->form == FORM_BULK) ansatz.corrections |= CORRECTION_INVERSE;
    if (choice.variation == VARIATION_NEXT_ORDER) ansatz.further += FURTHER_VARIATION;
    return (struct series){in_frame ? BOUNDARY_FRAME : BOUNDARY_PERIODIC, row->observable, row->form == FORM_SLOPE,
                           row->unknown, ansatz};
}

/* In short runs, a rare shell may have no more points than amplitudes. */
static bool is_overdetermined(const struct model_analysis *model, struct global_plan plan, struct series series)
{
    int sizes[FIT_MAX_POINTS];
    double terms[FIT_MAX_PARAMETERS];
    plan.count = 1;
    plan.series[0] = series;
    return global_fit_sizes(model, &plan, series.boundary, sizes) >= ansatz_linear_terms(series.ansatz, 1, terms);
}

void winding_forms_choose(const struct model_analysis *model, struct winding_choice choice, struct global_plan *plan)
{
    plan->count = 0;
    for (const struct row *row = ROWS; row < ROWS + sizeof ROWS / sizeof *ROWS; row++) {
        if (row->fit != choice.quantity || (row->boundaries && row->boundaries != model->boundaries)) continue;
        const struct series series = series_for(model, row, choice);
        const bool is_outer = row->observable == OBS_G_WIND3 || row->observable == OBS_G_WIND4;
        if (is_outer && choice.variation == VARIATION_SHELLS) continue;
        if ((is_outer || row->observable == OBS_G_WIND2) && !is_overdetermined(model, *plan, series)) continue;
        plan->series[plan->count++] = series;
    }
    for (enum quantity q = 0; q < QUANTITY_COUNT; q++) plan->start[q] = coulomb_predict(q, choice.g);
    plan->start[UNKNOWN_G] = choice.g;
    plan->start[UNKNOWN_OMEGA] = winding_omega(model, choice.g);
}
