/* The measurement `velocity`. Its points are the requests of a task, which also spells their values. */
#include "base/parallel.h"
#include "job/points.h"
#include "streamline/measure/measurements.h"
#include "streamline/measure/velocity.h"

#include <stdlib.h>
#include <string.h>

/* The solve in MPFR grows like the square of the number of circles, and takes seconds from about this many.
 */
#define MANY_IN_MPFR 100
#define BLOCK_IN_MPFR 8
#define BLOCKS_IN_CHUNK 64 /* that are computed, and then given out */
#define TEXT_BEYOND_DIGITS (DRIFT_TEXT_SIZE - DRIFT_MAX_DIGITS)
/* Of the larger of a value and 1, which the sum of any field in doubles may lose. */
#define ROUNDING (16 * DBL_EPSILON)

static const output outputs[] = {
    {"x", PRINTED, "of the point", .extent = PER_ROW, .quantity = IS_LENGTH},
    {"y", PRINTED, "of the point", .extent = PER_ROW, .quantity = IS_LENGTH},
    {"u", PRINTED, "laboratory velocity along x, at t = 0", .extent = PER_ROW, .quantity = IS_SPEED},
    {"v", PRINTED, "laboratory velocity along y, at t = 0", .extent = PER_ROW, .quantity = IS_SPEED},
    {"psi", PRINTED, "stream function of the bodies' frame", .extent = PER_ROW, .quantity = IS_AREA_RATE},
    {0}};

typedef struct {
    double values[3]; /* u, v, psi */
    int32_t digits;   /* that are right; with none there is no text */
    int32_t inside;
    char text[]; /* of each value, in text_size bytes */
} spelt_velocity;

static size_t text_size(const flow *f) {
    return ((size_t)f->digits + TEXT_BEYOND_DIGITS) / sizeof(double) * sizeof(double);
}

static size_t result_size(const flow *f) {
    return sizeof(spelt_velocity) + 3 * text_size(f);
}

static spelt_velocity *result_at(const flow *f, void *results, size_t index) {
    return (spelt_velocity *)((char *)results + index * result_size(f));
}

static drift_code sample_in_mpfr(const measure_job *job, const void *requests, size_t count, void *results,
                                 drift_error *error) {
    flow *f = job->flow;
    const cplx *places = requests;
    memset(results, 0, count * result_size(f));
    for (size_t i = 0; i < count; i++) {
        spelt_velocity *r = result_at(f, results, i);
        char text[3][DRIFT_TEXT_SIZE];
        velocity_sample s;
        int wall;
        if ((r->inside = flow_locate(f, creal(places[i]), cimag(places[i]), &wall) >= 0)) continue;
        if (watch_stop(job->watch)) return STOPPED(error);
        TRY(velocity_at_point(f, creal(places[i]), cimag(places[i]), &s, text, error));
        r->digits = s.digits;
        for (size_t k = 0; k < 3 && s.digits; k++) {
            r->values[k] = s.values[k];
            format_text(r->text + k * text_size(f), text_size(f), "%s", text[k]);
        }
    }
    return DRIFT_OK;
}

/* Relative to the larger of each value and 1. */
static int right_digits(const flow *f, const double_velocity *s) {
    double of_height = f->facts.height_error + facts_rounding(&f->facts, &f->shape);
    double of_place = DBL_EPSILON * f->shape.extent / f->shape.smallest_radius;
    double error = ROUNDING + of_place + fmax(s->error, of_height / fmax(1, fabs(s->psi)));
    return isfinite(s->u + s->v + s->psi) ? (int)fmax(0, -log10(error)) : 0;
}

static drift_code sample_in_doubles(const measure_job *job, const void *requests, size_t count, void *results,
                                    drift_error *error) {
    flow *f = job->flow;
    const double_field *field;
    double_velocity found[VELOCITY_BATCH];
    TRY(velocity_double_field(f, &field, error));
    memset(results, 0, count * result_size(f));
    for (size_t i = 0; i < count; i++) {
        if (i % VELOCITY_BATCH == 0)
            velocities_in_doubles(f, field, (const cplx *)requests + i,
                                  count - i < VELOCITY_BATCH ? count - i : VELOCITY_BATCH, found);
        const double_velocity *s = &found[i % VELOCITY_BATCH];
        spelt_velocity *r = result_at(f, results, i);
        *r = (spelt_velocity){{s->u, s->v, s->psi}, right_digits(f, s), isnan(s->u) && s->error == 0};
        for (size_t k = 0; k < 3 && r->digits; k++) {
            char *text = r->text + k * text_size(f);
            format_text(text, text_size(f), "%.*e", r->digits, r->values[k]);
            r->values[k] = number_read(text, NULL); /* so that a record holds what is printed */
        }
    }
    return DRIFT_OK;
}

/* Digits that are asked for come before the engine. */
static bool works_in_doubles(const settings *s) {
    return settings_given(s, "engine") && settings_number(s, "engine") == DRIFT_ENGINE_FAST &&
           !settings_given(s, "digits");
}

