#include "report/table/latex.h"

#include <stdlib.h>
#include <string.h>

#include "config.h"
#include "report/table/answer.h"

/* All in one row would be wider than a page. Each part ends with LINE_COUNT. */
static const enum line PARTS[][7] = {
    {LINE_TC, LINE_TR, LINE_N, LINE_G, LINE_OMEGA, LINE_B, LINE_COUNT},
    {LINE_BETA_NU, LINE_GAMMA_NU, LINE_ALPHA_NU, LINE_BETAP_NU, LINE_INV_NU, LINE_COUNT}};

static const struct {
    enum source source;
    const char *name;
} ROWS[] = {{SOURCE_RUNS, "this work"}, {SOURCE_PUBLISHED, "published"}, {SOURCE_EXACT, "exact"}};

/* 1.2(3)e-07 and inf, as mathematics. */
static void put_number(FILE *stream, const char *text)
{
    const char *exponent = strchr(text, 'e');
    if (!strcmp(text, "-") || !strcmp(text, "nan"))
        (void)fputs("--", stream);
    else if (strstr(text, "inf"))
        (void)fputs("$\\infty$", stream);
    else if (exponent)
        (void)fprintf(stream, "$%.*s\\times10^{%ld}$", (int)(exponent - text), text, strtol(exponent + 1, NULL, 10));
    else
        (void)fprintf(stream, "$%s$", text);
}

static void put_name(FILE *stream, const struct parameter *parameter)
{
    (void)fprintf(stream, parameter->latex ? "$%s$" : "%s", parameter->latex ? parameter->latex : parameter->name);
}

static void put_value(FILE *stream, const struct parameter *parameter, const struct model *model)
{
    if (parameter->type == PARAMETER_REAL)
        put_number(stream, parameter_text(parameter, model).text);
    else if (parameter->type == PARAMETER_FLAG)
        (void)fputs(parameter_value(parameter, model) != 0 ? "yes" : "no", stream);
    else
        (void)fputs(parameter_text(parameter, model).text, stream);
}

static bool varies(const struct analysis *analysis, const struct parameter *parameter)
{
    const struct number_text first = parameter_text(parameter, &analysis->models->model);
    for (const struct model_analysis *m = analysis->models; m < analysis->models + analysis->model_count; m++)
        if (strcmp(parameter_text(parameter, &m->model).text, first.text) != 0) return true;
    return false;
}

/* One parameter that varies has a column. Several would be too wide, so each model then has a heading. */
struct layout {
    int varying;
    const struct parameter *column;
    int count;
    enum line lines[LINE_COUNT];
};

static struct layout find_layout(const struct analysis *analysis)
{
    struct layout layout = {0};
    FOR_EACH_PARAMETER (parameter)
        if (varies(analysis, parameter)) layout.column = layout.varying++ ? NULL : parameter;
    return layout;
}

/* Those that vary, or the others. One without a symbol is left out at its default. */
static void put_parameters(FILE *stream, const struct analysis *analysis, const struct model *model, bool varying,
                           const char *separator)
{
    FOR_EACH_PARAMETER (parameter) {
        const bool is_usual = !parameter->latex && parameter_value(parameter, model) == parameter->standard;
        if (varies(analysis, parameter) != varying || !model_has_parameter(model, parameter) || is_usual) continue;
        (void)fputs(separator, stream);
        separator = ", ";
        if (parameter->type == PARAMETER_CHOICE) {
            (void)fprintf(stream, "%s %s", parameter_text(parameter, model).text, parameter->name);
            continue;
        }
        put_name(stream, parameter);
        if (parameter->type == PARAMETER_FLAG) continue;
        (void)fputs("~$=$~", stream);
        put_value(stream, parameter, model);
    }
    if (varying && !*separator) (void)fputs("the defaults", stream);
}

static bool is_measured(const struct analysis *analysis, enum line line)
{
    for (const struct model_analysis *m = analysis->models; m < analysis->models + analysis->model_count; m++)
        if (!isnan(answer_of(m).of[line][SOURCE_RUNS].value)) return true;
    return false;
}

static bool gives_any(const struct answer *answer, const struct layout *layout, enum source source)
{
    for (int i = 0; i < layout->count; i++)
        if (!isnan(answer->of[layout->lines[i]][source].value)) return true;
    return false;
}

