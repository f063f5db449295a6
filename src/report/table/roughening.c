#include "report/table/roughening.h"

#include "analysis/published.h"
#include "report/table/listings.h"

void roughening_fill(struct table *table, const struct model_analysis *model)
{
    const struct scaling_fit *chosen = analysis_scaling_fit(model, QUANTITY_TC, SCALING_FIT_CHOSEN);
    if (model->method != &roughening_method || !chosen) return;
    const struct fit_result result = model->of[QUANTITY_TC];
    const struct estimate published = published_temperature(&model->model);
    const double exact = published_exact(&model->model).of[QUANTITY_TC].value;
    table->labels = 1;
    table_add_text(table, "quantity", QUANTITIES[QUANTITY_TC].name);
    table_add_estimate(table, "value", fit_result_total(result));
    table_add_rounded(table, "stat", result.stat, 2);
    table_add_rounded(table, "sys", result.sys, 2);
    listing_add_basis(table, &chosen->fit);
    if (!isnan(published.value)) table_add_estimate(table, "Hasenbusch and Pinn", published);
    if (!isnan(exact)) table_add_rounded(table, "exact", exact, 6);
    table_add_verdict(table, model->verdict);
    table_end_row(table);
}
