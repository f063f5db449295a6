#include "report/page/page.h"

#include <stdlib.h>

#include "base/number.h"
#include "config.h"
#include "report/escape.h"
#include "report/page/html.h"
#include "report/page/markup.h"
#include "report/table/answer.h"
#include "report/table/listings.h"
#include "report/table/overview.h"

static const char head[] =
    "<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n"
    "<meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n"
    "<meta http-equiv=\"Content-Security-Policy\" content=\"default-src 'none'; style-src 'unsafe-inline'\">\n"
    "<title>terrace report</title>\n<style>\n"
    "body { font: 16px/1.45 system-ui, sans-serif; color: #1b1b1b; background: white; max-width: 78rem;\n"
    "       margin: 0 auto; padding: 1rem 1.5rem 4rem; }\n"
    "h2 { margin-top: 2.5rem; border-bottom: 2px solid #0072b2; }\n"
    "h3 { margin-bottom: .4rem; }\n"
    "a { color: #005a8d; }\n"
    "nav a { margin-right: 1.2rem; white-space: nowrap; }\n"
    "summary { cursor: pointer; font-weight: bold; margin-top: 1rem; }\n"
    ".scroll { overflow-x: auto; }\n"
    "table { border-collapse: collapse; font-size: .92rem; font-variant-numeric: tabular-nums; }\n"
    "th, td { padding: .2rem .7rem; text-align: left; white-space: pre; }\n"
    "th { border-bottom: 1px solid #555; }\n"
    "tr:nth-child(even) { background: #f2f5f7; }\n"
    ".remarks { background: #fff6e5; border-left: 4px solid #e69f00; padding: .6rem 1rem .6rem 2rem;\n"
    "           overflow-wrap: anywhere; }\n"
    ".formula { font-family: serif; font-size: 1.1em; }\n"
    "sub, sup { line-height: 0; }\n"
    ".verdict { color: #a33f00; }\n"
    ".answers { display: grid; grid-template-columns: repeat(auto-fit, minmax(min(34rem, 100%), 1fr)); gap: 0 2rem; }\n"
    ".answers p { margin: .4rem 0; }\n"
    ".figures { display: grid; grid-template-columns: repeat(auto-fill, minmax(min(28rem, 100%), 1fr));\n"
    "           grid-auto-flow: dense; gap: 2rem; margin-top: 1.5rem; }\n"
    "figure { margin: 0; break-inside: avoid; }\n"
    "figure.wide { grid-column: 1 / -1; }\n"
    "figure > svg { width: 100%; height: auto; }\n"
    "figcaption, .small { font-size: .9rem; color: #444; }\n"
    "</style>\n</head>\n<body>\n<h1>The multistep height model</h1>\n";

struct page {
    FILE *stream;
    const struct report *report;
    const struct gallery *gallery;
    int figures; /* written so far */
    bool failed;
};

/* Writes the table and frees it. */
static void put_table(struct page *page, struct table *table)
{
    page->failed |= table->failed;
    if (!table->failed) html_table(page->stream, table);
    table_free(table);
}

static void put_warnings(struct page *page, const char *title, const struct warnings *warnings)
{
    page->failed |= warnings->failed;
    if (warnings->count == 0) return;
    (void)fprintf(page->stream, "<h3>%s</h3>\n<ul class=\"remarks\">\n", title);
    for (int i = 0; i < warnings->count; i++) {
        char *plain = escape_plain(warnings->texts[i]);
        page->failed |= !plain;
        (void)fputs("<li>", page->stream);
        html_text(page->stream, plain ? plain : "");
        (void)fputs("</li>\n", page->stream);
        free(plain);
    }
    (void)fputs("</ul>\n", page->stream);
}

