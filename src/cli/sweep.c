/* The command sweep. */
#include "sweep/sweep.h"
#include "api/solver.h"
#include "cli/cli.h"
#include "cli/print.h"
#include "cli/progress.h"

#include <stdio.h>
#include <string.h>
#include <time.h>

static void add_setting(layout *map, const char *name, const char *value, size_t length) {
    store_setting *added = &map->settings[map->setting_count++];
    snprintf(added->key, sizeof added->key, "%s", name);
    snprintf(added->value, sizeof added->value, "%.*s", (int)length, value);
}

static void add_choice(layout *map, const settings *s, const int *member, int choice) {
    const key *k = settings_key(s, member);
    const char *word = k->form;
    while (choice-- > 0) word = strchr(word, '|') + 1;
    add_setting(map, k->name, word, strcspn(word, "|"));
}

static void add_number(layout *map, const settings *s, const void *member, double value) {
    add_setting(map, settings_key(s, member)->name, number_show(value).text, sizeof(number_text));
}

/* The settings that a cell's results depend on. They go into the file, and a resume must match them. */
static void add_settings(layout *map, const settings *s) {
    add_choice(map, s, &s->engine, s->engine);
    add_choice(map, s, &s->model,
               s->model       ? s->model
               : s->cylinders ? DRIFT_MODEL_SERIES
                              : DRIFT_MODEL_ELLIPTIC);
    add_number(map, s, &s->digits, s->digits);
    add_number(map, s, &s->tolerance, s->tolerance);
    add_choice(map, s, &s->rule, s->rule);
    add_number(map, s, &s->paper_eta, s->paper_eta);
    add_number(map, s, &s->paper_reach, s->paper_reach);
    add_number(map, s, &s->paper_step, s->paper_step);
    add_choice(map, s, &s->profiles, !s->profiles);
}

static void count_cells(size_t done, size_t cells) {
    progress_count("cells", done, cells);
}

/* A resumed sweep keeps the engine of its file, unless another is asked for. */
static void settle_engine(settings *s) {
    store_setting recorded;
    bool resumed = sweep_recall(s->overwrite ? NULL : s->output, "engine", &recorded);
    if (s->engine != DRIFT_ENGINE_AUTO) return;
    if (resumed)
        s->engine = strcmp(recorded.value, "fast") ? DRIFT_ENGINE_CVODE : DRIFT_ENGINE_FAST;
    else
        s->engine = (int)solver_usual_engine(!s->cylinders || s->model == DRIFT_MODEL_ELLIPTIC);
}

static drift_code make_plan(invocation *call, sweep_plan *plan, drift_error *error) {
    static const char *const not_hdf5[] = {".csv", ".txt", ".json", ".png", ".pdf", ".svg"};
    const settings *s = &call->settings;
    list axes[2];
    bool polar;
    if (call->silent && call->file && !strcmp(call->file, "/dev/stdin"))
        return BAD_INPUT(error, "only one rank gets standard input; put the settings in a file");
    TRY(geometry_read(call, &polar, axes, error));
    if ((double)axes[0].count * (double)axes[1].count > STORE_MOST_CELLS)
        return BAD_INPUT(error, "a grid of %zu by %zu is beyond the limit of %d cells", axes[0].count,
                         axes[1].count, STORE_MOST_CELLS);
    if (s->job && (strlen(s->job) > 100 || strchr(s->job, '\n')))
        return BAD_INPUT(error, "the name after --job must be one line of at most 100 bytes");
    const char *suffix = s->output ? strrchr(s->output, '.') : NULL;
    for (size_t k = 0; suffix && k < COUNT(not_hdf5); k++)
        if (!strcmp(suffix, not_hdf5[k]))
            return BAD_INPUT(error,
                             "the output is HDF5, so it cannot be %s; drift export and drift-plot convert it",
                             s->output);
    if (!s->output && !s->dry_run) return BAD_INPUT(error, "sweep needs --output FILE.h5");
    *plan = (sweep_plan){.map = {.polar = polar,
                                 .size = {axes[0].count, axes[1].count},
                                 .axes = {axes[0].values, axes[1].values},
                                 .nodes = s->profiles ? (size_t)s->max_nodes : 0,
                                 .cylinders = call->table.cylinders,
                                 .cylinder_count = call->table.count},
                         .options = settings_options(s),
                         .profiles = s->profiles,
                         .overwrite = s->overwrite,
                         .redo = s->redo,
                         .job = s->job,
                         .writer = (sweep_writer)s->writer,
                         .output = s->output,
                         .build = help_build(),
                         .progress = count_cells,
                         .seconds = fmin(s->max_time, s->deadline - (double)time(NULL))};
    add_settings(&plan->map, s);
    return DRIFT_OK;
}

