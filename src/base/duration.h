/* Lengths of time as text. */
#ifndef TERRACE_BASE_DURATION_H
#define TERRACE_BASE_DURATION_H

struct duration_text {
    char text[32];
};

/* As in 90 s, 12 min or 3.5 h, with the seconds rounded up. */
struct duration_text duration_format(double seconds);

#endif
