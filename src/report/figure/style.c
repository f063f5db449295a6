#include "report/figure/style.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

#include "analysis/fit/fit.h"

unsigned mix_colours(unsigned from, unsigned to, double share)
{
    unsigned colour = 0;
    for (int shift = 0; shift < 24; shift += 8) {
        const double start = from >> shift & 0xFF, end = to >> shift & 0xFF;
        colour |= (unsigned)lround(start + (end - start) * share) << shift;
    }
    return colour;
}

/* Samples of viridis (van der Walt and Smith), whose lightness alone tells its order. */
unsigned ramp_colour(double share)
{
    static const unsigned stops[] = {0x440154, 0x472D7B, 0x3B528B, 0x2C728E, 0x21918C,
                                     0x28AE80, 0x5EC962, 0xADDC30, 0xFDE725};
    const int last = sizeof stops / sizeof *stops - 1;
    const double place = fmin(fmax(share, 0), 1) * last;
    const int left = (int)fmin(place, last - 1);
    return mix_colours(stops[left], stops[left + 1], place - left);
}

struct series_style series_style(int place, int count)
{
    static const int markers[MOST_SERIES] = {7, 4, 9, 12, 5, 6, 11, 2, 13, 8, 15, 10};
    const double lightest = 0.8; /* yellow would fade on white */
    struct series_style style;
    (void)snprintf(style.line, sizeof style.line, "lc rgb '#%06X'",
                   ramp_colour(count > 1 ? lightest * place / (count - 1) : 0.3));
    (void)snprintf(style.points, sizeof style.points, "%s pt %d", style.line, markers[place % MOST_SERIES]);
    return style;
}

struct line_style fit_style(double q, const char *colour)
{
    struct line_style style = {"dt 3 lw 1.5 " GREY};
    if (!(q < POOR_Q)) (void)snprintf(style.text, sizeof style.text, "lw 2 %s", colour);
    return style;
}

bool series_is_shown(int place, int count)
{
    const int stride = (count + MOST_SERIES - 1) / MOST_SERIES;
    return (count - 1 - place) % stride == 0;
}

struct model_text model_markup(const struct model *model)
{
    struct model_text label = model_symbols(model);
    for (char *at; (at = strstr(label.text, "₁"));) {
        memmove(at + strlen("_1"), at + strlen("₁"), strlen(at + strlen("₁")) + 1);
        at[0] = '_';
        at[1] = '1';
    }
    return label;
}
