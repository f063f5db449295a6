#include "report/table/answer.h"

#include <stdarg.h>
#include <string.h>

#include "analysis/peaks.h"
#include "analysis/published.h"
#include "base/number.h"
#include "model/family.h"

enum { TERMINAL_WIDTH = 80, NO_QUANTITY = QUANTITY_COUNT };

static const struct {
    const char *names[SPELLINGS];
    int quantity; /* if it is one that the coupling predicts */
} LINES[LINE_COUNT] = {[LINE_TC] = {{"Tc", "T_c", "T_c"}, NO_QUANTITY},
                       [LINE_TR] = {{"T_R", "T_R", "T_R"}, NO_QUANTITY},
                       [LINE_N] = {{"n", "n", "n"}, NO_QUANTITY},
                       [LINE_G] = {{"g", "g", "g"}, NO_QUANTITY},
                       [LINE_BETA_NU] = {{"beta_nu", "β/ν", "\\beta/\\nu"}, QUANTITY_BETA_NU},
                       [LINE_GAMMA_NU] = {{"gamma_nu", "γ/ν", "\\gamma/\\nu"}, QUANTITY_GAMMA_NU},
                       [LINE_ALPHA_NU] = {{"alpha_nu", "α/ν", "\\alpha/\\nu"}, QUANTITY_ALPHA_NU},
                       [LINE_BETAP_NU] = {{"betap_nu", "β′/ν", "\\beta'/\\nu"}, QUANTITY_BETAP_NU},
                       [LINE_INV_NU] = {{"inv_nu", "1/ν", "1/\\nu"}, QUANTITY_INV_NU},
                       [LINE_B] = {{"B", "B", "B"}, QUANTITY_B},
                       [LINE_OMEGA] = {{"omega", "ω", "\\omega"}, NO_QUANTITY}};

const char *answer_line_name(enum line line, enum spelling spelling)
{
    return LINES[line].names[spelling];
}

const char *answer_source_name(enum source source)
{
    return (const char *const[SOURCE_COUNT]){"these runs", "from g", "published", "exact", "conjecture"}[source];
}

static bool roughens(const struct model_analysis *model)
{
    return model_family(&model->model)->transition == TRANSITION_ROUGHENING;
}

static struct estimate predicted(enum quantity quantity, struct fit_result g)
{
    const double step = 1e-5;
    const double slope = (coulomb_predict(quantity, g.value + step) - coulomb_predict(quantity, g.value - step)) / step;
    return (struct estimate){coulomb_predict(quantity, g.value), fabs(slope) * g.error / 2};
}

static void take_values(struct answer *answer, enum source source, const struct published *values)
{
    answer->of[LINE_N][source] = values->n;
    answer->of[LINE_G][source] = values->g;
    for (enum line line = 0; line < LINE_COUNT; line++)
        if (LINES[line].quantity != NO_QUANTITY) answer->of[line][source] = values->of[LINES[line].quantity];
}

struct answer answer_of(const struct model_analysis *model)
{
    const struct coulomb_gas *gas = &model->coulomb;
    const struct published exact = published_exact(&model->model);
    struct answer answer;
    for (enum line line = 0; line < LINE_COUNT; line++)
        for (enum source source = 0; source < SOURCE_COUNT; source++)
            answer.of[line][source] = (struct estimate){NAN, NAN};
    struct estimate *temperature = answer.of[roughens(model) ? LINE_TR : LINE_TC];
    temperature[SOURCE_RUNS] = fit_result_total(model->of[QUANTITY_TC]);
    temperature[SOURCE_PUBLISHED] = published_temperature(&model->model);
    temperature[SOURCE_EXACT] = exact.of[QUANTITY_TC];
    if (roughens(model)) return answer;

    struct published values = {.g = fit_result_total(gas->g), .n = fit_result_total(gas->n)};
    for (enum quantity q = 0; q < QUANTITY_COUNT; q++) values.of[q] = fit_result_total(model->of[q]);
    take_values(&answer, SOURCE_RUNS, &values);
    values.g = values.n = (struct estimate){NAN, NAN};
    for (enum quantity q = 0; q < QUANTITY_COUNT; q++) values.of[q] = predicted(q, gas->g);
    take_values(&answer, SOURCE_COUPLING, &values);
    if (published_find(&model->model, &values)) take_values(&answer, SOURCE_PUBLISHED, &values);
    take_values(&answer, SOURCE_EXACT, &exact);
    if (isnan(exact.n.value)) {
        answer.of[LINE_N][SOURCE_CONJECTURE] = (struct estimate){number_round(gas->n_conj, 4), 0};
        answer.of[LINE_G][SOURCE_CONJECTURE] = (struct estimate){number_round(gas->g_conj, 5), 0};
    }
    if (model->omega_source == OMEGA_FIT) answer.of[LINE_OMEGA][SOURCE_RUNS] = fit_result_total(model->omega);
    return answer;
}

