#include "report/overview.h"

#include "analysis/published.h"
#include "base/number.h"
#include "report/listings.h"

static void add_published(struct table *table, const struct model_analysis *model, enum quantity quantity)
{
    struct published row;
    if (published_find(&model->model, &row)) table_add_estimate(table, "published", row.of[quantity]);
}

static void add_value(struct table *table, const char *name, struct finding finding)
{
    table_add_text(table, "quantity", name);
    table_add_estimate(table, "value", finding_total(finding));
    table_add_rounded(table, "stat", finding.stat, 2);
    table_add_rounded(table, "sys", finding.sys, 2);
}

static void fill_findings(struct table *table, const struct model_analysis *model)
{
    table->labels = 1;
    for (enum quantity q = 0; q < QUANTITY_COUNT; q++) {
        const struct trial *trial = analysis_trial(model, q, TRIAL_CHOSEN);
        const struct trial *paper = analysis_trial(model, q, TRIAL_PAPER);
        if (!trial) continue;
        add_value(table, quantity_name(q), model->of[q]);
        table_add_text(table, "from", observable_name(quantity_observable(q)));
        listing_add_basis(table, &trial->fit);
        table_add_estimate(table, "paper's form", paper ? paper->result : (struct estimate){NAN, NAN});
        add_published(table, model, q);
        listing_add_verdict(table, verdict_of_quantity(model, q));
        table_end_row(table);
    }
}

static void add_coupling(struct table *table, const char *name, struct finding finding, const char *basis,
                         struct verdict verdict)
{
    if (isnan(finding.value)) return;
    add_value(table, name, finding);
    table_add_text(table, "from", basis);
    listing_add_verdict(table, verdict);
    table_end_row(table);
}

static void fill_couplings(struct table *table, const struct model_analysis *model)
{
    const struct coulomb_gas *gas = &model->coulomb;
    const struct verdict verdict = verdict_of_couplings(model);
    char text[128];
    table->labels = 1;
    for (enum quantity q = 0; q < QUANTITY_COUNT; q++) {
        (void)snprintf(text, sizeof text, "g_%s", quantity_name(q));
        add_coupling(table, text, gas->from[q], quantity_name(q), verdict_of_quantity(model, q));
    }
    (void)snprintf(text, sizeof text, "the first four, as if independent (Q = %.2g)", gas->q_paper);
    add_coupling(table, "g_paper", (struct finding){gas->g_paper.value, gas->g_paper.error, NAN, NAN}, text, verdict);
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
    for (const struct trial *trial = model->trials; trial < model->trials + model->trial_count; trial++) {
        if (trial->role < TRIAL_PAPER || !analysis_trial(model, trial->quantity, TRIAL_RIVAL)) continue;
        table_add_text(table, "observable", observable_name(quantity_observable(trial->quantity)));
        table_add_text(table, "form", form_text(trial->fit.form).text);
        listing_add_basis(table, &trial->fit);
        listing_add_verdict(table, verdict_of_trial(model, trial));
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
        {"Critical temperature and exponents", fill_findings},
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
            table_add_estimate(&table, quantity_name(shown[i]), finding_total(m->of[shown[i]]));
        table_add_estimate(&table, "g", finding_total(m->coulomb.g));
        table_add_estimate(&table, "g_thermal", finding_total(m->coulomb.g_thermal));
        table_add_rounded(&table, "g_conj", m->coulomb.g_conj, 5);
        listing_add_verdict(&table, verdict_of_model(m));
        table_end_row(&table);
    }
    if (table.rows > 1) (void)fputs("\n== All models\n", stream);
    const bool ok = table.rows < 2 || table_write(&table, FORMAT_TABLE, stream, error);
    table_free(&table);
    return ok;
}