static void put_rows(FILE *stream, const struct analysis *analysis, const struct model_analysis *model,
                     const struct layout *layout)
{
    const struct answer answer = answer_of(model);
    if (layout->varying > 1) {
        (void)fprintf(stream, "\\multicolumn{%d}{l}{", layout->count + 1);
        put_parameters(stream, analysis, &model->model, true, "");
        (void)fputs("} \\\\\n", stream);
    }
    for (size_t r = 0; r < sizeof ROWS / sizeof *ROWS; r++) {
        const bool is_own = ROWS[r].source == SOURCE_RUNS;
        if (!is_own && !gives_any(&answer, layout, ROWS[r].source)) continue;
        if (layout->column && is_own) put_value(stream, layout->column, &model->model);
        (void)fprintf(stream, "%s%s%s",
                      layout->column    ? " & "
                      : layout->varying ? "\\enspace "
                                        : "",
                      ROWS[r].name, is_own && model->verdict != VERDICT_OK ? "$^\\dagger$" : "");
        for (int i = 0; i < layout->count; i++) {
            (void)fputs(" & ", stream);
            put_number(stream, answer_value_text(answer.of[layout->lines[i]][ROWS[r].source]).text);
        }
        (void)fputs(" \\\\\n", stream);
    }
}

/* A model with no results stands only in the first part. */
static void put_part(FILE *stream, const struct analysis *analysis, const struct layout *layout, bool is_first)
{
    (void)fputs("\\par\\medskip\n\\begin{tabular}{", stream);
    for (int i = 0; i <= layout->count + (layout->column != NULL); i++) (void)fputc('l', stream);
    (void)fputs("}\n\\hline\\hline\n", stream);
    if (layout->column) {
        put_name(stream, layout->column);
        (void)fputs(" & ", stream);
    }
    for (int i = 0; i < layout->count; i++)
        (void)fprintf(stream, " & $%s$", answer_line_name(layout->lines[i], SPELL_AS_LATEX));
    (void)fputs(" \\\\\n\\hline\n", stream);
    for (const struct model_analysis *m = analysis->models; m < analysis->models + analysis->model_count; m++) {
        const struct answer answer = answer_of(m);
        if (is_first || gives_any(&answer, layout, SOURCE_RUNS)) put_rows(stream, analysis, m, layout);
    }
    (void)fputs("\\hline\\hline\n\\end{tabular}\n", stream);
}

static void put_doubts(FILE *stream, const struct analysis *analysis)
{
    bool seen[VERDICT_COUNT] = {[VERDICT_OK] = true}, any = false, is_plain = false;
    for (const struct model_analysis *m = analysis->models; m < analysis->models + analysis->model_count; m++) {
        is_plain |= m->why_plain != NULL;
        if (seen[m->verdict]) continue;
        (void)fprintf(stream, "%s%s", any ? ";\nor " : "\n$^\\dagger$In doubt: ", VERDICTS[m->verdict].trouble);
        seen[m->verdict] = any = true;
    }
    if (any) (void)fputc('.', stream);
    if (is_plain) (void)fputs("\nSome errors assume a size for the leading correction to scaling.", stream);
    if (analysis->options.tc > 0) (void)fputs("\nThe temperature is given, not fitted.", stream);
}

static void put_caption(FILE *stream, const struct analysis *analysis)
{
    bool cites[2] = {false, false};
    for (const struct model_analysis *m = analysis->models; m < analysis->models + analysis->model_count; m++) {
        const struct answer answer = answer_of(m);
        cites[0] |= !isnan(answer.of[LINE_TC][SOURCE_PUBLISHED].value);
        cites[1] |= !isnan(answer.of[LINE_TR][SOURCE_PUBLISHED].value);
    }
    (void)fputs("\\caption{Results", stream);
    put_parameters(stream, analysis, &analysis->models->model, false, " for ");
    (void)fputs(".\nBrackets hold the error of the last digits, statistical and systematic together.", stream);
    if (cites[0])
        (void)fputs("\nPublished values are from Drake \\emph{et al.}, Phys.\\ Rev.\\ E \\textbf{85}, 061104 (2012).",
                    stream);
    if (cites[1])
        (void)fputs("\nThe published $T_R$ is from Hasenbusch and Pinn, J.\\ Phys.\\ A \\textbf{30}, 63 (1997).",
                    stream);
    put_doubts(stream, analysis);
    (void)fputs("}\n", stream);
}

void latex_write(const struct analysis *analysis, FILE *stream)
{
    (void)fputs("% Made by " PACKAGE_STRING "\n", stream);
    if (analysis->model_count == 0) return;
    (void)fputs("\\begin{table}\n", stream);
    put_caption(stream, analysis);
    (void)fputs("\\centering\\footnotesize\\setlength{\\tabcolsep}{3pt}\\renewcommand{\\arraystretch}{1.2}\n", stream);
    for (size_t p = 0; p < sizeof PARTS / sizeof *PARTS; p++) {
        struct layout layout = find_layout(analysis);
        for (const enum line *line = PARTS[p]; *line != LINE_COUNT; line++)
            if (is_measured(analysis, *line)) layout.lines[layout.count++] = *line;
        if (p == 0 && layout.count == 0) layout.lines[layout.count++] = LINE_TC;
        if (layout.count > 0) put_part(stream, analysis, &layout, p == 0);
    }
    (void)fputs("\\end{table}\n", stream);
}
