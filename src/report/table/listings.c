#include "report/table/listings.h"

#include "analysis/fit_parameters.h"
#include "analysis/peaks.h"
#include "analysis/published.h"

enum { MODEL_COLUMNS = 5 };

static void add_suffixed(struct table *table, const char *name, const char *suffix, double number)
{
    char full[CELL_NAME_SIZE];
    (void)snprintf(full, sizeof full, "%s_%s", name, suffix);
    table_add_rounded(table, full, number, 3);
}

static void add_error_parts(struct table *table, const char *name, struct fit_result result)
{
    add_suffixed(table, name, "stat", result.stat);
    add_suffixed(table, name, "sys", result.sys);
}

static void add_in_full(struct table *table, const char *name, struct fit_result result)
{
    table_add_estimate(table, name, fit_result_total(result));
    add_error_parts(table, name, result);
}

static double q_of(const struct model_analysis *model, enum quantity quantity, enum scaling_fit_role role)
{
    const struct scaling_fit *scaling = analysis_scaling_fit(model, quantity, role);
    return scaling ? scaling->fit.q : NAN;
}

static void add_published_columns(struct table *table, const struct model_analysis *model)
{
    table_add_parameters(table, &model->model, COLUMNS_LEADING);
    for (enum quantity q = 0; q < QUANTITY_COUNT; q++)
        if (QUANTITIES[q].in_paper) table_add_estimate(table, QUANTITIES[q].name, fit_result_total(model->of[q]));
    table_add_estimate(table, "g", fit_result_total(model->coulomb.g));
    table_add_rounded(table, "Q", model->coulomb.q_paper, 3);
    table_add_rounded(table, "g_conj", model->coulomb.g_conj, 5);
    table_add_estimate(table, "n", fit_result_total(model->coulomb.n));
}

static void add_quantity_columns(struct table *table, const struct model_analysis *model, enum quantity quantity)
{
    const char *name = QUANTITIES[quantity].name;
    const struct scaling_fit *scaling = analysis_scaling_fit(model, quantity, SCALING_FIT_CHOSEN);
    (QUANTITIES[quantity].in_paper ? add_error_parts : add_in_full)(table, name, model->of[quantity]);
    add_suffixed(table, name, "min_size", scaling ? (double)scaling->fit.points[scaling->fit.first].size : NAN);
    add_suffixed(table, name, "chi2", scaling ? scaling->fit.chi2 : NAN);
    add_suffixed(table, name, "dof", scaling ? (double)scaling->fit.dof : NAN);
    add_suffixed(table, name, "Q", scaling ? scaling->fit.q : NAN);
}

static void add_coulomb_columns(struct table *table, const struct coulomb_gas *gas)
{
    add_error_parts(table, "g", gas->g);
    add_error_parts(table, "n", gas->n);
    table_add_estimate(table, "g_paper", gas->g_paper);
    add_in_full(table, "g_thermal", gas->g_thermal);
    for (enum quantity q = 0; q < QUANTITY_COUNT; q++) {
        if (!quantity_is_exponent(q)) continue;
        char name[CELL_NAME_SIZE / 2];
        (void)snprintf(name, sizeof name, "g_%s", QUANTITIES[q].name);
        add_in_full(table, name, gas->from[q]);
    }
    add_in_full(table, "B_g", gas->b);
    table_add_rounded(table, "n_conj", gas->n_conj, 4);
}

