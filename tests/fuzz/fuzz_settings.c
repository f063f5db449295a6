/* libFuzzer's way into the settings: `make fuzz-settings`. */
#include <stdio.h>

#include "fuzz/settings_rules.h"

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t length);

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t length)
{
    bool accepted;
    const char *broken = rule_broken_by_settings((const char *)bytes, length, &accepted);
    if (!broken) return 0;
    (void)fprintf(stderr, "broken: %s\n", broken);
    abort();
}
