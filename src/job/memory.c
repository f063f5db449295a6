#include "job/memory.h"

#include <limits.h>
#include <math.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

/* INFINITY if there is no such file, or it says "max". */
static double limit_in(const char *root, const char *group, const char *name)
{
    char path[PATH_MAX], text[32] = "";
    FILE *file = snprintf(path, sizeof path, "%s%s/%s", root, group, name) < PATH_MAX ? fopen(path, "re") : NULL;
    if (!file) return INFINITY;
    const double limit = fgets(text, sizeof text, file) ? strtod(text, NULL) : 0;
    (void)fclose(file);
    return limit > 0 ? limit : INFINITY;
}

/* A group is bound by the limits of those above it too. Cuts `group` short. */
static double least_limit(const char *root, char *group, const char *name)
{
    double least = limit_in(root, group, name);
    for (char *slash = strrchr(group, '/'); slash; slash = strrchr(group, '/')) {
        *slash = '\0';
        least = fmin(least, limit_in(root, group, name));
    }
    return least;
}

static double control_group_limit(void)
{
    FILE *groups = fopen("/proc/self/cgroup", "re");
    if (!groups) return INFINITY;
    double least = INFINITY;
    for (char line[PATH_MAX]; fgets(line, sizeof line, groups);) {
        line[strcspn(line, "\n")] = '\0';
        char *group = strchr(line, '/');
        if (group && strncmp(line, "0::", 3) == 0)
            least = fmin(least, least_limit("/sys/fs/cgroup", group, "memory.max"));
        else if (group && strstr(line, ":memory:"))
            least = fmin(least, least_limit("/sys/fs/cgroup/memory", group, "memory.limit_in_bytes"));
    }
    (void)fclose(groups);
    return least;
}

double memory_of_node(void)
{
    const long pages = sysconf(_SC_PHYS_PAGES), page_size = sysconf(_SC_PAGESIZE);
    return fmin(pages > 0 && page_size > 0 ? (double)pages * (double)page_size : INFINITY, control_group_limit());
}

/* The file gives pages: in all, resident, and resident but shared. */
double memory_of_process(void)
{
    char text[128] = "", *rest;
    FILE *file = fopen("/proc/self/statm", "re");
    if (!file) return 0;
    const bool ok = fgets(text, sizeof text, file);
    (void)fclose(file);
    const double resident = strtod(text + strcspn(text, " "), &rest), shared = strtod(rest, NULL);
    return ok ? fmax(resident - shared, 0) * (double)sysconf(_SC_PAGESIZE) : 0;
}
