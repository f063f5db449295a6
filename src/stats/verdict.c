#include "stats/verdict.h"

const struct verdict_row VERDICTS[VERDICT_COUNT] = {
    [VERDICT_OK] = {"ok", "nothing was found wrong", "nothing needs doing"},
    [VERDICT_WEAK_FIT] = {"weak_fit", "a fit or its error may be wrong", "see the warnings"},
    [VERDICT_NO_RESULT] = {"no_result", "the data do not fix it", "see the warnings"},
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
