#include "base/checkpoints.h"
#include "streamline/flow/shapes/shapes_flow.h"
#include "streamline/path/simd/kernel.h"
#include "support/support.h"

#include <stdlib.h>
#include <string.h>

#define MAX_BODIES 40
#define FOIL_POINTS 80

/* Joukowski's, about 2 long. */
static drift_outline *new_foil(void) {
    double x[FOIL_POINTS], y[FOIL_POINTS];
    const cplx centre = CMPLX(-0.1, 0.08);
    for (int i = 0; i < FOIL_POINTS; i++) {
        cplx zeta = centre + (1 - centre) * cexp(2 * PI * I * i / FOIL_POINTS), z = (zeta + 1 / zeta) / 2.05;
        x[i] = creal(z);
        y[i] = cimag(z);
    }
    return drift_outline_points(x, y, FOIL_POINTS, DRIFT_CURVE_AUTO, NULL);
}

typedef struct {
    drift_body bodies[MAX_BODIES];
    size_t count;
} school;

/* Every third body is a foil, if there is one. The rest are ellipses of any size, or else unit circles. */
static school random_bodies(size_t count, const drift_outline *foil, bool circles) {
    school s = {.count = count};
    double side = sqrt(14.0 * (double)count);
    for (size_t k = 0; k < count;) {
        drift_body *b = &s.bodies[k];
        *b = (drift_body){uniform(0, side), uniform(0, side),   circles ? 1 : log_uniform(0.3, 1.5), 1,
                          uniform(0, 7),    k % 3 ? NULL : foil};
        if (!circles && !b->outline && k % 7 != 1) b->aspect = log_uniform(0.02, 1);
        bool clear = true;
        for (const drift_body *other = s.bodies; other < b; other++)
            clear &= hypot(other->x - b->x, other->y - b->y) > 1.1 * (other->radius + b->radius);
        k += clear;
    }
    return s;
}

static flow *flow_of(const school *s) {
    flow *f = NULL;
    drift_options options = {.digits = 25, .tolerance = 1e-4};
    assert_ok(bodies_flow_new(s->bodies, s->count, (placing){1, 1, 0}, &options, &f, NULL));
    return f;
}

/* Of every source, with no multipole and no tile. */
static void sum_plainly(const double_field *q, cplx w, cplx found[3]) {
    found[0] = -q->constant;
    found[1] = found[2] = 0;
    for (int k = 0; k < q->source_count; k++) source_add_derivatives(&q->sources[k], w, 0, found);
}

static void check_point(const flow *f, const double_field *q, cplx w) {
    cplx plain[3], tiled[3];
    sum_plainly(q, w, plain);
    double_field_derivatives(q, &f->shape, (frame_point){w, 0}, tiled);
    assert_near(tiled[0], plain[0], 2 * facts_noise(&q->facts));
    assert_near(tiled[1], plain[1],
                1e-11 * cabs(plain[1]) + 4 * double_field_velocity_error(q, &f->shape, w));
    double_sample lanes = kernel_choose()->sample(f, q, (frame_point){w, 0});
    assert_near(lanes.lab_velocity, tiled[1], 1e-9 * (1 + cabs(tiled[1])));
    assert_near(lanes.rise, -cimag(tiled[0]), 1e-11);
}

TEST(tiles_agree_with_the_plain_sum_and_the_walls_are_streamlines) {
    drift_outline *foil = new_foil();
    for (int i = 0; i < 3; i++) {
        school s = random_bodies(i ? 12 : MAX_BODIES, i ? foil : NULL, false);
        flow *f = flow_of(&s);
        const double_field *q;
        assert_ok(flow_double_field(f, &q, NULL));
        assert_int_equal(q->form, FORM_TILES);
        assert_true(q->tiling.near_count > 0 && q->facts.height_error < (i ? 1e-4 : 1e-12));
        for (int k = 0; k < f->shape.count; k++) {
            cplx wall[512], plain[3];
            size_t count = flow_draw_wall(f, k, wall);
            for (size_t j = 1; j < count; j += 23) {
                cplx w = wall[j] - f->shape.centre;
                sum_plainly(q, w, plain);
                assert_near(cimag(w - plain[0]), q->wall_heights[k], 2 * q->facts.height_error);
                check_point(f, q, w);
            }
        }
        for (int k = 0; k < 300; k++) check_point(f, q, random_point(f) - f->shape.centre);
        flow_free(f);
    }
    drift_outline_free(foil);
}

