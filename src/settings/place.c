#include "settings/place.h"

#include <stdio.h>

struct place_text place_format(struct place place)
{
    struct place_text result;
    if (place.line)
        (void)snprintf(result.text, sizeof result.text, "%.1000s:%d", place.source, place.line);
    else
        (void)snprintf(result.text, sizeof result.text, "%.1000s", place.source);
    return result;
}
