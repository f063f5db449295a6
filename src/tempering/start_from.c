#include "tempering/start_from.h"

#include <dirent.h>
#include <errno.h>
#include <limits.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

#include "model/parameters.h"
#include "store/watchdog.h"

static int nearest_rung(const struct result *source, double temperature)
{
    int best = 0;
    for (int rung = 1; rung < source->rung_count; rung++)
        if (fabs(source->rungs[rung].temperature - temperature) < fabs(source->rungs[best].temperature - temperature))
            best = rung;
    return best;
}

static double ladder_gap(const struct result *source, const struct run_settings *settings)
{
    double sum = 0;
    for (const double *t = settings->temperatures; t < settings->temperatures + settings->temperature_count; t++)
        sum += fabs(source->rungs[nearest_rung(source, *t)].temperature - *t);
    return sum;
}

/* By falling importance: the model, the temperatures, and being finished. */
static bool is_nearer(const struct result *one, const struct result *other, const struct run_settings *settings)
{
    double of_one[LIKENESSES], of_other[LIKENESSES];
    model_distances(&settings->model, &one->model, of_one);
    model_distances(&settings->model, &other->model, of_other);
    for (int likeness = LIKENESSES - 1; likeness >= 0; likeness--)
        if (of_one[likeness] != of_other[likeness]) return of_one[likeness] < of_other[likeness];
    const double gap = ladder_gap(one, settings), other_gap = ladder_gap(other, settings);
    return gap != other_gap ? gap < other_gap : one->progress.complete && !other->progress.complete;
}

void sources_free(struct sources *sources)
{
    for (int i = 0; i < sources->count; i++) result_free(&sources->runs[i]);
    free(sources->runs);
    *sources = (struct sources){0};
}

static bool make_room(struct sources *sources, int count, struct error *error)
{
    sources->runs = calloc((size_t)count + 1, sizeof *sources->runs);
    return sources->runs || FAIL(error, "out of memory");
}

static bool add_source(struct sources *sources, const char *path, struct error *error)
{
    watchdog_start(path, 0);
    return result_read(&sources->runs[sources->count++], path, error);
}

/* An unreadable file might have been the nearest, so it is an error and not passed over. */
static bool read_directory(struct sources *sources, const char *directory, struct interrupt interrupt,
                           struct error *error)
{
    struct dirent **entries;
    const int count = scandir(directory, &entries, NULL, alphasort);
    if (count < 0) return FAIL(error, "cannot read the directory %s: %s", directory, strerror(errno));
    const char *slash = directory[strlen(directory) - 1] == '/' ? "" : "/";
    bool ok = make_room(sources, count, error);
    for (int i = 0; i < count; i++) {
        char path[SETTINGS_MAX_PATH + NAME_MAX + 1];
        (void)snprintf(path, sizeof path, "%s%s%s", directory, slash, entries[i]->d_name);
        if (ok && result_is_name(entries[i]->d_name))
            ok = interrupt_check(interrupt, error) && add_source(sources, path, error);
        free(entries[i]);
    }
    free(entries);
    return ok;
}

static bool read_sources(struct sources *sources, const struct run_settings *settings, struct interrupt interrupt,
                         struct error *error)
{
    const char *path = settings->start;
    struct stat facts, output;
    if (stat(path, &facts) != 0)
        return REFUSE(error, "%s: %s; it must be \"auto\", \"flat\", \"mixed\", a result file or a directory of them",
                      path, strerror(errno));
    sources->is_directory = S_ISDIR(facts.st_mode);
    if (!sources->is_directory) return make_room(sources, 1, error) && add_source(sources, path, error);
    if (stat(settings->output, &output) == 0 && output.st_dev == facts.st_dev && output.st_ino == facts.st_ino)
        return REFUSE(
            error, "%s is also the output, where the choice would depend on which runs end first; name one file", path);
    return read_directory(sources, path, interrupt, error);
}

static bool has_same_geometry(const struct result *source, const struct run_settings *settings)
{
    return source->model.size == settings->model.size && source->model.boundary == settings->model.boundary;
}