struct estimate_text answer_value_text(struct estimate value)
{
    struct estimate_text text = estimate_text(value);
    if (value.error == 0 && isfinite(value.value))
        (void)snprintf(text.text, sizeof text.text, "%.7g", fabs(value.value) < 1e-12 ? 0 : value.value);
    return text;
}

/* ---- Tables ---- */

static void add_value(struct table *table, const char *name, struct estimate value)
{
    table_add_text(table, name, answer_value_text(value).text);
    if (!table->failed) table->cells[table->count - 1].is_absent = isnan(value.value);
}

void answer_fill(struct table *table, const struct model_analysis *model, enum spelling spelling)
{
    const struct answer answer = answer_of(model);
    for (enum line line = 0; line < LINE_COUNT; line++) {
        if (isnan(answer.of[line][SOURCE_RUNS].value)) continue;
        table_add_formula(table, "", answer_line_name(line, spelling));
        for (enum source source = 0; source < SOURCE_COUNT; source++)
            add_value(table, answer_source_name(source), answer.of[line][source]);
        table_end_row(table);
    }
}

/* The best that is known without these runs. */
static struct estimate known_value(const struct estimate sources[SOURCE_COUNT])
{
    return sources[isnan(sources[SOURCE_EXACT].value) ? SOURCE_PUBLISHED : SOURCE_EXACT];
}

void answer_fill_side_by_side(struct table *table, const struct analysis *analysis, enum spelling spelling)
{
    table->labels = 1;
    for (const struct model_analysis *m = analysis->models; m < analysis->models + analysis->model_count; m++) {
        if (isnan(m->of[QUANTITY_TC].value)) continue;
        const struct answer answer = answer_of(m);
        const struct estimate *temperature = answer.of[roughens(m) ? LINE_TR : LINE_TC];
        table_add_text(table, "model", (spelling == SPELL_AS_COLUMN ? model_label : model_symbols)(&m->model).text);
        add_value(table, spelling == SPELL_AS_COLUMN ? "Tc" : "$T_c$", temperature[SOURCE_RUNS]);
        add_value(table, spelling == SPELL_AS_COLUMN ? "n" : "$n$", answer.of[LINE_N][SOURCE_RUNS]);
        table_add_verdict(table, m->verdict);
        add_value(table, spelling == SPELL_AS_COLUMN ? "known Tc" : "known $T_c$", known_value(temperature));
        add_value(table, spelling == SPELL_AS_COLUMN ? "known n" : "known $n$", known_value(answer.of[LINE_N]));
        table_end_row(table);
    }
}

/* ---- Words ---- */

static void PRINTF_LIKE(2, 3) append(struct paragraph *paragraph, const char *format, ...)
{
    const size_t used = strlen(paragraph->text);
    va_list values;
    va_start(values, format);
    (void)vsnprintf(paragraph->text + used, sizeof paragraph->text - used, format, values);
    va_end(values);
}

struct paragraph answer_basis(const struct model_analysis *model)
{
    struct paragraph basis = {""};
    append(&basis, "%d run%s", model->run_count, model->run_count == 1 ? "" : "s");
    for (int first = 0, end = 0; first < model->size_count; first = end) {
        const struct model *smallest = &model->sizes[first].model;
        while (end < model->size_count && model->sizes[end].model.boundary == smallest->boundary) end++;
        append(&basis, "%s %d", first ? " and" : ", L =", smallest->size);
        if (end > first + 1) append(&basis, " to %d", model->sizes[end - 1].model.size);
        append(&basis, smallest->boundary == BOUNDARY_FRAME ? " in a frame" : " on a torus");
    }
    const int unfinished = runs_unfinished(model->outlines, model->outline_count);
    if (unfinished) append(&basis, "; %d unfinished", unfinished);
    return basis;
}

static void note_no_temperature(struct paragraph *notes, const struct model_analysis *model)
{
    if (model->roughness_count > 0) {
        append(notes, "A frame does not locate the roughening temperature. The verdict is on the slopes of hsq with "
                      "ln L, which `analyze --show roughness` gives.");
        return;
    }
    append(notes, "These runs give no %s temperature.", roughens(model) ? "roughening" : "critical");
    if (model->crossings.count == 0) return;
    const struct crossing *last = &model->crossings.of[model->crossings.count - 1];
    append(notes, " The %s of sizes %d and %d cross at T = %s.", model->crossings.noun, last->small, last->large,
           estimate_text(last->temperature).text);
}