static void add_results(struct table *table, const struct model_analysis *model, int row)
{
    (void)row;
    add_published_columns(table, model);
    table_add_parameters(table, &model->model, COLUMNS_OF_FORMAT_1);
    for (enum quantity q = 0; q < QUANTITY_COUNT; q++) add_quantity_columns(table, model, q);
    add_coulomb_columns(table, &model->coulomb);
    table_add_estimate(table, "Tc_line", model->crossings.line.tc);
    add_suffixed(table, "Tc_line", "chi2", model->crossings.line.chi2);
    add_suffixed(table, "Tc_line", "Q", model->crossings.line.q);
    add_suffixed(table, "c_power", "Q", q_of(model, QUANTITY_ALPHA_NU, SCALING_FIT_PAPER));
    add_suffixed(table, "c_log", "Q", q_of(model, QUANTITY_ALPHA_NU, SCALING_FIT_RIVAL));
    add_suffixed(table, "hbar_power", "Q", q_of(model, QUANTITY_B, SCALING_FIT_RIVAL));
    add_suffixed(table, "hbar_log", "Q", q_of(model, QUANTITY_B, SCALING_FIT_PAPER));
    table_add_flag(table, "Tc_fixed", model->tc_fixed);
    table_add_count(table, "runs", (uint64_t)model->run_count);
    table_add_count(table, "sizes", (uint64_t)model->size_count);
    double smallest = NAN, largest = NAN;
    for (int place = 0; place < model->size_count; place++) {
        smallest = fmin(smallest, model->sizes[place].model.size);
        largest = fmax(largest, model->sizes[place].model.size);
    }
    table_add_number(table, "min_size", smallest);
    table_add_number(table, "max_size", largest);
    table_add_count(table, "warnings", (uint64_t)model->warnings.count);
    table_add_verdict(table, model->verdict);
    const struct published exact = published_exact(&model->model);
    table_add_parameters(table, &model->model, COLUMNS_OF_FORMAT_2);
    table_add_rounded(table, "Tc_exact", exact.of[QUANTITY_TC].value, 7);
    table_add_number(table, "n_exact", exact.n.value);
    table_add_text(table, "method", model->options.paper_forms ? "paper" : model->method->name);
}

static void add_winding_columns(struct table *table, const struct model_analysis *model)
{
    static const char *const sources[OMEGA_SOURCE_COUNT] = {"none", "formula", "lattice", "option", "fit"};
    add_in_full(table, "g_wind", model->g_wind);
    add_in_full(table, "omega", model->omega);
    table_add_text(table, "omega_from", sources[model->omega_source]);
    add_in_full(table, "g_magnetic", model->coulomb.g_magnetic);
}

/* The row's verdict is not about the fits that it holds for comparison. */
static void add_rejected(struct table *table, const struct model_analysis *model)
{
    const struct {
        const char *name;
        double q;
    } fits[] = {{"g_paper", model->coulomb.q_paper},
                {"Tc_line", model->crossings.line.q},
                {"c_power", q_of(model, QUANTITY_ALPHA_NU, SCALING_FIT_PAPER)},
                {"c_log", q_of(model, QUANTITY_ALPHA_NU, SCALING_FIT_RIVAL)},
                {"hbar_power", q_of(model, QUANTITY_B, SCALING_FIT_RIVAL)},
                {"hbar_log", q_of(model, QUANTITY_B, SCALING_FIT_PAPER)}};
    char names[128] = "none";
    int used = 0;
    for (size_t i = 0; i < sizeof fits / sizeof *fits; i++)
        if (fits[i].q < POOR_Q)
            used += snprintf(names + used, sizeof names - (size_t)used, "%s%s", used ? "," : "", fits[i].name);
    table_add_text(table, "rejected", names);
}

static void add_pair(struct table *table, int small, int large)
{
    table_add_count(table, "small", (uint64_t)small);
    table_add_count(table, "large", (uint64_t)large);
}

static void add_crossing_value(struct table *table, const struct model_analysis *model, int row,
                               enum observable observable)
{
    const bool is_crossed = model->crossings.observable == observable;
    table_add_estimate(table, OBSERVABLES[observable].name,
                       is_crossed ? model->crossings.of[row].value : (struct estimate){NAN, NAN});
}

static void add_crossing_of(struct table *table, const struct model_analysis *model, int row,
                            enum observable observable)
{
    const struct crossing *crossing = &model->crossings.of[row];
    add_pair(table, crossing->small, crossing->large);
    table_add_estimate(table, "T", crossing->temperature);
    add_crossing_value(table, model, row, observable);
    table_add_rounded(table, "T_fitted", crossing->fitted, 6);
    table_add_verdict(table, crossing->verdict);
}

static void add_crossing(struct table *table, const struct model_analysis *model, int row)
{
    add_crossing_of(table, model, row, model->crossings.observable);
}

struct points_name listing_points_name(const struct scaling_fit *scaling)
{
    struct points_name name;
    (void)snprintf(name.text, sizeof name.text, "%s%s", OBSERVABLES[scaling->observable].name,
                   scaling->is_slope ? "_slope" : "");
    return name;
}

void listing_add_basis(struct table *table, const struct fit *fit)
{
    table_add_count(table, "min_size", (uint64_t)fit->points[fit->first].size);
    table_add_count(table, "max_size", (uint64_t)fit->points[fit->point_count ? fit->point_count - 1 : 0].size);
    table_add_rounded(table, "chi2", fit->chi2, 3);
    table_add_count(table, "dof", (uint64_t)fit->dof);
    table_add_rounded(table, "Q", fit->q, 2);
}

