#include "report/table/overview.h"

#include "analysis/published.h"
#include "base/number.h"
#include "report/table/listings.h"

static void add_published(struct table *table, const struct model_analysis *model, enum quantity quantity)
{
    struct published row;
    if (published_find(&model->model, &row)) table_add_estimate(table, "published", row.of[quantity]);
}

static void add_value(struct table *table, const char *name, struct fit_result fitted)
{
    table_add_text(table, "quantity", name);
    table_add_estimate(table, "value", fit_result_total(fitted));
    table_add_rounded(table, "stat", fitted.stat, 2);
    table_add_rounded(table, "sys", fitted.sys, 2);
}

static void fill_fit_results(struct table *table, const struct model_analysis *model)
{
    table->labels = 1;
    for (enum quantity q = 0; q < QUANTITY_COUNT; q++) {
        const struct scaling_fit *scaling_fit = analysis_scaling_fit(model, q, SCALING_FIT_CHOSEN);
        const struct scaling_fit *paper = analysis_scaling_fit(model, q, SCALING_FIT_PAPER);
        if (!scaling_fit) continue;
        add_value(table, quantity_name(q), model->of[q]);
        table_add_text(table, "from", OBSERVABLES[quantity_observable(q)].name);
        listing_add_basis(table, &scaling_fit->fit);
        table_add_estimate(table, "paper's form", paper ? paper->result : (struct estimate){NAN, NAN});
        add_published(table, model, q);
        listing_add_verdict(table, assessment_of_quantity(model, q));
        table_end_row(table);
    }
}

static void add_coupling(struct table *table, const char *name, struct fit_result fitted, const char *basis,
                         struct assessment verdict)
{
    if (isnan(fitted.value)) return;
    add_value(table, name, fitted);
    table_add_text(table, "from", basis);
    listing_add_verdict(table, verdict);
    table_end_row(table);
}

static void fill_couplings(struct table *table, const struct model_analysis *model)
{
    const struct coulomb_gas *gas = &model->coulomb;
    const struct assessment verdict = assessment_of_couplings(model);
    char text[128];
    table->labels = 1;
    for (enum quantity q = 0; q < QUANTITY_COUNT; q++) {
        (void)snprintf(text, sizeof text, "g_%s", quantity_name(q));
        add_coupling(table, text, gas->from[q], quantity_name(q), assessment_of_quantity(model, q));
    }
    (void)snprintf(text, sizeof text, "the first four, as if independent (Q = %.2g)", gas->q_paper);
    add_coupling(table, "g_paper", (struct fit_result){gas->g_paper.value, gas->g_paper.error, NAN, NAN}, text,
                 verdict);
    add_coupling(table, "g_thermal", gas->g_thermal, "alpha_nu and inv_nu", verdict);
    const bool conjectured = !isnan(gas->g_conj);
    (void)snprintf(text, sizeof text, "beta_nu, gamma_nu and betap_nu; the conjecture is %.4f", gas->g_conj);
    add_coupling(table, "g", gas->g, conjectured ? text : "beta_nu, gamma_nu and betap_nu", verdict);
    (void)snprintf(text, sizeof text, "g; the conjecture is %.4f", gas->n_conj);
    add_coupling(table, "n", gas->n, conjectured ? text : "g", verdict);
    add_coupling(table, "B_g", gas->b, "g", verdict);
}

static void fill_rivals(struct table *table, const struct model_analysis *model)
{
    for (const struct scaling_fit *scaling_fit = model->scaling_fits;
         scaling_fit < model->scaling_fits + model->scaling_fit_count; scaling_fit++) {
        if (scaling_fit->role < SCALING_FIT_PAPER ||
            !analysis_scaling_fit(model, scaling_fit->quantity, SCALING_FIT_RIVAL))
            continue;
        table_add_text(table, "observable", OBSERVABLES[quantity_observable(scaling_fit->quantity)].name);
        table_add_text(table, "form", ansatz_text(scaling_fit->fit.ansatz).text);
        listing_add_basis(table, &scaling_fit->fit);
        listing_add_verdict(table, assessment_of_trial(model, scaling_fit));
        table_end_row(table);
    }
}

