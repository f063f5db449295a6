#include "tempering/start_from.h"

#include <dirent.h>
#include <errno.h>
#include <limits.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

#include "store/watchdog.h"

static int nearest_rung(const struct result *source, double temperature)
{
    int best = 0;
    for (int rung = 1; rung < source->rung_count; rung++)
        if (fabs(source->rungs[rung].temperature - temperature) < fabs(source->rungs[best].temperature - temperature))
            best = rung;
    return best;
}

enum { DISTANCES = 4 };

/* By falling importance: the kind of model, eps1, the other numbers, and the temperatures. */
static void find_distances(const struct result *source, const struct run_settings *settings,
                           double distances[DISTANCES])
{
    const struct model *ours = &settings->model, *theirs = &source->model;
    distances[0] =
        (ours->lattice != theirs->lattice) + (ours->corrals != theirs->corrals) + (ours->steps != theirs->steps);
    distances[1] = ours->eps1 == theirs->eps1 ? 0 : fabs(fmin(ours->eps1, 1e7) - fmin(theirs->eps1, 1e7));
    distances[2] = fabs(ours->tau - theirs->tau) + fabs(ours->substrate - theirs->substrate) +
                   fabs(model_fugacity(ours) - model_fugacity(theirs));
    distances[3] = 0;
    for (const double *t = settings->temperatures; t < settings->temperatures + settings->temperature_count; t++)
        distances[3] += fabs(source->rungs[nearest_rung(source, *t)].temperature - *t);
}

static bool is_nearer(const struct result *one, const struct result *other, const struct run_settings *settings)
{
    double of_one[DISTANCES], of_other[DISTANCES];
    find_distances(one, settings, of_one);
    find_distances(other, settings, of_other);
    for (int i = 0; i < DISTANCES; i++)
        if (of_one[i] != of_other[i]) return of_one[i] < of_other[i];
    return false;
}

/* An unreadable file might have been the nearest, so it is an error and not passed over. */
static bool consider(struct result *best, const char *name, const struct run_settings *settings, struct error *error)
{
    char path[SETTINGS_MAX_PATH + NAME_MAX + 1];
    struct result found;
    (void)snprintf(path, sizeof path, "%s/%s", settings->start, name);
    if (!result_read(&found, path, RESULT_OUTLINE, error)) return false;
    const bool better = found.model.size == settings->model.size && found.progress.complete &&
                        (!best->path || is_nearer(&found, best, settings));
    result_free(better ? best : &found);
    if (better) *best = found;
    return true;
}

static bool search_directory(struct result *source, const struct run_settings *settings, struct error *error)
{
    struct dirent **entries;
    const int count = scandir(settings->start, &entries, NULL, alphasort);
    if (count < 0) return FAIL(error, "cannot read the directory %s: %s", settings->start, strerror(errno));
    bool ok = true;
    for (int i = 0; i < count; i++) {
        ok = ok && (!result_is_name(entries[i]->d_name) || consider(source, entries[i]->d_name, settings, error));
        free(entries[i]);
    }
    free(entries);
    return ok && (source->path ||
                  REFUSE(error, "%s holds no finished run of size %d", settings->start, settings->model.size));
}

static bool find_source(struct result *source, const struct run_settings *settings, struct error *error)
{
    const char *path = settings->start;
    struct stat facts, output;
    if (stat(path, &facts) != 0)
        return REFUSE(error, "%s: %s; it must be \"auto\", \"flat\", \"mixed\", a result file or a directory of them",
                      path, strerror(errno));
    if (S_ISDIR(facts.st_mode)) {
        if (stat(settings->output, &output) == 0 && output.st_dev == facts.st_dev && output.st_ino == facts.st_ino)
            return REFUSE(error,
                          "%s is also the output, where the choice would depend on which runs end first; name one file",
                          path);
        return search_directory(source, settings, error);
    }
    if (!result_read(source, path, RESULT_OUTLINE, error)) return false;
    if (source->model.size != settings->model.size)
        return REFUSE(error, "%s has size %d, not %d", path, source->model.size, settings->model.size);
    return source->progress.complete || REFUSE(error, "%s is not finished yet", path);
}

static bool read_surface(const struct result *source, double temperature, int16_t *heights, struct error *error)
{
    watchdog_start(source->path, 0);
    const bool ok = result_read_surface(source, nearest_rung(source, temperature), heights, error);
    watchdog_stop();
    return ok;
}

static bool open_source(struct result *source, const struct run_settings *settings, struct error *error)
{
    watchdog_start(settings->start, 0);
    const bool ok = find_source(source, settings, error);
    watchdog_stop();
    return ok;
}

static bool try_surfaces(const struct result *source, const struct run_settings *settings, struct error *error)
{
    struct sampler *sampler = NULL;
    int16_t *heights = malloc((size_t)model_sites(&settings->model) * sizeof *heights);
    bool ok = (heights || FAIL(error, "out of memory")) &&
              sampler_create(&sampler, &settings->model, settings->update, settings->temperatures[0], error);
    for (const double *t = settings->temperatures; ok && t < settings->temperatures + settings->temperature_count;
         t++) {
        ok = read_surface(source, *t, heights, error);
        if (!ok || sampler_load_surface(sampler, heights, error)) continue;
        error_prefix(error, "this model forbids the surface at T = %g in %s",
                     source->rungs[nearest_rung(source, *t)].temperature, source->path);
        error->status = STATUS_USAGE;
        ok = false;
    }
    sampler_destroy(sampler);
    free(heights);
    return ok;
}

static bool name_key(const struct run_settings *settings, struct error *error)
{
    error_prefix(error, "%s: run.start", settings->name);
    return false;
}

bool start_from_check(const struct run_settings *settings, struct error *error)
{
    struct result source = {0};
    const bool ok = open_source(&source, settings, error) && try_surfaces(&source, settings, error);
    result_free(&source);
    return ok || name_key(settings, error);
}

bool start_from_load(struct local_replicas *replicas, struct run_header *header, struct error *error)
{
    const struct run_settings *settings = &header->settings;
    const struct comm *comm = replicas->comm;
    const size_t bytes = (size_t)model_sites(&settings->model) * sizeof(int16_t);
    struct result source = {0};
    int16_t *heights = malloc(bytes);
    bool ok = (heights || FAIL(error, "out of memory")) && (comm->rank != 0 || open_source(&source, settings, error));
    if (source.path) (void)snprintf(header->started_from, sizeof header->started_from, "%s", source.path);
    comm_broadcast(comm, header->started_from, sizeof header->started_from);
    for (int place = 0; place < settings->temperature_count; place++) {
        ok = ok && (comm->rank != 0 || read_surface(&source, settings->temperatures[place], heights, error));
        ok = comm_agree(comm, ok, error);
        if (!ok) break;
        comm_broadcast(comm, heights, bytes);
        const struct rung *rung = local_replicas_find(replicas, place);
        ok = !rung || sampler_load_surface(rung->task.sampler, heights, error);
    }
    free(heights);
    result_free(&source);
    return comm_agree(comm, ok, error) || name_key(settings, error);
}
