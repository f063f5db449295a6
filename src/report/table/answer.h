/* The answer of an analysis: what a reader wants first, beside the known values. */
#ifndef TERRACE_REPORT_TABLE_ANSWER_H
#define TERRACE_REPORT_TABLE_ANSWER_H

#include "analysis/analysis.h"
#include "report/table/table.h"

/* For a terminal, within 80 columns: about fifteen lines for each model, and then several side by side. The warnings
 * are not among them. Failed writes are left in the stream's error flag. */
MUST_CHECK bool answer_write(const struct analysis *analysis, FILE *stream, struct error *error);

/* ---- Its parts, for the page and for LaTeX ---- */

enum spelling { SPELL_AS_COLUMN, SPELL_AS_SYMBOL, SPELL_AS_LATEX, SPELLINGS };

enum source { SOURCE_RUNS, SOURCE_COUPLING, SOURCE_PUBLISHED, SOURCE_EXACT, SOURCE_CONJECTURE, SOURCE_COUNT };

enum line {
    LINE_TC,
    LINE_TR,
    LINE_N,
    LINE_G,
    LINE_BETA_NU,
    LINE_GAMMA_NU,
    LINE_ALPHA_NU,
    LINE_BETAP_NU,
    LINE_INV_NU,
    LINE_B,
    LINE_OMEGA,
    LINE_COUNT
};

/* NaN where a source has no value. A value that was not measured has the error 0. */
struct answer {
    struct estimate of[LINE_COUNT][SOURCE_COUNT];
};
struct answer answer_of(const struct model_analysis *model);

const char *answer_line_name(enum line line, enum spelling spelling);
const char *answer_source_name(enum source source);

/* As estimate_text, but with no brackets if the error is 0. */
struct estimate_text answer_value_text(struct estimate value);

/* These fill an empty table: a row for each line that the runs give; a row for each model that has any. */
void answer_fill(struct table *table, const struct model_analysis *model, enum spelling spelling);
void answer_fill_side_by_side(struct table *table, const struct analysis *analysis, enum spelling spelling);

/* One paragraph each: the runs that the answer rests on; what it assumes or lacks, which may be empty; its verdict. */
struct paragraph {
    char text[640];
};
struct paragraph answer_basis(const struct model_analysis *model);
struct paragraph answer_notes(const struct model_analysis *model);
struct paragraph answer_verdict(const struct model_analysis *model);

#endif