static void fill_crossings(struct table *table, const struct model_analysis *model)
{
    listing_add_rows(table, LISTING_CROSSINGS, model);
}

static void fill_roughness(struct table *table, const struct model_analysis *model)
{
    listing_add_rows(table, LISTING_ROUGHNESS, model);
}

static void write_heading(const struct model_analysis *model, FILE *stream)
{
    (void)fprintf(stream, "== %s: %d run%s", model_label(&model->model).text, model->run_count,
                  model->run_count == 1 ? "" : "s");
    for (int place = 0; place < model->size_count; place++)
        (void)fprintf(stream, "%s %d", place ? "," : " of size", model->sizes[place].model.size);
    if (model->tc_fixed) (void)fprintf(stream, "; T_c fixed at %s", number_format(model->of[QUANTITY_TC].value).text);
    (void)fputc('\n', stream);
}

const char *overview_fill(struct table *table, int section, const struct model_analysis *model)
{
    static const struct {
        const char *title;
        void (*fill)(struct table *, const struct model_analysis *);
    } sections[OVERVIEW_SECTIONS] = {
        {"Crossings of the Binder cumulant", fill_crossings},
        {"Critical temperature and exponents", fill_fit_results},
        {"Logarithm against power", fill_rivals},
        {"Coulomb gas", fill_couplings},
        {"Slope of hsq with ln L; at the roughening transition it is 1/pi^2 = 0.1013", fill_roughness}};
    sections[section].fill(table, model);
    return sections[section].title;
}

bool overview_write(const struct model_analysis *model, FILE *stream, struct error *error)
{
    bool ok = true, any = false;
    write_heading(model, stream);
    for (int i = 0; ok && i < OVERVIEW_SECTIONS; i++) {
        struct table table = {0};
        const char *title = overview_fill(&table, i, model);
        if (table.rows > 0) (void)fprintf(stream, "\n%s\n", title);
        any |= table.rows > 0;
        ok = table_write(&table, FORMAT_TABLE, stream, error);
        table_free(&table);
        if (i == OVERVIEW_CROSSINGS && !isnan(model->line.tc.value))
            (void)fprintf(stream,
                          "A straight line in 1/L, which overshoots, ends at %s: chi2 = %.3g, dof = %d, Q = %.2g\n",
                          estimate_text(model->line.tc).text, model->line.chi2, model->line.dof, model->line.q);
    }
    if (!any) (void)fputs("\nNothing can be estimated yet.\n", stream);
    return ok;
}

bool overview_compare(const struct analysis *analysis, FILE *stream, struct error *error)
{
    static const enum quantity shown[] = {QUANTITY_TC, QUANTITY_BETA_NU, QUANTITY_GAMMA_NU, QUANTITY_BETAP_NU};
    struct table table = {0};
    for (const struct model_analysis *m = analysis->models; m < analysis->models + analysis->model_count; m++) {
        if (isnan(m->of[QUANTITY_TC].value)) continue;
        table_add_number(&table, "eps1", m->model.eps1);
        table_add_variant(&table, &m->model);
        table.labels = table.rows ? table.labels : (int)table.count;
        for (size_t i = 0; i < sizeof shown / sizeof *shown; i++)
            table_add_estimate(&table, quantity_name(shown[i]), fit_result_total(m->of[shown[i]]));
        table_add_estimate(&table, "g", fit_result_total(m->coulomb.g));
        table_add_estimate(&table, "g_thermal", fit_result_total(m->coulomb.g_thermal));
        table_add_rounded(&table, "g_conj", m->coulomb.g_conj, 5);
        listing_add_verdict(&table, assessment_of_model(m));
        table_end_row(&table);
    }
    if (table.rows > 1) (void)fputs("\n== All models\n", stream);
    const bool ok = table.rows < 2 || table_write(&table, FORMAT_TABLE, stream, error);
    table_free(&table);
    return ok;
}
