/* The steps that the vector code leaves to scalar code: the closures that it does not count itself, steps without a
 * short draw, and large flows. */
#ifndef TERRACE_UPDATE_LANES_EVENTS_H
#define TERRACE_UPDATE_LANES_EVENTS_H

#include "update/lanes/registers.h"

/* Makes a lane idle. */
void events_idle(struct lanes *lanes, int lane);

/* For a lane that has just got its round and its cells. */
void events_begin(struct lanes *lanes, int lane);

/* Goes on with the lane's walk if that is MODE_UNDECIDED. Otherwise takes the step of the last operation again, and
 * properly; the cell that it made must not be stored. False if the round has left. */
bool events_handle(struct lanes *lanes, int lane);

#endif
