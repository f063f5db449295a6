#include "study/decision.h"

#include <stdarg.h>
#include <string.h>

#include "study/design.h"
#include "study/locate.h"
#include "study/measuring.h"
#include "study/shares.h"

/* A search takes about six stages. Measuring gives a temperature in its first or second. */
enum { MOST_SEARCH_STAGES = 30, MOST_STAGES_WITHOUT_TC = 4 };

/* For a precision, the work grows by the square of what the error lacks, times a margin, but at least by this. */
static const double PRECISION_MARGIN = 1.1, LEAST_GROWTH = 1.3;

/* Without a fit, the transition is known to about this many scales of the largest torus. */
static const double ERROR_OF_LEVEL = 0.25;

/* About a third of the surfaces on a critical torus do not wind. Far fewer mean that winding loops stack up, as they do
 * when tall steps cost little. Such tori are slow, and their corrections outgrow the fits. */
static const double LEAST_UNWOUND = 0.15;

static PRINTF_LIKE(2, 3) void append(char text[DECISION_SIZE], const char *format, ...)
{
    const size_t used = strlen(text);
    va_list values;
    va_start(values, format);
    (void)vsnprintf(text + used, DECISION_SIZE - used, format, values);
    va_end(values);
}

/* NULL if no torus has samples. */
static const struct curves *largest_torus(const struct model_analysis *model)
{
    const struct curves *first = model->all_sizes + model->with[BOUNDARY_FRAME].sizes;
    for (int place = model->with[BOUNDARY_PERIODIC].sizes - 1; place >= 0; place--)
        if (first[place].simulated_count > 0) return &first[place];
    return NULL;
}

static void describe_level(char *text, const struct curves *torus, struct location_of_level level)
{
    if (isnan(level.g.value))
        append(text, "size %d has no g_wind1 at T = %.5g", torus->model.size, level.nearest);
    else
        append(text, "size %d has g_wind1 = %.3g at T = %.5g", torus->model.size, level.g.value, level.nearest);
}

static enum decision find_none(struct journal *journal, const char *seen, const char *reason)
{
    append(journal->ending, "no transition: %s%s%s", seen, *seen ? ", " : "", reason);
    return STUDY_HAS_NO_TRANSITION;
}

/* What keeps the windings from leading any further, or NULL. */
static const char *dead_end(const struct curves *torus, struct location_of_level level)
{
    const enum verdict verdict = curves_verdict(torus, level.nearest).kind;
    if (verdict == VERDICT_UNSTABLE || verdict == VERDICT_METASTABLE) return VERDICTS[verdict].trouble;
    if (level.kind != LEVEL_NOWHERE) return NULL;
    return level.nearest > torus->model.tau ? "so the surface is smooth even where steps cost next to nothing"
                                            : "so the surface is rough at the lowest temperature that a study tries";
}

static enum decision add_search(struct journal *journal, const struct study_settings *study, struct stage *stage,
                                int size, double temperature)
{
    const struct study_run run = design_run(study, journal, BOUNDARY_PERIODIC, size, temperature, 0);
    journal->runs[journal->run_count++] = run;
    stage->searches = true;
    stage->work += run_upkeep_seconds(&run, journal) + run_warmup_seconds(&run, study, journal) +
                   (double)run.sweeps * run_sweep_seconds(&run, journal);
    append(stage->decision, "%strying the torus of size %d at T = %.5g", *stage->decision ? "; " : "", size,
           temperature);
    journal->stages[journal->stage_count++] = *stage;
    return STUDY_GOES_ON;
}

/* The size that the search goes on with, or 0 if it is over. */
static int next_search_size(const struct curves *torus, struct location_of_level level)
{
    const int *sizes = design_of(&torus->model)->search_sizes;
    if (level.kind != LEVEL_FOUND) return torus->model.size;
    for (int i = 0; i < SEARCH_SIZES; i++)
        if (sizes[i] > torus->model.size) return sizes[i];
    return 0;
}

static void choose_boundaries(struct journal *journal, struct stage *stage, const struct measuring *plan)
{
    const double unwound = curves_at(plan->torus, OBS_WIND0, plan->temperature).value;
    const unsigned before = study_boundaries(plan->study, journal);
    journal->shuns_tori = unwound < LEAST_UNWOUND && plan->target.result < RESULT_G_WIND;
    if (study_boundaries(plan->study, journal) != before)
        append(stage->decision, ", and wind0 = %.2g, so a frame serves better", unwound);
}

static bool has_lacked_tc_for_long(const struct journal *journal)
{
    int count = 1;
    for (int i = journal->stage_count - 1; i > 0 && !journal->stages[i - 1].searches && !journal->stages[i].had_tc; i--)
        count++;
    return count >= MOST_STAGES_WITHOUT_TC;
}

