#include "report/report.h"

#include <stdlib.h>
#include <string.h>

#include "report/figure/gallery.h"
#include "report/figure/gnuplot.h"
#include "report/folder.h"

enum part { PART_DATA, PART_SCRIPT, PART_SVG, PART_COUNT };
static const char *const suffixes[PART_COUNT] = {".dat", ".gp", ".svg"};

static bool reserve_names(struct folder *folder, const struct gallery *gallery, struct error *error)
{
    folder_claim(folder, REPORT_PAGE, "");
    for (const struct figure *figure = gallery->first; figure; figure = figure->next)
        for (enum part part = 0; part < PART_COUNT; part++) folder_claim(folder, figure->name, suffixes[part]);
    return folder_reserve(folder, error);
}

static bool draw(const struct folder *folder, struct figure *figure, struct warnings *troubles, struct error *error)
{
    char names[PART_COUNT][FIGURE_NAME_SIZE + 8];
    for (enum part part = 0; part < PART_COUNT; part++)
        (void)snprintf(names[part], sizeof names[part], "%s%s", figure->name, suffixes[part]);
    if (!folder_write(folder, names[PART_DATA], &figure->data, error) ||
        !folder_write(folder, names[PART_SCRIPT], &figure->script, error) ||
        !folder_remove(folder, names[PART_SVG], error))
        return false;
    struct error reason;
    if (gnuplot_run(folder->descriptor, names[PART_SCRIPT], &reason) &&
        folder_read(folder, names[PART_SVG], &figure->svg, &reason)) {
        /* On a full disk gnuplot still reports success. */
        if (strstr(figure->svg, "</svg>")) return true;
        error_set(&reason, STATUS_FAILED, "its output is cut short");
        free(figure->svg);
        figure->svg = NULL;
    }
    warnings_add(troubles, "gnuplot could not draw %s: %s", names[PART_SVG], reason.message);
    return folder_remove(folder, names[PART_SVG], error);
}

static bool write_page(const struct folder *folder, const struct report *report, const struct gallery *gallery,
                       struct error *error)
{
    struct buffer page;
    const bool ok = buffer_open(&page) && page_write(page.stream, report, gallery)
                        ? folder_write(folder, REPORT_PAGE, &page, error)
                        : FAIL(error, "out of memory for the page");
    buffer_free(&page);
    return ok;
}

bool report_write(struct report *report, const char *directory, struct error *error)
{
    struct gallery gallery = {0};
    struct folder folder = {.descriptor = -1};
    gallery_fill(&gallery, report->analysis, &report->troubles);
    bool ok = gallery_close(&gallery, error) && folder_open(&folder, directory, error) &&
              reserve_names(&folder, &gallery, error);
    for (struct figure *figure = gallery.first; ok && figure; figure = figure->next)
        ok = draw(&folder, figure, &report->troubles, error);
    ok = ok && write_page(&folder, report, &gallery, error) && folder_sweep(&folder, error);
    folder_close(&folder);
    gallery_free(&gallery);
    return ok;
}
