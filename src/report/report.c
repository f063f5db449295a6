#include "report/report.h"

#include <stdlib.h>
#include <string.h>

#include "report/figure/gallery.h"
#include "report/figure/gnuplot.h"
#include "report/folder.h"

enum part { PART_DATA, PART_SCRIPT, PART_SVG, PART_PDF, PART_COUNT };
static const char *const suffixes[PART_COUNT] = {".dat", ".gp", ".svg", ".pdf"};

struct file_name {
    char text[FIGURE_NAME_SIZE + 8];
};

static struct file_name name_of(const struct figure *figure, enum part part)
{
    struct file_name name;
    (void)snprintf(name.text, sizeof name.text, "%s%s", figure->name, suffixes[part]);
    return name;
}

static bool reserve_names(struct folder *folder, const struct gallery *gallery, bool with_pdf, struct error *error)
{
    folder_claim(folder, REPORT_PAGE, "");
    for (const struct figure *figure = gallery->first; figure; figure = figure->next)
        for (enum part part = 0; part < PART_COUNT; part++)
            if (part != PART_PDF || with_pdf) folder_claim(folder, figure->name, suffixes[part]);
    return folder_reserve(folder, error);
}

/* Sets `drawing`, which is to be freed, or else adds to the troubles. */
static bool draw_part(const struct folder *folder, const struct figure *figure, enum part part, char **drawing,
                      struct warnings *troubles, struct error *error)
{
    const struct file_name name = name_of(figure, part);
    const char *ending = part == PART_PDF ? "%%EOF" : "</svg>";
    if (!folder_remove(folder, name.text, error)) return false;
    struct error reason;
    size_t size;
    if (gnuplot_run(folder->descriptor, name_of(figure, PART_SCRIPT).text, part == PART_PDF, &reason) &&
        folder_read(folder, name.text, drawing, &size, &reason)) {
        /* On a full disk gnuplot still reports success. */
        if (memmem(*drawing, size, ending, strlen(ending))) return true;
        error_set(&reason, STATUS_FAILED, "its output is cut short");
        free(*drawing);
        *drawing = NULL;
    }
    warnings_add(troubles, "gnuplot could not draw %s: %s", name.text, reason.message);
    return folder_remove(folder, name.text, error);
}

static bool draw(const struct folder *folder, struct figure *figure, struct report *report, struct error *error)
{
    char *pdf = NULL;
    const bool ok = folder_write(folder, name_of(figure, PART_DATA).text, &figure->data, error) &&
                    folder_write(folder, name_of(figure, PART_SCRIPT).text, &figure->script, error) &&
                    draw_part(folder, figure, PART_SVG, &figure->svg, &report->troubles, error) &&
                    (!report->wants_pdf || draw_part(folder, figure, PART_PDF, &pdf, &report->troubles, error));
    figure->has_pdf = pdf != NULL;
    free(pdf);
    return ok;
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
              reserve_names(&folder, &gallery, report->wants_pdf, error);
    for (struct figure *figure = gallery.first; ok && figure; figure = figure->next)
        ok = draw(&folder, figure, report, error);
    ok = ok && write_page(&folder, report, &gallery, error) && folder_sweep(&folder, error);
    folder_close(&folder);
    gallery_free(&gallery);
    return ok;
}
