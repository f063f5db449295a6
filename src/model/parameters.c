#include "model/parameters.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

#include "model/family.h"

#define FIELD(member, kind) .name = #member, .type = (kind), .offset = offsetof(struct model, member)

/* Names, labels and the columns of a group show the parameters in this order. */
const struct parameter PARAMETERS[] = {
    {FIELD(eps1, PARAMETER_REAL), .has_no_default = true, .symbol = "ε₁", .latex = "\\epsilon_1", .tag = "eps",
     .columns = COLUMNS_LEADING, .likeness = LIKENESS_OF_EPS1, .precedence = -1, .needs = HAS_FLAT_STEPS},
    {FIELD(tau, PARAMETER_REAL), .standard = 2, .symbol = "τ", .latex = "\\tau", .tag = "tau",
     .columns = COLUMNS_OF_FORMAT_1, .precedence = 1, .is_left_out_of_run_names = true},
    {FIELD(substrate, PARAMETER_REAL), .tag = "substrate", .columns = COLUMNS_OF_FORMAT_1, .precedence = 2,
     .is_left_out_of_run_names = true},
    {FIELD(steps, PARAMETER_CHOICE), .word = step_law_word, .noun = " steps", .columns = COLUMNS_OF_FORMAT_1,
     .likeness = LIKENESS_OF_KIND, .precedence = 3, .is_left_out_of_run_names = true},
    {FIELD(corrals, PARAMETER_FLAG), .columns = COLUMNS_OF_FORMAT_1, .likeness = LIKENESS_OF_KIND, .precedence = 6,
     .needs = HAS_FLAT_STEPS, .is_left_out_of_run_names = true},
    {FIELD(fugacity, PARAMETER_REAL), .standard = 1, .zero_is_standard = true, .tag = "n",
     .columns = COLUMNS_OF_FORMAT_2, .precedence = 4},
    {FIELD(lattice, PARAMETER_CHOICE), .word = lattice_word, .columns = COLUMNS_OF_FORMAT_2,
     .likeness = LIKENESS_OF_KIND, .precedence = 5},
};

const int PARAMETER_COUNT = sizeof PARAMETERS / sizeof *PARAMETERS;

bool model_has_parameter(const struct model *model, const struct parameter *parameter)
{
    return model_has(model, parameter->needs);
}

/* Never NaN, so that models can be compared. */
static double field_value(const struct parameter *parameter, const struct model *model)
{
    const void *field = (const char *)model + parameter->offset;
    if (parameter->type == PARAMETER_FLAG) return *(const bool *)field;
    if (parameter->type == PARAMETER_CHOICE) return *(const unsigned *)field;
    return parameter->zero_is_standard && *(const double *)field == 0 ? parameter->standard : *(const double *)field;
}

double parameter_value(const struct parameter *parameter, const struct model *model)
{
    if (parameter->type == PARAMETER_REAL && !model_has_parameter(model, parameter)) return NAN;
    return field_value(parameter, model);
}

struct number_text parameter_text(const struct parameter *parameter, const struct model *model)
{
    const double value = parameter_value(parameter, model);
    struct number_text text = number_format(value);
    if (parameter->type != PARAMETER_REAL)
        (void)snprintf(text.text, sizeof text.text, "%s",
                       parameter->word ? parameter->word((int)value)
                       : value != 0    ? "true"
                                       : "false");
    return text;
}

int model_compare(const struct model *a, const struct model *b)
{
    const struct parameter *deciding = NULL;
    FOR_EACH_PARAMETER (row)
        if (field_value(row, a) != field_value(row, b) && (!deciding || row->precedence > deciding->precedence))
            deciding = row;
    if (!deciding) return 0;
    return field_value(deciding, a) < field_value(deciding, b) ? -1 : 1;
}

void model_distances(const struct model *a, const struct model *b, double distances[LIKENESSES])
{
    const double beyond_every_finite_value = 1e7;
    memset(distances, 0, LIKENESSES * sizeof *distances);
    FOR_EACH_PARAMETER (row) {
        const double gap = fabs(fmin(field_value(row, a), beyond_every_finite_value) -
                                fmin(field_value(row, b), beyond_every_finite_value));
        distances[row->likeness] += row->type == PARAMETER_REAL ? gap : gap != 0;
    }
}

enum spelling { AS_LABEL, AS_SYMBOLS, AS_NAME, AS_RUN_NAME };

/* A real parameter shows as its name or tag and its value, a flag as its name, and a choice as its word. */
static struct model_text spell(const struct model *model, enum spelling spelling)
{
    struct model_text all = {""};
    const bool is_label = spelling == AS_LABEL || spelling == AS_SYMBOLS;
    FOR_EACH_PARAMETER (row) {
        if (!model_has_parameter(model, row)) continue;
        if (!row->has_no_default && parameter_value(row, model) == row->standard) continue;
        if (spelling == AS_RUN_NAME && row->is_left_out_of_run_names) continue;
        const size_t used = strlen(all.text);
        const bool is_real = row->type == PARAMETER_REAL;
        const char *separator = is_label ? ", " : "_", *lead = is_label || !row->tag ? row->name : row->tag;
        struct number_text value = row->type == PARAMETER_FLAG ? (struct number_text){""} : parameter_text(row, model);
        if (spelling == AS_SYMBOLS && row->symbol) lead = row->symbol;
        if (spelling == AS_SYMBOLS && isinf(parameter_value(row, model))) value = (struct number_text){"∞"};
        (void)snprintf(all.text + used, sizeof all.text - used, "%s%s%s%s%s", used ? separator : "",
                       row->type == PARAMETER_CHOICE ? "" : lead, is_label && is_real ? " = " : "", value.text,
                       is_label && row->noun ? row->noun : "");
    }
    return all;
}

struct model_text model_label(const struct model *model)
{
    return spell(model, AS_LABEL);
}

struct model_text model_symbols(const struct model *model)
{
    return spell(model, AS_SYMBOLS);
}

struct model_text model_name(const struct model *model)
{
    return spell(model, AS_NAME);
}

struct model_text model_run_name(const struct model *model)
{
    struct model_text name = spell(model, AS_RUN_NAME);
    /* A model without eps1 goes by its steps. */
    if (!name.text[0]) (void)snprintf(name.text, sizeof name.text, "%s", step_law_word((int)model->steps));
    return name;
}
