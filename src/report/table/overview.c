#include "report/table/overview.h"

#include "analysis/coulomb.h"
#include "analysis/published.h"
#include "base/number.h"
#include "report/table/listings.h"
#include "report/table/roughening.h"

static void add_value(struct table *table, const char *name, struct fit_result result)
{
    table_add_text(table, "quantity", name);
    table_add_estimate(table, "value", fit_result_total(result));
    table_add_rounded(table, "stat", result.stat, 2);
    table_add_rounded(table, "sys", result.sys, 2);
}

/* A rejected fit has the smaller error as a rule, and the row's verdict is not about it. */
static void add_papers_form(struct table *table, const struct scaling_fit *paper)
{
    const struct estimate_text value = estimate_text(paper ? paper->result : (struct estimate){NAN, NAN});
    table_add_text(table, "paper's form", paper && paper->fit.q < POOR_Q ? "rejected" : value.text);
}

static void fill_fit_results(struct table *table, const struct model_analysis *model)
{
    const struct published exact = published_exact(&model->model);
    struct published row;
    table->labels = 1;
    for (enum quantity q = 0; q < QUANTITY_COUNT; q++) {
        const struct scaling_fit *scaling = analysis_scaling_fit(model, q, SCALING_FIT_CHOSEN);
        if (!scaling || model->method == &roughening_method) continue;
        add_value(table, QUANTITIES[q].name, model->of[q]);
        table_add_text(table, "from", listing_points_name(scaling).text);
        listing_add_basis(table, &scaling->fit);
        if (model->boundaries == IN_FRAME) add_papers_form(table, analysis_scaling_fit(model, q, SCALING_FIT_PAPER));
        if (published_find(&model->model, &row)) table_add_estimate(table, "published", row.of[q]);
        if (!isnan(exact.n.value))
            table_add_rounded(table, "exact", fabs(exact.of[q].value) < 1e-12 ? 0 : exact.of[q].value, 6);
        table_add_verdict(table, model->verdicts[q]);
        table_end_row(table);
    }
}

static void add_coupling(struct table *table, const char *name, struct fit_result result, const char *basis,
                         enum verdict verdict)
{
    if (isnan(result.value)) return;
    add_value(table, name, result);
    table_add_text(table, "from", basis);
    table_add_verdict(table, verdict);
    table_end_row(table);
}

enum { BASIS_SIZE = 128 };

/* The basis of a result, and the value to hold it against, if there is one. */
static const char *with_rival(char text[BASIS_SIZE], const char *basis, double exact, double conjectured)
{
    if (isnan(exact) && isnan(conjectured)) return basis;
    (void)snprintf(text, BASIS_SIZE, "%s; the %s is %.4f", basis, isnan(exact) ? "conjecture" : "exact value",
                   isnan(exact) ? conjectured : exact);
    return text;
}

static void add_omega(struct table *table, const struct model_analysis *model)
{
    char text[BASIS_SIZE];
    const char *basis = model->omega_source == OMEGA_OPTION    ? "--omega"
                        : model->omega_source == OMEGA_LATTICE ? "the lattice, since these loops cannot touch"
                        : model->boundaries == ON_BOTH         ? "the formula, since these data do not fix it"
                                                               : "the formula; with runs in a frame too, it is fitted";
    (void)snprintf(text, sizeof text, "the same fit; the formula gives %.3f", coulomb_omega(model->coulomb.g.value));
    add_coupling(table, "omega", model->omega, model->omega_source == OMEGA_FIT ? text : basis, model->coulomb.verdict);
}

static void fill_couplings(struct table *table, const struct model_analysis *model)
{
    const struct coulomb_gas *gas = &model->coulomb;
    const enum verdict verdict = model->coulomb.verdict;
    char text[BASIS_SIZE];
    table->labels = 1;
    for (enum quantity q = 0; q < QUANTITY_COUNT; q++) {
        (void)snprintf(text, sizeof text, "g_%s", QUANTITIES[q].name);
        add_coupling(table, text, gas->from[q], QUANTITIES[q].name, model->verdicts[q]);
    }
    (void)snprintf(text, sizeof text, "the first four, as if independent (Q = %.2g%s)", gas->q_paper,
                   rejection_mark(gas->q_paper));
    add_coupling(table, "g_paper", (struct fit_result){gas->g_paper.value, gas->g_paper.error, NAN, NAN}, text,
                 verdict_worse(verdict, gas->q_paper < POOR_Q ? VERDICT_WEAK_FIT : VERDICT_OK));
    add_coupling(table, "g_thermal", gas->g_thermal, "alpha_nu and inv_nu", verdict);
    const struct published exact = published_exact(&model->model);
    const char *magnetic = "beta_nu, gamma_nu and betap_nu";
    const bool is_joint = !isnan(model->g_joint.value);
    if (is_joint) add_coupling(table, "g_magnetic", gas->g_magnetic, magnetic, verdict);
    add_coupling(table, "g_wind", model->g_wind, "the four shells of windings", verdict);
    add_coupling(
        table, "g", gas->g,
        with_rival(text, is_joint ? "one fit of windings and exponents" : magnetic, exact.g.value, gas->g_conj),
        verdict);
    add_coupling(table, "n", gas->n, with_rival(text, "g", exact.n.value, gas->n_conj), verdict);
    add_coupling(table, "B_g", gas->b, "g", verdict);
    if (!isnan(model->g_wind.value)) add_omega(table, model);
}

