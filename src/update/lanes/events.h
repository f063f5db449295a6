/* The steps that the vector code leaves to scalar code: closures and starts, steps without a short draw, and a large
 * flow, which takes a round out of its lane. */
#ifndef TERRACE_UPDATE_LANES_EVENTS_H
#define TERRACE_UPDATE_LANES_EVENTS_H

#include "update/lanes/registers.h"

/* Makes a lane idle. */
void events_idle(struct lanes *lanes, int lane);

/* For a lane that has just got its round and its cells. */
void events_begin(struct lanes *lanes, int lane);

/* Finishes the lane's walk if that is MODE_UNDECIDED. Otherwise undoes the step that the last operation took, and takes
 * it properly; the cell of that step is still to be stored. False if the round has left. */
bool events_handle(struct lanes *lanes, int lane);

#endif
