#include "sweep/admit.h"

#include "sweep/cell.h"
#include "sweep/journal.h"
#include "sweep/post.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <time.h>
#include <unistd.h>

#define JOB_MARK "; job "

static drift_code read_statuses(store *file, unsigned char *statuses, sweep_summary *summary,
                                drift_error *error) {
    enum { CHUNK = 8192 };
    double values[CHUNK];
    size_t cells = layout_cells(store_layout(file));
    *summary = (sweep_summary){0};
    for (size_t first = 0; first < cells; first += CHUNK) {
        size_t count = cells - first < CHUNK ? cells - first : CHUNK;
        TRY(store_read(file, RECORD_STATUS, first, count, values, error));
        for (size_t i = 0; i < count; i++) summary->counts[statuses[first + i] = (unsigned char)values[i]]++;
    }
    return DRIFT_OK;
}

static drift_code inspect(const sweep_plan *plan, admission *a, unsigned char *statuses, drift_error *error) {
    store *file;
    drift_code code = store_open(plan->output, STORE_READ, &file, error);
    if (!code && (code = layout_compare(store_layout(file), &plan->map, error)))
        error_prefix(error, "%s has other settings", plan->output);
    if (!code) code = read_statuses(file, statuses, &a->summary, error);
    if (!code) a->nodes = store_layout(file)->nodes;
    store_close(file, NULL);
    if (code == DRIFT_ERROR_INPUT) {
        drift_error cause = *error;
        error_set(error, code, "%s; choose another output, or replace it with --overwrite", cause.message);
    }
    return code;
}

static drift_code create(const sweep_plan *plan, const char *path, const watch *w, drift_error *error) {
    layout map = plan->map;
    if (plan->profiles && !map.nodes) map.nodes = cell_room_for_nodes(plan);
    TRY(store_create(path, &map, plan->build, w, error));
    journal_remove_all(path, true);
    return DRIFT_OK;
}

static drift_code take_back_bad_cells(store *file, unsigned char *statuses, sweep_summary *summary,
                                      drift_error *error) {
    const layout *map = store_layout(file);
    double *blank = malloc(layout_record_size(map) * sizeof *blank);
    if (!blank) return NO_MEMORY(error);
    layout_blank_record(map, blank);
    drift_code code = DRIFT_OK;
    for (size_t cell = 0; cell < layout_cells(map) && !code; cell++) {
        if (statuses[cell] != DRIFT_INEXACT && statuses[cell] != DRIFT_FAILED) continue;
        summary->counts[statuses[cell]]--;
        summary->counts[statuses[cell] = DRIFT_PENDING]++;
        code = store_write(file, cell, 1, blank, error);
    }
    free(blank);
    return code;
}

static drift_code sign_in(const sweep_plan *plan, admission *a, unsigned char *statuses, drift_error *error) {
    store *file;
    TRY(store_open(a->path, STORE_WRITE, &file, error));
    drift_code code = plan->redo ? take_back_bad_cells(file, statuses, &a->summary, error) : DRIFT_OK;
    char date[32], host[64] = "", line[512];
    struct tm now;
    strftime(date, sizeof date, "%Y-%m-%dT%H:%M:%SZ", gmtime_r(&(time_t){time(NULL)}, &now));
    gethostname(host, sizeof host - 1);
    snprintf(line, sizeof line, "%s drift %s (%s) on %s: %d rank%s, %zu cells to do%s%s", date, DRIFT_VERSION,
             drift_instruction_set(), host, post_ranks(), post_ranks() > 1 ? "s" : "",
             a->summary.counts[DRIFT_PENDING], plan->job ? JOB_MARK : "", plan->job ? plan->job : "");
    if (!code) code = store_add_history(file, line, error);
    drift_code closed = store_close(file, code ? NULL : error);
    return code ? code : closed;
}

static bool has_work(const sweep_plan *plan, const sweep_summary *s) {
    return s->counts[DRIFT_PENDING] || (plan->redo && s->counts[DRIFT_INEXACT] + s->counts[DRIFT_FAILED]);
}

static bool job_has_run(const sweep_plan *plan) {
    store *file;
    char *history = NULL;
    bool found = false;
    if (!store_open(plan->output, STORE_READ, &file, NULL)) store_read_history(file, &history, NULL);
    for (char *mark = history; !found && mark && (mark = strstr(mark, JOB_MARK));) {
        mark += strlen(JOB_MARK);
        found = strcspn(mark, "\n") == strlen(plan->job) && !strncmp(mark, plan->job, strlen(plan->job));
    }
    free(history);
    store_close(file, NULL);
    return found;
}

/* Follows links, also to a file that is not there yet. */
static void resolve(const char *name, char path[PATH_MAX]) {
    if (realpath(name, path)) return;
    snprintf(path, PATH_MAX, "%s", name);
    char target[PATH_MAX];
    for (ssize_t length; (length = readlink(path, target, sizeof target)) > 0;) {
        char *slash = *target == '/' ? NULL : strrchr(path, '/'), *at = slash ? slash + 1 : path;
        snprintf(at, (size_t)(path + PATH_MAX - at), "%.*s", (int)length, target);
    }
}

drift_code admit(const sweep_plan *asked, const watch *w, admission *a, unsigned char **statuses, lock *held,
                 drift_error *error) {
    sweep_plan once = *asked;
    const sweep_plan *plan = &once;
    struct stat about;
    bool exists = stat(plan->output, &about) == 0;
    if (!exists && errno != ENOENT)
        return BAD_INPUT(error, "cannot write %s: %s", plan->output, strerror(errno));
    if (exists && !S_ISREG(about.st_mode))
        return BAD_INPUT(error, "cannot write %s: it is not an ordinary file", plan->output);
    resolve(plan->output, a->path);
    if (exists && plan->job && (plan->overwrite || plan->redo) && job_has_run(plan))
        once.overwrite = once.redo = false;
    if (!(*statuses = calloc(layout_cells(&plan->map), 1))) return NO_MEMORY(error);
    if (exists && !plan->overwrite) { /* a refusal or a finished file needs no lock, and leaves no trace */
        TRY(inspect(plan, a, *statuses, error));
        if (!has_work(plan, &a->summary)) return DRIFT_OK;
    }
    TRY(lock_take(held, a->path, error));
    if (plan->overwrite || access(a->path, F_OK) != 0) TRY(create(plan, a->path, w, error));
    TRY(inspect(plan, a, *statuses, error));
    return has_work(plan, &a->summary) ? sign_in(plan, a, *statuses, error) : DRIFT_OK;
}