static bool find_nearest(const struct sources *sources, const struct run_settings *settings,
                         const struct result **nearest, struct error *error)
{
    const int size = settings->model.size;
    const char *boundary = boundary_word((int)settings->model.boundary);
    const struct result *best = NULL;
    for (const struct result *run = sources->runs; run < sources->runs + sources->count; run++)
        if (has_same_geometry(run, settings) && (!best || is_nearer(run, best, settings))) best = run;
    *nearest = best;
    if (!best && sources->is_directory)
        return REFUSE(error, "%s holds no finished run of size %d with the boundary \"%s\"", settings->start, size,
                      boundary);
    if (!best && sources->runs->model.boundary != settings->model.boundary)
        return REFUSE(error, "%s has the boundary \"%s\", not \"%s\"", settings->start,
                      boundary_word((int)sources->runs->model.boundary), boundary);
    if (!best) return REFUSE(error, "%s has size %d, not %d", settings->start, sources->runs->model.size, size);
    return best->progress.complete ||
           REFUSE(error, "%s is not finished yet%s", best->path,
                  sources->is_directory ? ", and is the nearest run there; finish it, or name another file" : "");
}

static bool read_surface(const struct result *source, double temperature, int16_t *heights, int32_t winding[2],
                         struct error *error)
{
    watchdog_start(source->path, 0);
    const bool ok = result_read_surface(source, nearest_rung(source, temperature), heights, winding, error);
    watchdog_stop();
    return ok;
}

static bool try_surfaces(const struct result *source, const struct run_settings *settings, struct interrupt interrupt,
                         struct error *error)
{
    struct sampler *sampler = NULL;
    int32_t winding[2];
    int16_t *heights = malloc((size_t)model_sites(&settings->model) * sizeof *heights);
    bool ok = (heights || FAIL(error, "out of memory")) &&
              sampler_create(&sampler, &settings->model, settings->update, settings->temperatures[0], error);
    for (const double *t = settings->temperatures; ok && t < settings->temperatures + settings->temperature_count;
         t++) {
        ok = interrupt_check(interrupt, error) && read_surface(source, *t, heights, winding, error);
        if (!ok || sampler_load_surface(sampler, heights, winding, error)) continue;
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

bool start_from_choose(struct sources *sources, const struct run_settings *settings, struct interrupt interrupt,
                       char **path, struct error *error)
{
    const struct result *source;
    watchdog_start(settings->start, 0);
    bool ok = sources->runs || read_sources(sources, settings, interrupt, error);
    watchdog_stop();
    ok = ok && find_nearest(sources, settings, &source, error) && try_surfaces(source, settings, interrupt, error);
    *path = ok ? strdup(source->path) : NULL;
    return (ok && (*path || FAIL(error, "out of memory"))) || name_key(settings, error);
}

static bool open_source(struct result *source, const char *path, const struct run_settings *settings,
                        struct error *error)
{
    if (!path) return FAIL(error, "the files of this run have gone since the job began; give the same command again");
    watchdog_start(path, 0);
    const bool ok = result_read(source, path, error);
    watchdog_stop();
    return ok && ((has_same_geometry(source, settings) && source->progress.complete) ||
                  FAIL(error, "%s has been extended or replaced since the job began", path));
}

bool start_from_load(struct local_replicas *replicas, struct run_header *header, const char *path, struct error *error)
{
    const struct run_settings *settings = &header->settings;
    const struct comm *comm = replicas->comm;
    const size_t bytes = (size_t)model_sites(&settings->model) * sizeof(int16_t);
    struct result source = {0};
    int32_t winding[2] = {0};
    int16_t *heights = malloc(bytes);
    bool ok =
        (heights || FAIL(error, "out of memory")) && (comm->rank != 0 || open_source(&source, path, settings, error));
    if (source.path) (void)snprintf(header->started_from, sizeof header->started_from, "%s", source.path);
    comm_broadcast(comm, header->started_from, sizeof header->started_from);
    for (int place = 0; place < settings->temperature_count; place++) {
        ok = ok && (comm->rank != 0 || read_surface(&source, settings->temperatures[place], heights, winding, error));
        ok = comm_agree(comm, ok, error);
        if (!ok) break;
        comm_broadcast(comm, heights, bytes);
        comm_broadcast(comm, winding, sizeof winding);
        const struct rung *rung = local_replicas_find(replicas, place);
        ok = !rung || sampler_load_surface(rung->task.sampler, heights, winding, error);
    }
    free(heights);
    result_free(&source);
    return comm_agree(comm, ok, error) || name_key(settings, error);
}
