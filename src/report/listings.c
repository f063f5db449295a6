#include "report/listings.h"

enum { MODEL_COLUMNS = 5 };

static void add_finding(struct table *table, const char *name, struct finding finding)
{
    table_add_estimate(table, name, finding_total(finding));
}

static void add_suffixed(struct table *table, const char *name, const char *suffix, double number)
{
    char full[CELL_NAME_SIZE];
    (void)snprintf(full, sizeof full, "%s_%s", name, suffix);
    table_add_rounded(table, full, number, 3);
}

static void add_error_parts(struct table *table, const char *name, struct finding finding)
{
    add_suffixed(table, name, "stat", finding.stat);
    add_suffixed(table, name, "sys", finding.sys);
}

static void add_in_full(struct table *table, const char *name, struct finding finding)
{
    add_finding(table, name, finding);
    add_error_parts(table, name, finding);
}

void listing_add_verdict(struct table *table, struct verdict verdict)
{
    table_add_text(table, "verdict", verdict_name(verdict));
}

static double q_of(const struct model_analysis *model, enum quantity quantity, enum trial_role role)
{
    const struct trial *trial = analysis_trial(model, quantity, role);
    return trial ? trial->fit.q : NAN;
}

static bool is_in_table_1(enum quantity quantity)
{
    return quantity != QUANTITY_TC_POWER && quantity != QUANTITY_INV_NU && quantity != QUANTITY_B_H0;
}

static void add_published_columns(struct table *table, const struct model_analysis *model)
{
    table_add_number(table, "eps1", model->model.eps1);
    for (enum quantity q = 0; q < QUANTITY_COUNT; q++)
        if (is_in_table_1(q)) add_finding(table, quantity_name(q), model->of[q]);
    add_finding(table, "g", model->coulomb.g);
    table_add_rounded(table, "Q", model->coulomb.q_paper, 3);
    table_add_rounded(table, "g_conj", model->coulomb.g_conj, 5);
    add_finding(table, "n", model->coulomb.n);
}

static void add_quantity_columns(struct table *table, const struct model_analysis *model, enum quantity quantity)
{
    const char *name = quantity_name(quantity);
    const struct trial *trial = analysis_trial(model, quantity, TRIAL_CHOSEN);
    (is_in_table_1(quantity) ? add_error_parts : add_in_full)(table, name, model->of[quantity]);
    add_suffixed(table, name, "min_size", trial ? (double)trial->fit.points[trial->fit.first].size : NAN);
    add_suffixed(table, name, "chi2", trial ? trial->fit.chi2 : NAN);
    add_suffixed(table, name, "dof", trial ? (double)trial->fit.dof : NAN);
    add_suffixed(table, name, "Q", trial ? trial->fit.q : NAN);
}

static void add_coulomb_columns(struct table *table, const struct coulomb_gas *gas)
{
    add_error_parts(table, "g", gas->g);
    add_error_parts(table, "n", gas->n);
    table_add_estimate(table, "g_paper", gas->g_paper);
    add_in_full(table, "g_thermal", gas->g_thermal);
    for (enum quantity q = QUANTITY_BETA_NU; q <= QUANTITY_INV_NU; q++) {
        char name[CELL_NAME_SIZE / 2];
        (void)snprintf(name, sizeof name, "g_%s", quantity_name(q));
        add_in_full(table, name, gas->from[q]);
    }
    add_in_full(table, "B_g", gas->b);
    table_add_rounded(table, "n_conj", gas->n_conj, 4);
}

static void add_results(struct table *table, const struct model_analysis *model, int row)
{
    (void)row;
    add_published_columns(table, model);
    table_add_variant(table, &model->model);
    for (enum quantity q = 0; q < QUANTITY_COUNT; q++) add_quantity_columns(table, model, q);
    add_coulomb_columns(table, &model->coulomb);
    table_add_estimate(table, "Tc_line", model->line.tc);
    add_suffixed(table, "Tc_line", "chi2", model->line.chi2);
    add_suffixed(table, "Tc_line", "Q", model->line.q);
    add_suffixed(table, "c_power", "Q", q_of(model, QUANTITY_ALPHA_NU, TRIAL_PAPER));
    add_suffixed(table, "c_log", "Q", q_of(model, QUANTITY_ALPHA_NU, TRIAL_RIVAL));
    add_suffixed(table, "hbar_power", "Q", q_of(model, QUANTITY_B, TRIAL_RIVAL));
    add_suffixed(table, "hbar_log", "Q", q_of(model, QUANTITY_B, TRIAL_PAPER));
    table_add_flag(table, "Tc_fixed", model->tc_fixed);
    table_add_count(table, "runs", (uint64_t)model->run_count);
    table_add_count(table, "sizes", (uint64_t)model->size_count);
    table_add_number(table, "min_size", model->size_count ? (double)model->sizes[0].model.size : NAN);
    table_add_number(table, "max_size",
                     model->size_count ? (double)model->sizes[model->size_count - 1].model.size : NAN);
    table_add_count(table, "warnings", (uint64_t)model->remarks.count);
    listing_add_verdict(table, verdict_of_model(model));
}