/* With a substrate energy, the peak may be all that marks a transition. */
static void note_peak(struct paragraph *notes, const struct model_analysis *model)
{
    static const char *const growths[] = {
        [GROWTH_UNCLEAR] = "", [GROWTH_NO] = ", and does not grow with L", [GROWTH_YES] = ", and grows with L"};
    struct peaks peaks;
    peaks_find(&peaks, model, model->model.boundary);
    int last = peaks.count - 1;
    while (last >= 0 && peaks.of[last].miss != PEAK_FOUND) last--;
    if (last < 0) return;
    const struct peak *peak = &peaks.of[last];
    append(notes, "%sThe peak of the specific heat is at T = %s for L = %d (%s)%s.", *notes->text ? " " : "",
           estimate_text(peak->temperature).text, peak->size->model.size, VERDICTS[peak->verdict].name,
           growths[peaks.growth]);
    if (!isnan(peaks.limit.value))
        append(notes, " In 1/L it tends to T = %s (%s).", estimate_text(fit_result_total(peaks.limit)).text,
               VERDICTS[peaks.verdict].name);
}

struct paragraph answer_notes(const struct model_analysis *model)
{
    struct paragraph notes = {""};
    if (isnan(model->of[QUANTITY_TC].value)) note_no_temperature(&notes, model);
    if (model->tc_fixed) append(&notes, "The temperature is not fitted, but given by --tc.");
    if (model->model.substrate != 0) note_peak(&notes, model);
    if (model->why_plain)
        append(&notes, "%sThese errors assume a size for the leading correction to scaling, since %s.",
               *notes.text ? " " : "", model->why_plain);
    return notes;
}

struct paragraph answer_verdict(const struct model_analysis *model)
{
    struct paragraph verdict = {""};
    append(&verdict, "%s", VERDICTS[model->verdict].name);
    if (model->verdict != VERDICT_OK) append(&verdict, " (%s)", VERDICTS[model->verdict].trouble);
    if (model->warnings.count)
        append(&verdict, ", with %d warning%s", model->warnings.count, model->warnings.count == 1 ? "" : "s");
    return verdict;
}

/* ---- For a terminal ---- */

/* Breaks ASCII text at its spaces. Later lines begin below the end of `lead`. */
static void write_wrapped(FILE *stream, const char *lead, const char *text)
{
    const int indent = (int)strlen(lead), room = TERMINAL_WIDTH - indent;
    while (*text) {
        int length = (int)strlen(text);
        const char *space = length > room ? memrchr(text, ' ', (size_t)room + 1) : NULL;
        if (space) length = (int)(space - text);
        (void)fprintf(stream, "%*s%.*s\n", indent, lead, length, text);
        text += length + (space != NULL);
        lead = "";
    }
}

/* Writes the table and frees it. */
static bool write_table(struct table *table, FILE *stream, struct error *error)
{
    table->width = TERMINAL_WIDTH;
    const bool ok = table_write(table, FORMAT_TABLE, stream, error);
    table_free(table);
    return ok;
}

static bool write_model(const struct model_analysis *model, FILE *stream, struct error *error)
{
    struct paragraph heading = {""}, basis = answer_basis(model);
    append(&heading, "%s:", model_label(&model->model).text);
    const bool fits = strlen("==  ") + strlen(heading.text) + strlen(basis.text) <= TERMINAL_WIDTH;
    if (fits) append(&heading, " %s", basis.text);
    write_wrapped(stream, "== ", heading.text);
    if (!fits) write_wrapped(stream, "   ", basis.text);
    struct table table = {0};
    answer_fill(&table, model, SPELL_AS_COLUMN);
    if (!write_table(&table, stream, error)) return false;
    write_wrapped(stream, "", answer_notes(model).text);
    write_wrapped(stream, "verdict: ", answer_verdict(model).text);
    return true;
}

bool answer_write(const struct analysis *analysis, FILE *stream, struct error *error)
{
    for (int i = 0; i < analysis->model_count; i++) {
        if (i > 0) (void)fputc('\n', stream);
        if (!write_model(&analysis->models[i], stream, error)) return false;
    }
    struct table table = {0};
    answer_fill_side_by_side(&table, analysis, SPELL_AS_COLUMN);
    if (table.rows > 1)
        (void)fputs("\n== All models, beside the exact or published values\n", stream);
    else
        table_drop_rows(&table);
    return write_table(&table, stream, error);
}