static const char *const ROLES[SCALING_FIT_ROLE_COUNT] = {"chosen", "variation", "paper", "rival", "plain"};

static struct ansatz_text form_of(const struct scaling_fit *scaling)
{
    return *scaling->form.text ? scaling->form : ansatz_text(scaling->fit.ansatz);
}

static void add_fit(struct table *table, const struct model_analysis *model, int row)
{
    const struct scaling_fit *scaling = &model->scaling_fits[row];
    table_add_text(table, "quantity", scaling_fit_name(scaling));
    table_add_text(table, "role", ROLES[scaling->role]);
    table_add_estimate(table, "value", scaling->result);
    table_add_rounded(table, "T", scaling->temperature, 6);
    listing_add_basis(table, &scaling->fit);
    table_add_text(table, "observable", listing_points_name(scaling).text);
    table_add_formula(table, "form", form_of(scaling).text);
    table_add_verdict(table, scaling->verdict);
}

static void add_effective(struct table *table, const struct model_analysis *model, int row)
{
    const struct effective *effective = &model->effectives[row];
    add_pair(table, effective->small, effective->large);
    for (enum quantity q = 0; q < QUANTITY_COUNT; q++)
        if (!quantity_is_temperature(q)) table_add_estimate(table, QUANTITIES[q].name, effective->of[q]);
    table_add_verdict(table, effective->verdict);
}

static void add_roughness(struct table *table, const struct model_analysis *model, int row)
{
    const struct roughness *roughness = &model->roughness[row];
    table_add_rounded(table, "T", roughness->temperature, 6);
    table_add_estimate(table, "slope", roughness->fit.parameters[FIT_LEADING]);
    listing_add_basis(table, &roughness->fit);
    table_add_formula(table, "form", ansatz_text(roughness->fit.ansatz).text);
    table_add_verdict(table, roughness->verdict);
}

/* ---- Listings whose rows start with all of the model ---- */

static void add_model(struct table *table, const struct model *model)
{
    table_add_parameters(table, model, COLUMNS_LEADING);
    table_add_parameters(table, model, COLUMNS_OF_FORMAT_1);
    table_add_parameters(table, model, COLUMNS_OF_FORMAT_2);
}

static void end_row(struct table *table, const struct model_analysis *model, bool named)
{
    if (named) table_add_parameters(table, &model->model, COLUMNS_NEWEST);
    table_end_row(table);
}

static void add_parameter(struct table *table, const struct model_analysis *model, const struct scaling_fit *scaling,
                          const struct fit_parameter *parameter, bool named)
{
    const struct fit *fit = &scaling->fit;
    const struct scaling_fit own = {.observable = parameter->observable, .is_slope = scaling->is_slope};
    if (named) add_model(table, &model->model);
    table_add_text(table, "quantity", scaling_fit_name(scaling));
    table_add_text(table, "role", ROLES[scaling->role]);
    table_add_text(table, "observable", parameter->is_shared ? "all" : listing_points_name(&own).text);
    table_add_text(table, "name", parameter->name);
    if (table->rows == 0) table->labels = (int)table->count;
    table_add_estimate(table, "value", parameter->value);
    table_add_text(table, "meaning", parameter->meaning);
    table_add_rounded(table, "power", parameter->power, 3);
    table_add_count(table, "omegas", (uint64_t)parameter->omegas);
    const unsigned boundaries =
        parameter->is_shared || model->boundaries != ON_BOTH ? model->boundaries : 1U << fit->boundary;
    table_add_text(table, "boundary", boundaries_word(boundaries));
    table_add_count(table, "min_size", (uint64_t)fit->points[fit->first].size);
    table_add_rounded(table, "T", scaling->temperature, 6);
    table_add_formula(table, "form", parameter->is_shared && !*scaling->form.text ? "-" : form_of(scaling).text);
    table_add_verdict(table, scaling->verdict);
    end_row(table, model, named);
}

static void add_parameters(struct table *table, const struct model_analysis *model, bool named)
{
    struct fit_parameter found[MOST_FIT_PARAMETERS];
    for (int place = 0; place < model->scaling_fit_count; place++)
        for (int i = 0, count = fit_parameters_of(model, place, found); i < count; i++)
            add_parameter(table, model, &model->scaling_fits[place], &found[i], named);
    for (const struct roughness *at = model->roughness; at < model->roughness + model->roughness_count; at++) {
        const struct scaling_fit scaling = {
            .name = "slope", .temperature = at->temperature, .fit = at->fit, .verdict = at->verdict};
        for (int i = 0, count = fit_parameters_of_ansatz(&at->fit, OBS_HSQ, found); i < count; i++)
            add_parameter(table, model, &scaling, &found[i], named);
    }
}

