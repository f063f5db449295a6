/* Time, for deadlines and for reports. No chain may depend on it. */
#ifndef TERRACE_BASE_CLOCK_H
#define TERRACE_BASE_CLOCK_H

/* Seconds on a clock that never goes back. Readings of different threads cannot be compared. */
double clock_seconds(void);

/* Of this process. */
double clock_cpu_seconds(void);

/* As the handler of SIGCONT, it makes clock_seconds stand still while the process is suspended, as a scheduler's clock
 * does. */
void clock_note_resumption(int signal);

#endif
