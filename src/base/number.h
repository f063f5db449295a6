/* Numbers as text. */
#ifndef TERRACE_BASE_NUMBER_H
#define TERRACE_BASE_NUMBER_H

struct number_text {
    char text[32];
};

/* The fewest digits that strtod reads back exactly, as in 2.1685, 600, 1e-07, inf or nan. Either zero is "0".
 * `number_format(x).text` may be passed straight to printf: it lives to the end of the statement. */
struct number_text number_format(double value);

/* The double nearest to the value rounded to this many significant decimal digits, from 1 to 17. */
double number_round(double value, int digits);

/* As in 90 s, 12 min or 3.5 h, with the seconds rounded up. */
struct number_text duration_format(double seconds);

/* The whole number in that variable, or 0 if there is none. */
long number_in_environment(const char *variable);

#endif