static void put_figures(struct page *page, const struct model_analysis *model)
{
    (void)fputs("<div class=\"figures\">\n", page->stream);
    for (const struct figure *figure = page->gallery->first; figure; figure = figure->next) {
        if (figure->model != model || !figure->svg) continue;
        char prefix[32];
        (void)snprintf(prefix, sizeof prefix, "figure%d-", ++page->figures);
        (void)fputs(figure->layout >= LAYOUT_PAIR ? "<figure class=\"wide\">\n" : "<figure>\n", page->stream);
        html_svg(page->stream, figure->svg, prefix);
        (void)fputs("<figcaption>", page->stream);
        if (figure->verdict)
            (void)fprintf(page->stream, "<strong class=\"verdict\">Verdict: %s; see the remarks.</strong> ",
                          figure->verdict);
        if (figure->says_torus) (void)fputs("On the torus. ", page->stream);
        markup_write(page->stream, figure->caption);
        if (figure->has_pdf) (void)fprintf(page->stream, " <a href=\"%s.pdf\">PDF</a> ·", figure->name);
        (void)fprintf(page->stream,
                      " <a href=\"%s.svg\">SVG</a> · <a href=\"%s.dat\">data</a> · <a href=\"%s.gp\">script</a>"
                      "</figcaption>\n</figure>\n",
                      figure->name, figure->name, figure->name);
    }
    (void)fputs("</div>\n", page->stream);
}

/* ---- The answer ---- */

static void put_paragraph(struct page *page, struct paragraph paragraph)
{
    if (!*paragraph.text) return;
    (void)fputs("<p>", page->stream);
    markup_write(page->stream, paragraph.text);
    (void)fputs("</p>\n", page->stream);
}

static void put_answer(struct page *page, int index)
{
    const struct model_analysis *model = &page->report->analysis->models[index];
    (void)fprintf(page->stream, "<section>\n<h3><a href=\"#model%d\">%s</a></h3>\n", index,
                  model_symbols(&model->model).text);
    put_paragraph(page, answer_basis(model));
    struct table table = {0};
    answer_fill(&table, model, SPELL_AS_SYMBOL);
    put_table(page, &table);
    put_paragraph(page, answer_notes(model));
    (void)fprintf(page->stream, "<p><strong%s>Verdict</strong>: %s</p>\n</section>\n",
                  model->verdict == VERDICT_OK ? "" : " class=\"verdict\"", answer_verdict(model).text);
}

static void put_answers(struct page *page)
{
    const struct analysis *analysis = page->report->analysis;
    if (analysis->model_count == 0) return;
    (void)fputs("<h2>The answer</h2>\n", page->stream);
    struct table table = {0};
    answer_fill_side_by_side(&table, analysis, SPELL_AS_SYMBOL);
    if (table.rows < 2) table_drop_rows(&table);
    put_table(page, &table);
    if (analysis->model_count > 1) put_figures(page, NULL);
    (void)fputs("<div class=\"answers\">\n", page->stream);
    for (int i = 0; i < analysis->model_count; i++) put_answer(page, i);
    (void)fputs("</div>\n<p class=\"small\">Brackets hold the error of the last digits, statistical and systematic "
                "together. “From g” is what a Coulomb gas with the measured coupling has. Published values and the "
                "conjecture are from Drake, Machta, Deng, Abraham and Newman, Phys. Rev. E 85, 061104 (2012), and "
                "roughening temperatures from Hasenbusch and Pinn, J. Phys. A 30, 63 (1997).</p>\n",
                page->stream);
    if (analysis->model_count == 1) put_figures(page, NULL);
}

/* ---- One model ---- */

static void put_listing(struct page *page, const char *title, enum listing listing, const struct model_analysis *model)
{
    struct table table = {0};
    listing_add_rows(&table, listing, model);
    const bool any = table.rows > 0;
    if (any) (void)fprintf(page->stream, "<details><summary>%s</summary>\n", title);
    put_table(page, &table);
    if (any) (void)fputs("</details>\n", page->stream);
}

static void put_model(struct page *page, int index)
{
    const struct model_analysis *model = &page->report->analysis->models[index];
    (void)fprintf(page->stream, "<h2 id=\"model%d\">%s</h2>\n", index, model_symbols(&model->model).text);
    put_warnings(page, "Remarks, and what to run next", &model->warnings);
    put_figures(page, model);
    for (int section = 0; section < OVERVIEW_SECTIONS; section++) {
        struct table table = {0};
        const char *title = overview_fill(&table, section, model);
        if (table.rows) (void)fprintf(page->stream, "<h3>%s</h3>\n", title);
        put_table(page, &table);
    }
    put_listing(page, "Every fit", LISTING_FITS, model);
    put_listing(page, "Their parameters", LISTING_PARAMETERS, model);
    put_listing(page, "Peaks of the specific heat", LISTING_PEAKS, model);
    put_listing(page, "Effective exponents", LISTING_EFFECTIVE, model);
}

