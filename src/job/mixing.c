#include "job/mixing.h"

#include "base/limits.h"

#include <stdlib.h>

const output mixing_outputs[] = {
    {"distance", PRINTED, "how far the bodies go, L", .extent = PER_ITEM, .quantity = IS_LENGTH},
    {"mixing", PRINTED | STORED | EXPORTED, "integral of the squared displacement over the fluid, over L",
     .extent = PER_ITEM, .stored_as = "passage_mixing", .error = "passage_mixing_error",
     .tolerance = "passage-tolerance", .quantity = IS_MIXING},
    {"mixing_error", PRINTED | STORED | EXPORTED, "estimated absolute error of the passage's mixing",
     .extent = PER_ITEM, .stored_as = "passage_mixing_error", .quantity = IS_MIXING},
    {"fourth_moment", PRINTED | STORED | EXPORTED,
     "integral of the displacement's fourth power over the fluid, over L", .extent = PER_ITEM,
     .stored_as = "passage_fourth_moment", .error = "passage_fourth_moment_error",
     .tolerance = "passage-tolerance", .quantity = IS_FOURTH_MOMENT},
    {"passage_fourth_moment_error", STORED | EXPORTED, "estimated absolute error of passage_fourth_moment",
     .extent = PER_ITEM, .quantity = IS_FOURTH_MOMENT},
    {"status", PRINTED, "of this distance", OUTPUT_STATUS, .extent = PER_ITEM},
    {"diffusivity", PRINTED, "of a tracer in a dilute suspension", .extent = PER_ITEM, .needs = "density",
     .quantity = IS_AREA_RATE},
    /* The columns of the plane are fixed by its releases, and flows in space always have that key. */
    {"fourth_moment_error", PRINTED, "estimated absolute error of fourth_moment", .extent = PER_ITEM,
     .needs = "dimensions", .quantity = IS_FOURTH_MOMENT},
    {0}};

drift_code mixing_check_distances(number_list distances, drift_error *error) {
    if (distances.count > MAX_DISTANCES)
        return BAD_INPUT(error, "%zu distances are beyond the limit of %d", distances.count, MAX_DISTANCES);
    for (size_t k = 0; k < distances.count; k++) {
        double L = distances.values[k];
        if (L < 0)
            return BAD_INPUT(error,
                             "distance = %s is negative; a passage backwards mixes as much as one forwards",
                             number_show(L).text);
        if (L != INFINITY) TRY(check_coordinate("distance", L, error));
    }
    return DRIFT_OK;
}

drift_code mixing_check_settings(const settings *s, drift_error *error) {
    if (!settings_given(s, "distance"))
        return BAD_INPUT(error, "mixing needs --distance, as in --distance 1,10,100");
    return mixing_check_distances(settings_list(s, "distance"), error);
}

static void explain_status(const measure_job *job, const drift_mixing_result *r) {
    if (r->status == DRIFT_FAILED)
        notes_add(job->remarks, "distance %g has failed: a path could not be followed", r->distance);
    if (r->status == DRIFT_INEXACT && isinf(r->fourth_moment))
        notes_add(job->remarks, "distance %g is inexact: %s too large for a double", r->distance,
                  isinf(r->mixing) ? "its two moments are" : "its fourth moment is");
    else if (r->status == DRIFT_INEXACT)
        notes_add(job->remarks,
                  "distance %g is inexact: the estimated errors of its two moments are %.1e and %.1e, "
                  "for a tolerance of %g",
                  r->distance, r->mixing_error / r->mixing, r->fourth_moment_error / r->fourth_moment,
                  settings_number(job->settings, "passage-tolerance"));
}

drift_code mixing_fill_record(const measure_job *job, formation bodies, moments_function *compute,
                              record *result, drift_error *error) {
    size_t count = settings_list(job->settings, "distance").count;
    double density = settings_number(job->settings, "density");
    TRY(suspension_review(bodies, density, job->remarks, error));
    drift_mixing_result *found = calloc(count, sizeof *found);
    drift_code code = found ? compute(job, found, error) : NO_MEMORY(error);
    for (size_t k = 0; k < count && !code; k++) {
        const drift_mixing_result *r = &found[k];
        double row[] = {r->distance,
                        r->mixing,
                        r->mixing_error,
                        r->fourth_moment,
                        r->fourth_moment_error,
                        r->status,
                        suspension_diffusivity(bodies, density, r->mixing),
                        r->fourth_moment_error};
        record_set_all(result, mixing_outputs, k, row);
        record_report(result, r->status);
        explain_status(job, r);
    }
    free(found);
    return code;
}