static void add_pair(struct table *table, int small, int large)
{
    table_add_count(table, "small", (uint64_t)small);
    table_add_count(table, "large", (uint64_t)large);
}

static void add_crossing(struct table *table, const struct model_analysis *model, int row)
{
    const struct crossing *crossing = &model->crossings[row];
    add_pair(table, crossing->small, crossing->large);
    table_add_estimate(table, "T", crossing->temperature);
    table_add_estimate(table, "binder", crossing->binder);
    table_add_rounded(table, "T_fitted", crossing->fitted, 6);
    listing_add_verdict(table, verdict_of_crossing(model, crossing));
}

void listing_add_basis(struct table *table, const struct fit *fit)
{
    table_add_count(table, "min_size", (uint64_t)fit->points[fit->first].size);
    table_add_count(table, "max_size", (uint64_t)fit->points[fit->point_count ? fit->point_count - 1 : 0].size);
    table_add_rounded(table, "chi2", fit->chi2, 3);
    table_add_count(table, "dof", (uint64_t)fit->dof);
    table_add_rounded(table, "Q", fit->q, 2);
}

static void add_fit(struct table *table, const struct model_analysis *model, int row)
{
    static const char *const roles[TRIAL_ROLE_COUNT] = {"chosen", "variation", "paper", "rival"};
    const struct trial *trial = &model->trials[row];
    table_add_text(table, "quantity", quantity_name(trial->quantity));
    table_add_text(table, "role", roles[trial->role]);
    table_add_estimate(table, "value", trial->result);
    table_add_rounded(table, "T", trial->temperature, 6);
    listing_add_basis(table, &trial->fit);
    table_add_text(table, "observable", observable_name(quantity_observable(trial->quantity)));
    table_add_text(table, "form", form_text(trial->fit.form).text);
    listing_add_verdict(table, verdict_of_trial(model, trial));
}

static void add_effective(struct table *table, const struct model_analysis *model, int row)
{
    const struct effective *effective = &model->effectives[row];
    add_pair(table, effective->small, effective->large);
    for (enum quantity q = QUANTITY_BETA_NU; q < QUANTITY_COUNT; q++)
        table_add_estimate(table, quantity_name(q), effective->of[q]);
    listing_add_verdict(table, verdict_of_effective(model, effective));
}

static void add_roughness(struct table *table, const struct model_analysis *model, int row)
{
    const struct roughness *roughness = &model->roughness[row];
    table_add_rounded(table, "T", roughness->temperature, 6);
    table_add_estimate(table, "slope", roughness->fit.parameters[FIT_LEADING]);
    listing_add_basis(table, &roughness->fit);
    table_add_text(table, "form", form_text(roughness->fit.form).text);
    listing_add_verdict(table, verdict_of_roughness(model, roughness));
}

static void add_rows(struct table *table, enum listing listing, const struct model_analysis *model, bool named)
{
    static void (*const adders[LISTING_COUNT])(struct table *, const struct model_analysis *, int) = {
        add_results, add_crossing, add_fit, add_effective, add_roughness};
    const int rows[LISTING_COUNT] = {1, model->crossing_count, model->trial_count, model->effective_count,
                                     model->roughness_count};
    for (int row = 0; row < rows[listing]; row++) {
        if (named && listing != LISTING_RESULTS) {
            table_add_number(table, "eps1", model->model.eps1);
            table_add_variant(table, &model->model);
        }
        adders[listing](table, model, row);
        table_end_row(table);
    }
}

void listing_add_rows(struct table *table, enum listing listing, const struct model_analysis *model)
{
    add_rows(table, listing, model, false);
}

void listing_fill(struct table *table, enum listing listing, const struct model_analysis *models, int count)
{
    table->labels = listing == LISTING_RESULTS ? 1 : MODEL_COLUMNS + (listing == LISTING_ROUGHNESS ? 0 : 2);
    for (int i = 0; i < count; i++) add_rows(table, listing, &models[i], true);
    if (table->rows > 0) return;
    struct model_analysis blank = {.crossings = &(struct crossing){0},
                                   .trials = &(struct trial){0},
                                   .effectives = &(struct effective){0},
                                   .roughness = &(struct roughness){0}};
    blank.crossing_count = blank.trial_count = blank.effective_count = blank.roughness_count = 1;
    add_rows(table, listing, &blank, true);
    table_drop_rows(table);
}