static void put_runs(struct page *page, const struct inputs *inputs)
{
    struct table table = {0};
    for (const struct result *run = inputs->runs; run < inputs->runs + inputs->count; run++) {
        const struct progress *progress = &run->progress;
        table_add_text(&table, "model", model_symbols(&run->model).text);
        table_add_boundary(&table, boundary_word((int)run->model.boundary));
        table_add_count(&table, "size", (uint64_t)run->model.size);
        table_add_count(&table, "seed", run->seed);
        table_add_count(&table, "temperatures", (uint64_t)run->rung_count);
        table_add_rounded(&table, "from", run->rungs[0].temperature, 5);
        table_add_rounded(&table, "to", run->rungs[run->rung_count - 1].temperature, 5);
        table_add_number(&table, "sweeps", round((double)progress->rounds * progress->round_sweeps));
        table_add_count(&table, "copies", (uint64_t)progress->copies);
        table_add_text(&table, "state", progress->complete ? "finished" : "unfinished");
        if (run->discard > 0) table_add_rounded(&table, "discarded", run_discarded(run), 3);
        table_add_text(&table, "file", run->path);
        table_end_row(&table);
    }
    (void)fputs("<h2 id=\"runs\">Runs</h2>\n", page->stream);
    if (table.rows == 0) (void)fputs("<p>There is no run to show yet.</p>\n", page->stream);
    put_table(page, &table);
}

static void put_discarded(FILE *stream, const struct inputs *inputs)
{
    double least = 1, most = 0;
    for (const struct result *run = inputs->runs; run < inputs->runs + inputs->count; run++) {
        least = fmin(least, number_round(run_discarded(run), 3));
        most = fmax(most, number_round(run_discarded(run), 3));
    }
    if (most == 0) return;
    (void)fprintf(stream, ", leaving out the first %g%%", 100 * least);
    if (most > least) (void)fprintf(stream, " to %g%%", 100 * most);
    (void)fputs(" of each", stream);
}

static void put_introduction(struct page *page)
{
    const struct report *report = page->report;
    const struct analysis_options *options = &report->analysis->options;
    const struct inputs *inputs = report->analysis->inputs;
    FILE *stream = page->stream;
    const int unfinished = runs_unfinished(inputs->runs, inputs->count);
    (void)fprintf(stream, "<p>Made by " PACKAGE_STRING " from %d run%s", inputs->count, inputs->count == 1 ? "" : "s");
    if (unfinished) (void)fprintf(stream, ", <strong>%d unfinished</strong>", unfinished);
    if (options->tc > 0) (void)fprintf(stream, ", with Tc fixed at %s", number_format(options->tc).text);
    put_discarded(stream, inputs);
    if (options->min_size) (void)fprintf(stream, ", leaving out sizes below %d", options->min_size);
    if (options->max_size) (void)fprintf(stream, ", leaving out sizes above %d", options->max_size);
    if (options->omega > 0) (void)fprintf(stream, ", with ω = %g in the joint fit", options->omega);
    if (options->plain_forms && !options->paper_forms) (void)fputs(", with the plain forms of fit", stream);
    if (options->paper_forms) (void)fputs(", with the paper's forms of fit", stream);
    (void)fputs(".</p>\n<nav>", stream);
    for (int i = 0; i < report->analysis->model_count; i++) {
        const struct model_analysis *model = &report->analysis->models[i];
        (void)fprintf(stream, "<a href=\"#model%d\">%s", i, model_symbols(&model->model).text);
        if (model->warnings.count)
            (void)fprintf(stream, " (%d remark%s)", model->warnings.count, model->warnings.count == 1 ? "" : "s");
        (void)fputs("</a> ", stream);
    }
    (void)fputs("<a href=\"#runs\">Runs</a></nav>\n", stream);
    put_warnings(page, "Files left out", &inputs->unreadable);
    put_warnings(page, "Figures left out", &report->troubles);
}

bool page_write(FILE *stream, const struct report *report, const struct gallery *gallery)
{
    struct page page = {.stream = stream, .report = report, .gallery = gallery};
    (void)fputs(head, stream);
    put_introduction(&page);
    put_answers(&page);
    for (int i = 0; i < report->analysis->model_count; i++) put_model(&page, i);
    put_runs(&page, report->analysis->inputs);
    (void)fputs("</body>\n</html>\n", stream);
    return !page.failed;
}
