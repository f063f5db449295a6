#include "settings/study_settings.h"

#include <string.h>

#include "model/family.h"

static bool is_in_group(const struct key *key, const char *group)
{
    return strcmp(key_group(key->name).text, group) == 0;
}

bool study_is_given(const struct input *input)
{
    for (int k = 0; k < KEY_COUNT; k++)
        if (is_in_group(&KEYS[k], "study") && input->values[k].setting) return true;
    return config_lookup(&input->documents->config, "study") != NULL;
}

bool study_chooses(const struct key *key)
{
    if (is_in_group(key, "model")) return key == &KEYS[key_index("model.size")];
    return is_in_group(key, "ladder") || (is_in_group(key, "run") && key != &KEYS[key_index("run.seed")]);
}

bool study_read_keys(const struct input *input, unsigned *boundaries, struct error *error)
{
    for (int k = 0; k < KEY_COUNT; k++)
        if (input->values[k].setting && study_chooses(&KEYS[k]))
            return REFUSE_VALUE(error, input->values[k],
                                "cannot go with a study, which chooses its own sizes, temperatures and runs; leave "
                                "out this key, or the group study");
    const struct value list = input->values[key_index("model.boundary")];
    enum boundary given[BOUNDARY_COUNT] = {BOUNDARY_FRAME};
    *boundaries = 0;
    if (!list.setting) return true;
    if (!value_check_list(list, BOUNDARY_COUNT, error) || !value_read_list(list, given, sizeof *given, error))
        return false;
    for (int i = 0; i < value_length(list); i++) *boundaries |= 1U << given[i];
    return true;
}

bool study_check_model(const struct draft *draft, unsigned boundaries, const struct value *values, struct error *error)
{
    struct run_settings run = draft->run;
    if (run.model.substrate != 0)
        return REFUSE_VALUE(error, values[key_index("model.substrate")],
                            "cannot go with a study, which starts from a torus, where no height is the substrate's; "
                            "give sizes and a ladder in place of the group study");
    run.model.size = MODEL_MAX_SIZE;
    run.model.boundary = BOUNDARY_PERIODIC;
    run.stage = STUDY_MOST_STAGES;
    if (!value_check_model(&run.model, values, error)) return false;
    if (boundaries & 1U << BOUNDARY_FRAME && model_family(&run.model)->transition == TRANSITION_ROUGHENING)
        return REFUSE_VALUE(error, values[key_index("model.boundary")],
                            "runs in a frame do not locate a roughening transition; leave this key out");
    return run_settings_name(&run, run.name) || REFUSE_VALUE(error, values[key_index("model.eps1")],
                                                             "the name %s... is too long; give fewer digits", run.name);
}