static drift_code dry_run(invocation *call, sweep_plan *plan, drift_error *error) {
    static const char *const names[] = {"cells",         "file_bytes", "core_hours", "seconds_per_cell",
                                        "sampled_cells", NULL};
    sweep_estimate e;
    TRY(sweep_sample(plan, &e, error));
    double cells = (double)layout_cells(&plan->map),
           rough[] = {e.core_seconds / 3600, e.core_seconds / cells};
    printer p = print_record(call->settings.format, names);
    print_number(&p, cells);
    print_number(&p, e.file_bytes);
    for (size_t i = 0; i < COUNT(rough); i++) {
        char text[32];
        snprintf(text, sizeof text, "%.3g", rough[i]);
        print_digits(&p, text);
    }
    print_number(&p, (double)e.sampled);
    print_end(&p);
    if (e.at_least) say(call, "a sampled cell was too long to finish, so the time is a lower bound");
    return DRIFT_OK;
}

/* An empty report says that signals are being caught. A full one has the exit code, the cells finished and
 * the paths saved. */
static void write_report(const invocation *call, drift_code code, const sweep_summary *summary) {
    if (!call->settings.report || call->silent) return;
    FILE *file = fopen(call->settings.report, "w");
    bool good = file && (!summary || fprintf(file, "%d %zu %zu\n", exit_code(call, code), summary->cells,
                                             summary->paths) > 0);
    if ((file && fclose(file)) || !good) say(call, "cannot write the report %s", call->settings.report);
}

drift_code command_sweep(invocation *call, drift_error *error) {
    sweep_plan plan = {0};
    sweep_summary summary = {0};
    settle_engine(&call->settings);
    TRY(sweep_agree(make_plan(call, &plan, error), error));
    if (call->settings.dry_run)
        return sweep_agree(call->silent ? DRIFT_OK : dry_run(call, &plan, error), error);

    write_report(call, DRIFT_OK, NULL);
    drift_code code = sweep_run(&plan, &summary, error);
    progress_stop(true);
    const size_t *n = summary.counts;
    call->inexact = n[DRIFT_INEXACT] + n[DRIFT_FAILED] > 0;
    if (!code && summary.ranks > 1)
        say(call, "%d of %d working ranks had work", summary.ranks_used, summary.ranks);
    if (!code)
        say(call, "%s is %s: %zu done, %zu overlap, %zu inexact, %zu failed", plan.output,
            summary.cells ? "finished" : "already finished", n[DRIFT_DONE], n[DRIFT_OVERLAP],
            n[DRIFT_INEXACT], n[DRIFT_FAILED]);
    if (code == DRIFT_ERROR_STOPPED) {
        drift_error why = *error;
        const char *spent = plan.job || !n[DRIFT_PENDING] ? ""
                            : plan.overwrite              ? ", without --overwrite,"
                            : plan.redo                   ? ", without --redo,"
                                                          : "";
        error_set(error, code,
                  "%s after %zu cells, with %zu paths saved of unfinished ones; run the same command again%s "
                  "to go on",
                  why.message, summary.cells, summary.paths, spent);
    }
    write_report(call, code, &summary);
    return code;
}

drift_code command_ranks(invocation *call, drift_error *error) {
    (void)error;
    if (!call->silent) printf("%d\n", call->ranks);
    return DRIFT_OK;
}