static drift_code add_rows(const flow *f, const request_batch *batch, bool *any_unknown, record *result,
                           drift_error *error) {
    for (size_t i = 0; i < batch->count; i++) {
        cplx place = ((const cplx *)batch->requests)[i];
        const spelt_velocity *r = result_at(f, batch->results, i);
        double row[] = {creal(place), cimag(place), NAN, NAN, NAN};
        const char *texts[] = {NULL, NULL, r->text, r->text + text_size(f), r->text + 2 * text_size(f)};
        if (r->digits) memcpy(row + 2, r->values, sizeof r->values);
        *any_unknown |= !r->inside && !r->digits;
        TRY(record_add_row(result, outputs, row, r->digits ? texts : NULL, error));
    }
    return DRIFT_OK;
}

static drift_code sample_grid(const measure_job *job, const point_grid *grid, bool *any_unknown,
                              record *result, drift_error *error) {
    bool in_doubles = works_in_doubles(job->settings);
    size_t block = in_doubles ? VELOCITY_BATCH : BLOCK_IN_MPFR;
    size_t chunk = BLOCKS_IN_CHUNK * block * (size_t)watch_threads(job->watch);
    if (chunk > grid->count) chunk = grid->count;
    cplx *places = malloc(chunk * sizeof *places);
    request_batch batch = {in_doubles ? sample_in_doubles : sample_in_mpfr,
                           sizeof *places,
                           result_size(job->flow),
                           block,
                           places,
                           .results = malloc(chunk * result_size(job->flow))};
    drift_code code = places && batch.results ? DRIFT_OK : NO_MEMORY(error);
    for (size_t first = 0; first < grid->count && !code; first += chunk) {
        batch.count = grid->count - first < chunk ? grid->count - first : chunk;
        for (size_t i = 0; i < batch.count; i++) places[i] = points_at(grid, first + i);
        code = job_count(job, "points", first, grid->count, error);
        if (!code) code = job_run(job, &batch, error);
        if (!code) code = add_rows(job->flow, &batch, any_unknown, result, error);
    }
    free(places);
    free(batch.results);
    return code;
}

/* A field in doubles is not expected to have all the digits, unless the user has asked for them. */
static drift_status review_digits(const measure_job *job, int digits, bool any_unknown) {
    const flow *f = job->flow;
    if (digits == f->digits) return DRIFT_DONE;
    bool by_choice = works_in_doubles(job->settings) && f->methods->make_mp_field;
    bool prime = settings_number(job->settings, "model") == DRIFT_MODEL_PRIME && digits >= 10;
    bool in_doubles = (by_choice || !f->methods->make_mp_field) && digits >= -log10(job_tolerance(job)) - 1;
    notes_add(job->remarks, "these velocities are right to %s%d digits, not %d: %s",
              in_doubles ? "at most " : "", digits, f->digits,
              prime         ? "model = prime works in double precision"
              : !in_doubles ? flow_shortfall(f)
              : by_choice
                  ? "engine = fast works in double precision, unless digits are given"
                  : "this flow's field is in double precision, and close to a wall fewer digits are printed");
    bool expected = (prime || in_doubles) && !settings_given(job->settings, "digits") && !any_unknown;
    return expected ? DRIFT_DONE : DRIFT_INEXACT;
}

/* Solves for the field, and finds how many digits it has away from the walls. */
static drift_code prepare_field(const measure_job *job, int *digits, drift_error *error) {
    flow *f = job->flow;
    if (works_in_doubles(job->settings)) {
        const double_field *field;
        double_velocity far;
        TRY(velocity_double_field(f, &field, error));
        velocities_in_doubles(f, field, &(cplx){f->shape.centre + 2 * I * f->shape.extent}, 1, &far);
        *digits = right_digits(f, &far);
        return DRIFT_OK;
    }
    if (f->shape.count > MANY_IN_MPFR && f->methods->make_mp_field)
        notes_add(
            job->remarks,
            "note: velocity uses the MPFR field, and for %d circles that may take minutes; with --engine "
            "fast%s it works in doubles, and takes a second",
            f->shape.count, settings_given(job->settings, "digits") ? " and no --digits" : "");
    mp_field *field;
    TRY(flow_velocity_field(f, &field, error));
    *digits = flow_velocity_digits(f, field);
    return DRIFT_OK;
}

static drift_code compute(const measure_job *job, record *result, drift_error *error) {
    point_grid grid;
    int digits;
    bool any_unknown = false;
    TRY(points_read(job->settings, "velocity", 2, &grid, error));
    if (settings_given(job->settings, "at"))
        TRY(flow_check_point(job->flow, grid.lists[0].values[0], grid.lists[1].values[0], error));
    TRY(prepare_field(job, &digits, error));
    TRY(sample_grid(job, &grid, &any_unknown, result, error));
    record_report(result, review_digits(job, digits, any_unknown));
    return DRIFT_OK;
}

/* An engine of `auto` keeps all the digits, for any flow. */
static drift_code settle(settings *s, flow_input *input, drift_error *error) {
    (void)error;
    if (settings_given(s, "engine")) input->default_engine = DRIFT_ENGINE_CVODE;
    return DRIFT_OK;
}

const measurement velocity_measurement = {.family = &streamline_family,
                                          .name = "velocity",
                                          .summary = "the laboratory velocity at t = 0",
                                          .example = "drift velocity --dx 3 --dy 0 --at 0,2 --digits 50",
                                          .outputs = outputs,
                                          .compute = compute,
                                          .tasks = {sample_in_mpfr, sample_in_doubles},
                                          .settle = settle};
