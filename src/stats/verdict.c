#include "stats/verdict.h"

#include <stdio.h>

const struct verdict_row VERDICTS[VERDICT_COUNT] = {
    [VERDICT_OK] = {"ok", "no weakness was found", "nothing needs doing"},
    [VERDICT_SHORT_BLOCKS] = {"short_blocks",
                              "the blocks are too short for the autocorrelation time, so errors may be too small",
                              "extend the run"},
    [VERDICT_DRIFT] = {"drift", "the energy drifts at the start, so the warm-up was too short",
                       "leave out its start with --discard, or run it anew with a longer run.warmup"},
    [VERDICT_FEW_SAMPLES] =
        {"few_samples",
         "there are too few samples (under 100 independent ones, 20 events or 16 blocks) to trust values or errors",
         "extend the run"},
    [VERDICT_NO_SAMPLES] = {"no_samples", "there are no samples", "let the run go on"},
    [VERDICT_METASTABLE] = {"metastable",
                            "the surface stayed in one phase or state, where others may matter and are hard to reach",
                            "use update = \"auto\" and a ladder that reaches higher temperatures"},
    [VERDICT_DISAGREE] = {"disagree", "the samples disagree beyond their errors, so some are not in equilibrium",
                          "find the stuck or unfinished run with `terrace summary`, and leave it out or replace it"},
    [VERDICT_UNSTABLE] =
        {"unstable", "the model has no equilibrium, since a tower gains more from the fugacity than its steps cost",
         "lower the fugacity or the temperature, or raise eps1"},
    [VERDICT_NO_OVERLAP] = {"no_overlap", "the histograms overlap too little with this temperature",
                            "add a run there, or run longer"}};

struct weakness weakness_worse(struct weakness a, struct weakness b)
{
    return b.verdict > a.verdict ? b : a;
}

struct weakness_text weakness_text(struct weakness weakness)
{
    struct weakness_text result;
    const char *other = weakness.other_file == weakness.file ? NULL : weakness.other_file;
    (void)snprintf(result.text, sizeof result.text, "%s%.800s%s%.800s%s%s; %s", weakness.file ? "in " : "",
                   weakness.file ? weakness.file : "", other ? " and " : "", other ? other : "",
                   weakness.file ? " " : "", VERDICTS[weakness.verdict].trouble, VERDICTS[weakness.verdict].advice);
    return result;
}
