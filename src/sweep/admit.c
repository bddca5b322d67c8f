#include "sweep/admit.h"

#include "grid/cell.h"
#include "sweep/journal.h"
#include "sweep/ranks.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <time.h>
#include <unistd.h>

#define JOB_MARK "; job "

static bool has_work(const sweep_plan *plan, const sweep_summary *s) {
    return s->counts[DRIFT_PENDING] || (plan->redo && s->counts[DRIFT_INEXACT] + s->counts[DRIFT_FAILED]);
}

/* Only a file that is understood is worth replacing, so only then is --overwrite advised. */
static drift_code compare_settings(const sweep_plan *plan, const store *file, drift_error *error) {
    drift_error cause;
    if (!store_compare(store_layout(file), &plan->grid.map, &cause)) return DRIFT_OK;
    return BAD_INPUT(error,
                     "%s has other settings: %s; choose another output, or replace it with --overwrite",
                     plan->output, cause.message);
}

static drift_code inspect(const sweep_plan *plan, admission *a, unsigned char *statuses, drift_error *error) {
    store *file;
    TRY(store_open(plan->output, STORE_READ, NULL, &file, error));
    a->nodes = store_layout(file)->nodes;
    drift_code code = compare_settings(plan, file, error);
    if (!code) code = store_read_statuses(file, statuses, a->summary.counts, error);
    if (!code && has_work(plan, &a->summary)) code = store_check_resumable(file, error);
    store_close(file, NULL);
    return code;
}

static drift_code create(const sweep_plan *plan, const admission *a, const watch *w, drift_error *error) {
    sweep_plan sized = *plan;
    TRY(cell_choose_node_capacity(&sized.grid, NULL, error));
    TRY(store_create(a->path, &sized.grid.map, plan->build, &(store_guard){claim_check, &a->ticket}, w,
                     error));
    journal_remove_all(a->path, true);
    return DRIFT_OK;
}

static drift_code take_back_bad_cells(store *file, unsigned char *statuses, sweep_summary *summary,
                                      drift_error *error) {
    for (size_t cell = 0; cell < layout_cells(store_layout(file)); cell++) {
        if (statuses[cell] != DRIFT_INEXACT && statuses[cell] != DRIFT_FAILED) continue;
        summary->counts[statuses[cell]]--;
        summary->counts[statuses[cell] = DRIFT_PENDING]++;
        TRY(store_make_pending(file, cell, 1, error));
    }
    return DRIFT_OK;
}

static drift_code hash_history(store *file, uint64_t *hash, drift_error *error) {
    char *history;
    TRY(store_read_history(file, &history, error));
    *hash = hash_bytes(1, history, strlen(history));
    free(history);
    return DRIFT_OK;
}

drift_code admit_check_same_file(const admission *a, drift_error *error) {
    store *file = NULL;
    uint64_t hash;
    bool same = !claim_check(&a->ticket, NULL) && !store_open(a->path, STORE_READ, NULL, &file, NULL) &&
                !hash_history(file, &hash, NULL) && hash == a->history_hash;
    store_close(file, NULL);
    if (!same)
        return FAIL(error, DRIFT_ERROR_FAILED, "rank %d does not see the file that rank 0 sees as %s",
                    this_rank(), a->path);
    if (access(a->path, W_OK))
        return FAIL(error, DRIFT_ERROR_FAILED, "rank %d cannot write %s: %s", this_rank(), a->path,
                    strerror(errno));
    return DRIFT_OK;
}