static void add_peak(struct table *table, const struct model_analysis *model, const struct peaks *peaks,
                     const struct peak *peak, bool named)
{
    static const char *const advice[] = {[PEAK_FOUND] = "none",
                                         [PEAK_NO_COLD_SIDE] = "run colder or longer",
                                         [PEAK_NO_WARM_SIDE] = "run warmer or longer",
                                         [PEAK_NO_SIDES] = "run wider or longer"};
    if (named) add_model(table, &model->model);
    table_add_boundary(table, boundary_word((int)peak->size->model.boundary));
    table_add_count(table, "size", (uint64_t)peak->size->model.size);
    if (table->rows == 0) table->labels = (int)table->count;
    table_add_estimate(table, "T", peak->temperature);
    table_add_estimate(table, "c", peak->height);
    const size_t cell = table->count;
    table_add_estimate(table, "phi", peak->phi);
    table_mark_absent(table, cell, &peak->size->model, OBS_PHI);
    table_add_verdict(table, peak->verdict);
    table_add_text(table, "advice", advice[peak->miss]);
    table_add_text(table, "grows", growth_word(peaks->growth));
    table_add_estimate(table, "c_slope", peaks->slope);
    table_add_estimate(table, "T_limit", fit_result_total(peaks->limit));
    table_add_text(table, "limit_verdict", VERDICTS[peaks->verdict].name);
    end_row(table, model, named);
}

static void add_peaks(struct table *table, const struct model_analysis *model, bool named)
{
    struct peaks peaks;
    for (enum boundary boundary = 0; boundary < BOUNDARY_COUNT; boundary++) {
        peaks_find(&peaks, model, boundary);
        for (int i = 0; i < peaks.count; i++) add_peak(table, model, &peaks, &peaks.of[i], named);
    }
}

/* ---- Any listing ---- */

static void add_rows(struct table *table, enum listing listing, const struct model_analysis *model, bool named)
{
    if (listing == LISTING_PARAMETERS || listing == LISTING_PEAKS) {
        (listing == LISTING_PEAKS ? add_peaks : add_parameters)(table, model, named);
        return;
    }
    static void (*const adders[LISTING_COUNT])(struct table *, const struct model_analysis *, int) = {
        add_results, add_crossing, add_fit, add_effective, add_roughness};
    const int rows[LISTING_COUNT] = {1, model->crossings.count, model->scaling_fit_count, model->effective_count,
                                     model->roughness_count};
    for (int row = 0; row < rows[listing]; row++) {
        if (named && listing != LISTING_RESULTS) {
            table_add_parameters(table, &model->model, COLUMNS_LEADING);
            table_add_parameters(table, &model->model, COLUMNS_OF_FORMAT_1);
        }
        if (named && listing == LISTING_CROSSINGS) /* one table serves models that cross different observables */
            add_crossing_of(table, model, row, OBS_BINDER);
        else
            adders[listing](table, model, row);
        if (named && listing != LISTING_RESULTS) table_add_parameters(table, &model->model, COLUMNS_OF_FORMAT_2);
        if (named) table_add_boundary(table, boundaries_word(model->boundaries));
        if (named && listing == LISTING_CROSSINGS) add_crossing_value(table, model, row, OBS_G_WIND1);
        if (listing == LISTING_RESULTS) add_winding_columns(table, model);
        if (listing == LISTING_RESULTS) table_add_estimate(table, "Tc_published", published_temperature(&model->model));
        if (listing == LISTING_RESULTS) add_rejected(table, model);
        end_row(table, model, named);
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
    const struct model_analysis blank = {.method = &plain_method,
                                         .all_sizes = &(struct curves){.lowest = NAN, .highest = NAN},
                                         .with[BOUNDARY_FRAME].sizes = 1,
                                         .scaling_fit_count = 1,
                                         .effective_count = 1,
                                         .crossings = {.observable = QUANTITIES[QUANTITY_TC].observable, .count = 1},
                                         .roughness_count = 1,
                                         .roughness = &(struct roughness){0}};
    add_rows(table, listing, &blank, true);
    table_drop_rows(table);
}
