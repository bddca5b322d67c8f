/* The command sweep. */
#include "sweep/sweep.h"
#include "base/parallel.h"
#include "cli/print.h"
#include "cli/progress.h"
#include "cli/run.h"
#include "input/text.h"

#include <stdio.h>
#include <string.h>

static void count_cells(size_t done, size_t cells) {
    progress_count("cells", done, cells);
}

static drift_code read_problem(invocation *call, drift_error *error) {
    notes remarks = {0};
    if (call->silent && call->file && !strcmp(call->file, STANDARD_INPUT))
        return BAD_INPUT(error, "only one rank gets standard input; put the settings in a file");
    TRY(problem_read(&call->problem, &call->settings, &remarks, error));
    say_notes(call, "note: ", &remarks);
    return DRIFT_OK;
}

/* Collective. */
static drift_code make_plan(invocation *call, sweep_plan *plan, drift_error *error) {
    processors_agree();
    TRY(ranks_agree(read_problem(call, error), error));
    sweep_settle_engine(&call->problem);
    drift_code code = sweep_plan_init(plan, &call->problem, call->ranks, error);
    plan->build = describe_build();
    plan->progress = count_cells;
    if (!code && !plan->output && settings_number(&call->settings, "dry-run") == 0)
        code = BAD_INPUT(error, "sweep needs --output FILE.h5");
    return ranks_agree(code, error);
}

static drift_code dry_run(invocation *call, sweep_plan *plan, drift_error *error) {
    static const char *const names[] = {"cells",         "file_bytes", "core_hours", "seconds_per_cell",
                                        "sampled_cells", NULL};
    sweep_estimate e;
    TRY(sweep_sample(plan, &e, error));
    double cells = (double)layout_cells(&plan->grid.map),
           rough[] = {e.core_seconds / 3600, e.core_seconds / cells};
    printer p = print_record(&call->settings, names);
    print_number(&p, cells);
    print_number(&p, e.file_bytes);
    for (size_t i = 0; i < COUNT(rough); i++) {
        char text[32];
        snprintf(text, sizeof text, "%.3g", rough[i]);
        print_digits(&p, text);
    }
    print_number(&p, (double)e.sampled);
    print_end(&p);
    if (e.unsolved)
        say(call, "a sampled cell had followed no path when its time was up, so the time is a lower bound, "
                  "and may be far too small");
    else if (e.at_least)
        say(call, "a sampled cell was too long to finish, so the time is a lower bound");
    return DRIFT_OK;
}

/* An empty report says that signals are being caught. A full one has the exit code, the cells finished and
 * the paths and parts of solves that were saved. */
static void write_report(const invocation *call, drift_code code, const sweep_summary *summary) {
    const char *path = settings_text(&call->settings, "report");
    if (!path || call->silent) return;
    FILE *file = fopen(path, "w");
    bool good = file && (!summary || fprintf(file, "%d %zu %zu\n", exit_code(call, code), summary->cells,
                                             summary->paths + summary->solve_parts) > 0);
    if ((file && fclose(file)) || !good) say(call, "cannot write the report %s", path);
}

drift_code command_sweep(invocation *call, drift_error *error) {
    sweep_plan plan = {0};
    sweep_summary summary = {0};
    TRY(make_plan(call, &plan, error));
    if (settings_number(&call->settings, "dry-run") != 0)
        return ranks_agree(call->silent ? DRIFT_OK : dry_run(call, &plan, error), error);

    write_report(call, DRIFT_OK, NULL);
    if ((plan.remark = processors_compare_libraries()))
        say(call, "note: %s, so the last digits may vary from run to run; nodes of one kind avoid that",
            plan.remark);
    if (plan.threads > parallel_processors())
        say(call,
            "note: there are %d threads, but this process may use only %d processor%s; see mpirun's --map-by "
            "slot:PE=N and --bind-to none, or Slurm's --cpus-per-task",
            plan.threads, parallel_processors(), parallel_processors() > 1 ? "s" : "");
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
        error_set(
            error, code,
            "%s after %zu cells, with %zu paths saved of unfinished ones%s; run the same command again%s "
            "to go on",
            why.message, summary.cells, summary.paths,
            summary.solve_parts ? ", and their fields as far as they are solved" : "", spent);
    }
    write_report(call, code, &summary);
    return code;
}

drift_code command_ranks(invocation *call, drift_error *error) {
    (void)error;
    if (!call->silent) printf("%d\n", call->ranks);
    return DRIFT_OK;
}