static enum decision end_for_hours(struct journal *journal, const struct stage *stage, const char *reason)
{
    if (!stage->had_tc) return find_none(journal, stage->decision, reason);
    append(journal->ending, "%s; %s", stage->decision, reason);
    return STUDY_HAS_ANSWER;
}

static double next_total(const struct journal *journal, const struct study_goal *goal, double error)
{
    const double spent = journal_work(journal, journal->stage_count), total = shares_next_total(spent, journal->budget);
    if (goal->precision == 0 || isnan(error)) return total;
    return fmin(total, spent * fmax(PRECISION_MARGIN * pow(error / goal->precision, 2), LEAST_GROWTH));
}

static enum decision add_measuring(struct journal *journal, struct stage *stage, struct measuring *plan)
{
    const struct study_goal *goal = &plan->study->goal;
    const bool is_first = journal->stages[journal->stage_count - 1].searches;
    const struct fit_result result = is_first ? NO_FIT_RESULT : target_result(plan->target, plan->model);
    if (!isnan(result.error) && plan->target.result != QUANTITY_TC)
        append(stage->decision, ", %s = %.4g +- %.2g", plan->target.name, result.value, result.error);
    if (!is_first) append(stage->decision, " (%s)", VERDICTS[plan->model->verdict].name);
    if (goal->precision > 0 && result.error <= goal->precision && plan->model->verdict == VERDICT_OK)
        return end_for_hours(journal, stage, "study.precision is reached");
    if (!is_first && !stage->had_tc && has_lacked_tc_for_long(journal))
        return find_none(journal, stage->decision, "but longer runs and larger sizes fit no transition there");
    const char *used_up =
        stage->had_tc ? "study.hours is used up" : "but study.hours is used up before a fit finds one";
    if (!is_first && shares_are_spent(stage->work, journal->budget)) return end_for_hours(journal, stage, used_up);
    plan->total = next_total(journal, goal, result.error);
    const struct measuring_done done = measuring_plan(journal, plan);
    if (done.work == 0) return end_for_hours(journal, stage, used_up);
    stage->work += done.work;
    append(stage->decision, "; sizes up to %d", done.largest);
    if (!stage->had_tc) append(stage->decision, " at T = %.5g", plan->temperature);
    if (done.moved) append(stage->decision, ", %d begun anew", done.moved);
    if (done.lengthened) append(stage->decision, ", %d lengthened for a verdict", done.lengthened);
    append(stage->decision, ", to %.2g%% of the hours", fmin(100 * stage->work / journal->budget, 99.4));
    journal->stages[journal->stage_count++] = *stage;
    return STUDY_GOES_ON;
}

enum decision study_decide(struct journal *journal, const struct study_settings *study, struct target target,
                           const struct model_analysis *model)
{
    const struct model *physics = &study->common.model;
    const struct design *design = design_of(physics);
    struct stage stage = {.work = journal_work(journal, journal->stage_count)};
    journal->budget = 3600 * study->goal.hours;
    journal->ending[0] = '\0';
    if (!model) return add_search(journal, study, &stage, design->search_sizes[0], locate_first_temperature(physics));
    const struct curves *torus = largest_torus(model);
    if (!torus) return find_none(journal, "", "the first torus has too few samples to show any");
    const struct location_of_level level = locate_level(torus);
    const double scale = locate_scale(torus, torus->model.size, level.temperature);
    const struct fit_result tc = model->of[QUANTITY_TC];
    const bool searches = journal->stages[journal->stage_count - 1].searches;
    struct measuring plan = {study, target, model, torus, level.temperature, ERROR_OF_LEVEL * scale, 0};
    stage.had_tc = !searches && !isnan(tc.value);
    if (stage.had_tc) {
        append(stage.decision, "%s = %.7g +- %.2g", design->symbol, tc.value, tc.error);
        if (tc.error < scale || study_boundaries(study, journal) == IN_FRAME) plan.temperature = tc.value;
        if (tc.error < scale) plan.error = tc.error;
    } else {
        describe_level(stage.decision, torus, level);
        if (dead_end(torus, level)) return find_none(journal, stage.decision, dead_end(torus, level));
    }
    if (journal->stage_count == STUDY_MOST_STAGES || journal->run_count > JOURNAL_MOST_RUNS - MEASURING_MOST_SIZES)
        return end_for_hours(journal, &stage, "the study has as many stages and runs as it can hold");
    const int size = searches ? next_search_size(torus, level) : 0;
    if (size == 0 && searches) choose_boundaries(journal, &stage, &plan);
    if (size == 0) return add_measuring(journal, &stage, &plan);
    if (journal->stage_count == MOST_SEARCH_STAGES)
        return find_none(journal, stage.decision, "and the search does not settle");
    return add_search(journal, study, &stage, size, level.temperature);
}