static drift_code sign_in(const sweep_plan *plan, admission *a, unsigned char *statuses, drift_error *error) {
    store *file;
    TRY(store_open(a->path, STORE_WRITE, &(store_guard){claim_check, &a->ticket}, &file, error));
    drift_code code = plan->redo ? take_back_bad_cells(file, statuses, &a->summary, error) : DRIFT_OK;
    char date[32], host[64] = "", line[512];
    struct tm now;
    strftime(date, sizeof date, "%Y-%m-%dT%H:%M:%SZ", gmtime_r(&(time_t){time(NULL)}, &now));
    gethostname(host, sizeof host - 1);
    snprintf(line, sizeof line, "%s drift %s (%s) on %s: %d rank%s, %zu cells to do%s%s%s%s", date,
             DRIFT_VERSION, drift_instruction_set(), host, rank_count(), rank_count() > 1 ? "s" : "",
             a->summary.counts[DRIFT_PENDING], plan->remark ? "; " : "", plan->remark ? plan->remark : "",
             plan->job ? JOB_MARK : "", plan->job ? plan->job : "");
    if (!code) code = store_add_history(file, line, error);
    if (!code) code = hash_history(file, &a->history_hash, error);
    drift_code closed = store_close(file, code ? NULL : error);
    return code ? code : closed;
}

static bool job_has_run(const sweep_plan *plan) {
    store *file;
    char *history = NULL;
    bool found = false;
    if (!store_open(plan->output, STORE_READ, NULL, &file, NULL)) store_read_history(file, &history, NULL);
    for (char *mark = history; !found && mark && (mark = strstr(mark, JOB_MARK));) {
        mark += strlen(JOB_MARK);
        found = strcspn(mark, "\n") == strlen(plan->job) && !strncmp(mark, plan->job, strlen(plan->job));
    }
    free(history);
    store_close(file, NULL);
    return found;
}

/* The absolute path, which ranks with other working folders need. It follows links, also to a file that is
 * not there yet. False if the file's folder is not there. */
static bool resolve(const char *name, char path[PATH_MAX]) {
    char last[PATH_MAX], target[PATH_MAX];
    snprintf(last, sizeof last, "%s", name);
    for (ssize_t length; (length = readlink(last, target, sizeof target)) > 0;) {
        char *slash = *target == '/' ? NULL : strrchr(last, '/'), *at = slash ? slash + 1 : last;
        snprintf(at, (size_t)(last + PATH_MAX - at), "%.*s", (int)length, target);
    }
    char *slash = strrchr(last, '/');
    if (slash) *slash = 0;
    if (!realpath(!slash ? "." : slash == last ? "/" : last, path)) return false;
    size_t length = strcmp(path, "/") ? strlen(path) : 0;
    errno = ENAMETOOLONG;
    return (size_t)snprintf(path + length, PATH_MAX - length, "/%s", slash ? slash + 1 : last) <
           PATH_MAX - length;
}

drift_code admit(const sweep_plan *asked, const watch *w, admission *a, unsigned char **statuses, claim *held,
                 drift_error *error) {
    sweep_plan once = *asked;
    const sweep_plan *plan = &once;
    struct stat about;
    bool exists = stat(plan->output, &about) == 0;
    if ((!exists && errno != ENOENT) || !resolve(plan->output, a->path))
        return BAD_INPUT(error, "cannot write %s: %s", plan->output, strerror(errno));
    if (exists && !S_ISREG(about.st_mode))
        return BAD_INPUT(error, "cannot write %s: it is not an ordinary file", plan->output);
    if (exists && plan->job && (plan->overwrite || plan->redo) && job_has_run(plan))
        once.overwrite = once.redo = false;
    if (!(*statuses = calloc(layout_cells(&plan->grid.map), 1))) return NO_MEMORY(error);
    if (exists && !plan->overwrite) { /* a refusal or a finished file needs no claim, and leaves no trace */
        TRY(inspect(plan, a, *statuses, error));
        if (!has_work(plan, &a->summary)) return DRIFT_OK;
    }
    TRY(claim_take(held, a->path, w, error));
    a->ticket = held->ticket;
    if (plan->overwrite || access(a->path, F_OK) != 0) TRY(create(plan, a, w, error));
    TRY(inspect(plan, a, *statuses, error));
    return has_work(plan, &a->summary) ? sign_in(plan, a, *statuses, error) : DRIFT_OK;
}
