#include "stats/soundness.h"

#include <stdio.h>

static const struct {
    const char *name, *trouble, *advice;
} verdicts[SOUNDNESS_COUNT] = {
    [SOUND] = {"ok", "no weakness was found", "nothing needs doing"},
    [UNSOUND_SHORT_BLOCKS] = {"short_blocks",
                              "the blocks are too short for the autocorrelation time, so errors may be too small",
                              "extend the run"},
    [UNSOUND_DRIFT] = {"drift", "the energy drifts at the start, so the warm-up was too short",
                       "run it anew with a longer run.warmup"},
    [UNSOUND_FEW_SAMPLES] =
        {"few_samples",
         "there are too few samples (under 100 independent ones, or 16 blocks) to trust values or errors",
         "extend the run"},
    [UNSOUND_NO_SAMPLES] = {"no_samples", "there are no samples", "let the run go on"},
    [UNSOUND_METASTABLE] = {"metastable",
                            "the surface stayed in one phase, bare or covered, where the other may matter and is hard "
                            "to reach",
                            "use update = \"auto\" and a ladder that reaches higher temperatures"},
    [UNSOUND_DISAGREE] = {"disagree", "the samples disagree beyond their errors, so some are not in equilibrium",
                          "find the stuck or unfinished run with `terrace summary`, and leave it out or replace it"},
    [UNSOUND_NO_OVERLAP] = {"no_overlap", "the histograms overlap too little with this temperature",
                            "add a run there, or run longer"}};

const char *soundness_name(enum soundness soundness)
{
    return verdicts[soundness].name;
}

const char *soundness_trouble(enum soundness soundness)
{
    return verdicts[soundness].trouble;
}

const char *soundness_advice(enum soundness soundness)
{
    return verdicts[soundness].advice;
}

struct doubt doubt_worse(struct doubt a, struct doubt b)
{
    return b.soundness > a.soundness ? b : a;
}

struct doubt_text doubt_text(struct doubt doubt)
{
    struct doubt_text result;
    const char *other = doubt.other_file == doubt.file ? NULL : doubt.other_file;
    (void)snprintf(result.text, sizeof result.text, "%s%.800s%s%.800s%s%s; %s", doubt.file ? "in " : "",
                   doubt.file ? doubt.file : "", other ? " and " : "", other ? other : "", doubt.file ? " " : "",
                   soundness_trouble(doubt.soundness), soundness_advice(doubt.soundness));
    return result;
}
