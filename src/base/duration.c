#include "base/duration.h"

#include <math.h>
#include <stdio.h>

struct duration_text duration_format(double seconds)
{
    struct duration_text out;
    seconds = ceil(seconds);
    if (seconds < 120)
        (void)snprintf(out.text, sizeof out.text, "%.0f s", seconds);
    else if (seconds < 120 * 60)
        (void)snprintf(out.text, sizeof out.text, "%.0f min", seconds / 60);
    else
        (void)snprintf(out.text, sizeof out.text, "%.1f h", seconds / 3600);
    return out;
}