/* Where both forms are rejected, as from the smallest sizes they are, their chi^2 tell nothing of the law. */
static bool has_contest(const struct model_analysis *model, enum quantity quantity)
{
    const struct scaling_fit *paper = analysis_scaling_fit(model, quantity, SCALING_FIT_PAPER);
    const struct scaling_fit *rival = analysis_scaling_fit(model, quantity, SCALING_FIT_RIVAL);
    return rival && (rival->fit.q >= POOR_Q || (paper && paper->fit.q >= POOR_Q));
}

static void fill_rivals(struct table *table, const struct model_analysis *model)
{
    for (const struct scaling_fit *scaling = model->scaling_fits;
         scaling < model->scaling_fits + model->scaling_fit_count; scaling++) {
        if ((scaling->role != SCALING_FIT_PAPER && scaling->role != SCALING_FIT_RIVAL) ||
            !has_contest(model, scaling->quantity))
            continue;
        table_add_text(table, "observable", OBSERVABLES[scaling->observable].name);
        table_add_formula(table, "form", ansatz_text(scaling->fit.ansatz).text);
        listing_add_basis(table, &scaling->fit);
        table_add_verdict(table, scaling->verdict);
        table_end_row(table);
    }
}

static void write_heading(const struct model_analysis *model, FILE *stream)
{
    (void)fprintf(stream, "== %s: %d run%s", model_label(&model->model).text, model->run_count,
                  model->run_count == 1 ? "" : "s");
    for (int place = 0; place < model->size_count; place++) {
        const struct model *size = &model->sizes[place].model;
        const bool is_first_torus = place > 0 && size->boundary != model->sizes[place - 1].model.boundary;
        (void)fprintf(stream, "%s %d", place == 0 ? " of size" : is_first_torus ? " in a frame, and" : ",", size->size);
    }
    if (model->boundaries & ON_TORUS) (void)fputs(" on the torus", stream);
    const int unfinished = runs_unfinished(model->outlines, model->outline_count);
    if (unfinished) (void)fprintf(stream, "; %d unfinished", unfinished);
    if (model->tc_fixed) (void)fprintf(stream, "; T_c fixed at %s", number_format(model->of[QUANTITY_TC].value).text);
    (void)fputc('\n', stream);
    if (model->why_plain)
        (void)fprintf(stream, "Note: these errors assume a size for the leading correction to scaling, since\n%s.\n",
                      model->why_plain);
}

const char *overview_fill(struct table *table, int section, const struct model_analysis *model)
{
    static const struct {
        const char *title;
        void (*fill)(struct table *, const struct model_analysis *);
        enum listing listing; /* in place of `fill` */
    } sections[OVERVIEW_SECTIONS] = {
        {"Crossings of the Binder cumulant", .listing = LISTING_CROSSINGS},
        {"Critical temperature and exponents", .fill = fill_fit_results},
        {"Logarithm against power", .fill = fill_rivals},
        {"Coulomb gas", .fill = fill_couplings},
        {"Roughening temperature, from the windings", .fill = roughening_fill},
        {"Slope of hsq with ln L in a frame, which does not locate the roughening temperature",
         .listing = LISTING_ROUGHNESS}};
    if (sections[section].fill)
        sections[section].fill(table, model);
    else
        listing_add_rows(table, sections[section].listing, model);
    const bool of_windings = section == OVERVIEW_CROSSINGS && model->crossings.observable == OBS_G_WIND1;
    return of_windings ? "Crossings of g_wind1" : sections[section].title;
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
        if (i == OVERVIEW_CROSSINGS && !isnan(model->crossings.line.tc.value))
            (void)fprintf(stream,
                          "A straight line in 1/L, which overshoots, ends at %s: chi2 = %.3g, dof = %d, Q = %.2g%s\n",
                          estimate_text(model->crossings.line.tc).text, model->crossings.line.chi2,
                          model->crossings.line.dof, model->crossings.line.q, rejection_mark(model->crossings.line.q));
    }
    if (!any) (void)fputs("\nNothing can be estimated yet.\n", stream);
    return ok;
}

bool overview_compare(const struct analysis *analysis, FILE *stream, struct error *error)
{
    struct table table = {0};
    for (const struct model_analysis *m = analysis->models; m < analysis->models + analysis->model_count; m++) {
        if (isnan(m->of[QUANTITY_TC].value)) continue;
        table_add_parameters(&table, &m->model, COLUMNS_LEADING);
        table_add_parameters(&table, &m->model, COLUMNS_OF_FORMAT_1);
        table_add_parameters(&table, &m->model, COLUMNS_OF_FORMAT_2);
        table_add_parameters(&table, &m->model, COLUMNS_NEWEST);
        table.labels = table.rows ? table.labels : (int)table.count;
        for (enum quantity q = 0; q < QUANTITY_COUNT; q++)
            if (q == QUANTITY_TC || QUANTITIES[q].kind == MAGNETIC_EXPONENT)
                table_add_estimate(&table, QUANTITIES[q].name, fit_result_total(m->of[q]));
        table_add_estimate(&table, "g", fit_result_total(m->coulomb.g));
        table_add_estimate(&table, "g_thermal", fit_result_total(m->coulomb.g_thermal));
        table_add_rounded(&table, "g_conj", m->coulomb.g_conj, 5);
        table_add_verdict(&table, m->verdict);
        table_end_row(&table);
    }
    if (table.rows > 1) (void)fputs("\n== All models\n", stream);
    const bool ok = table.rows < 2 || table_write(&table, FORMAT_TABLE, stream, error);
    table_free(&table);
    return ok;
}
