/* An analysis as tables whose rows start with the model: what scripts read, and what `analyze --show` prints. */
#ifndef TERRACE_REPORT_TABLE_LISTINGS_H
#define TERRACE_REPORT_TABLE_LISTINGS_H

#include "analysis/analysis.h"
#include "report/table/table.h"

enum listing {
    LISTING_RESULTS, /* one row per model */
    LISTING_CROSSINGS,
    LISTING_FITS,
    LISTING_EFFECTIVE,
    LISTING_ROUGHNESS,
    LISTING_PARAMETERS,
    LISTING_PEAKS,
    LISTING_COUNT
};

/* Fills an empty table. With no rows to list it still gets its columns. */
void listing_fill(struct table *table, enum listing listing, const struct model_analysis *models, int count);

/* One model's rows, without the columns that name it. */
void listing_add_rows(struct table *table, enum listing listing, const struct model_analysis *model);

/* What was fitted, as in `m_bulk` and `g_wind1_slope`. */
struct points_name {
    char text[CELL_NAME_SIZE];
};
struct points_name listing_points_name(const struct scaling_fit *scaling);

/* The cells of a fit's basis: its range of sizes, chi2, dof and Q. */
void listing_add_basis(struct table *table, const struct fit *fit);

#endif
