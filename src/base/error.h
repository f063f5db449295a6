/* A call that can fail returns false and fills in a `struct error`. Only main prints it and exits. */
#ifndef TERRACE_BASE_ERROR_H
#define TERRACE_BASE_ERROR_H

#include <stdbool.h>

#include "base/attributes.h"

/* The program's exit statuses. */
enum status { STATUS_DONE = 0, STATUS_FAILED = 1, STATUS_USAGE = 2, STATUS_NO_TRANSITION = 3, STATUS_STOPPED = 75 };

/* Holds no pointers, so that it can be sent from rank to rank. */
struct error {
    enum status status;
    char message[2048];
};

void error_set(struct error *error, enum status status, const char *format, ...) PRINTF_LIKE(3, 4);

/* Puts context, such as a file's name, and ": " in front of the message. */
void error_prefix(struct error *error, const char *format, ...) PRINTF_LIKE(2, 3);

/* For `return FAIL(error, ...)`. REFUSE is for the user's mistakes, FAIL for everything else. */
#define FAIL(error, ...) (error_set(error, STATUS_FAILED, __VA_ARGS__), false)
#define REFUSE(error, ...) (error_set(error, STATUS_USAGE, __VA_ARGS__), false)

#endif