/* ---- Checkpoints, kept in memory */

typedef struct {
    uint64_t label;
    size_t size;
    void *bytes;
} kept_part;

typedef struct {
    kept_part *parts;
    size_t count, capacity;
    long questions_left;
} memory;

static bool recall(void *data, uint64_t label, void *bytes, size_t size) {
    const memory *m = data;
    for (size_t i = 0; i < m->count; i++)
        if (m->parts[i].label == label && m->parts[i].size == size)
            return memcpy(bytes, m->parts[i].bytes, size);
    return false;
}

static void keep(void *data, uint64_t label, const void *bytes, size_t size) {
    memory *m = data;
    void *copy = malloc(size + 1);
    if (!copy || !RESERVE(m->parts, m->capacity, m->count + 1)) abort();
    m->parts[m->count++] = (kept_part){label, size, memcpy(copy, bytes, size)};
}

static bool runs_out(void *data) {
    return --((memory *)data)->questions_left < 0;
}

/* One "job", which may ask its watch so often. NULL if it was stopped. */
static flow *solve_within(const school *s, memory *m, long questions) {
    flow *f = flow_of(s);
    const double_field *field;
    m->questions_left = questions;
    f->watch = &(watch){runs_out, m, .checkpoints = &(checkpoints){recall, keep, m}};
    drift_code code = flow_double_field(f, &field, NULL);
    flow_set_fineness(f, FINENESS_OF_PARTICLES); /* whose checkpoints must not pass for the first field's */
    if (!code) code = flow_double_field(f, &field, NULL);
    f->watch = NULL;
    if (!code) return f;
    assert_int_equal(code, DRIFT_ERROR_STOPPED);
    flow_free(f);
    return NULL;
}

static void forget(memory *m) {
    while (m->count) free(m->parts[--m->count].bytes);
}

/* A job gets the time to make the tiles, and a third of what the solve before them takes. */
static void check_resuming(const school *s) {
    const long plenty = 1000000;
    memory m = {0};
    flow *whole = solve_within(s, &m, plenty), *resumed = NULL;
    long in_all = plenty - m.questions_left;
    flow_free(solve_within(s, &m, plenty));
    long when_solved = plenty - m.questions_left;
    forget(&m);
    int jobs = 0;
    for (; !resumed && jobs < 20; jobs++)
        resumed = solve_within(s, &m, when_solved + (in_all - when_solved) / 3);
    assert_true(resumed && jobs > 1);
    for (int k = 0; k < FINENESSES && whole->double_fields[k]; k++) {
        const double_field *p = whole->double_fields[k], *q = resumed->double_fields[k];
        assert_memory_equal(p->wall_heights, q->wall_heights, s->count * sizeof(double));
        assert_memory_equal(p->facts.added_mass, q->facts.added_mass, sizeof p->facts.added_mass);
        assert_true(p->facts.height_error == q->facts.height_error &&
                    p->facts.min_offset == q->facts.min_offset);
    }
    flow_free(whole);
    flow_free(resumed);
    forget(&m);
    free(m.parts);
}

TEST(a_stopped_solve_goes_on_to_the_same_bits) {
    drift_outline *foil = new_foil();
    for (int i = 0; i < 3; i++) {
        school s = random_bodies(i ? 9 : MAX_BODIES, i == 2 ? foil : NULL, i == 0);
        check_resuming(&s);
    }
    drift_outline_free(foil);
}

static bool stops_once(void *data) {
    return --*(long *)data == 0;
}

TEST(a_watch_need_say_stop_only_once) {
    for (int circles = 0; circles < 2; circles++) {
        school s = random_bodies(circles ? 20 : 8, NULL, circles);
        for (long patience = 1, left = 0; left <= 0; patience += 1 + patience / 8) {
            flow *f = flow_of(&s);
            const double_field *field;
            left = patience;
            f->watch = &(watch){stops_once, .data = &left};
            drift_code code = flow_double_field(f, &field, NULL);
            assert_int_equal(code, left <= 0 ? DRIFT_ERROR_STOPPED : DRIFT_OK);
            flow_free(f);
        }
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(tiles_agree_with_the_plain_sum_and_the_walls_are_streamlines),
        cmocka_unit_test(a_stopped_solve_goes_on_to_the_same_bits),
        cmocka_unit_test(a_watch_need_say_stop_only_once)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
