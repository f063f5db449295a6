/* Which contours of a surface on a torus go round it. */
#ifndef TERRACE_REPORT_FIGURE_WINDING_LOOPS_H
#define TERRACE_REPORT_FIGURE_WINDING_LOOPS_H

#include "report/figure/picture.h"

/* For each site of a whole period, a bit for each side that such a contour runs along, with the site on its higher
 * side. Sides count anticlockwise from the east. To be freed; NULL if memory runs out. */
uint8_t *winding_loops_find(const struct window *whole, bool has_diagonals);

#endif
