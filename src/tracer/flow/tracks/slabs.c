#include "tracer/flow/tracks/slabs.h"

#include "base/parallel.h"
#include "tracer/flow/tracks/multipoles.h"

#include <stdlib.h>
#include <string.h>

#define ROUNDING 1e-14 /* of the top speed: no field is more accurate */
#define MAX_HALVINGS 40
#define CUBIC_ORDER 4
/* A series in theta has converged if its last coefficients are within this factor of the accuracy. They have
 * then fallen so far that the next ones are within it. */
#define LAST_COEFFICIENTS 2
#define TAIL_DECAY 10
#define NEGLECT_SHARE 0.2 /* of the accuracy, for all the terms that a particle leaves out */
#define KEPT_BYTES (256 << 20)

typedef struct {
    const tracks_flow *flow;
    const interval_bodies *bodies;
    interval_field *result;
    multipole_system system;
    double neglect; /* of one body's velocity at a particle */
    /* Row i has the weights of the value at node i in the coefficients of Chebyshev's polynomials. */
    batch_row nodes, transform[BATCH];
} builder;

/* ---- One slab */

/* The nodes are the zeros of the next polynomial, on which the others are orthogonal. */
static void set_nodes(builder *b) {
    double cosines[4 * BATCH];
    for (int j = 0; j < 4 * BATCH; j++) cosines[j] = cos(PI * j / (2 * BATCH));
    for (int i = 0; i < BATCH; i++) {
        b->nodes[i] = (1 + cosines[2 * i + 1]) / 2;
        for (int k = 0; k < BATCH; k++)
            b->transform[i][k] = (k ? 2.0 : 1.0) / BATCH * cosines[k * (2 * i + 1) % (4 * BATCH)];
    }
}

static void place_bodies(builder *b, window span) {
    for (size_t k = 0; k < b->bodies->count; k++) {
        reflecting_body *body = &b->system.bodies[k];
        body->radius = track_radius(b->flow, b->bodies->tracks[k]);
        for (int i = 0; i < BATCH; i++) {
            double theta = span.from + b->nodes[i] * (span.to - span.from);
            batch_set(body->centre, i, cubic_place(&b->bodies->pieces[k], theta));
            batch_set(body->velocity, i, cubic_velocity(&b->bodies->pieces[k], theta));
        }
    }
}

/* Gives the body the degree that particles need, and sets how far each degree reaches. */
static void find_reaches(const builder *b, reflecting_body *body, double *reach2) {
    int dimensions = b->flow->dimensions;
    multipole_sizes(dimensions, body->terms, body->degree, 0, reach2);
    while (body->degree > 1 && reach2[body->degree] <= b->neglect) body->degree--;
    for (int n = body->degree; n > 1; n--)
        reach2[n] = fmax(pow(reach2[n] / b->neglect, 2.0 / (n + dimensions - 1)),
                         n < body->degree ? reach2[n + 1] : 0);
}

/* Turns the terms' values at the nodes into their coefficients. Returns how many of those matter. */
static int transform_terms(const builder *b, reflecting_body *body, int order) {
    row_combination *combine = KERNEL_CHOICE(combine_rows);
    int dimensions = b->flow->dimensions;
    for (term_lanes *t = body->terms; t < body->terms + first_term(dimensions, body->degree + 1); t++) {
        term_lanes values = *t;
        combine(b->transform[0], BATCH, values.re, BATCH, t->re);
        combine(b->transform[0], BATCH, values.im, BATCH, t->im);
    }
    for (double sizes[MAX_CIRCLE_DEGREE + 1]; order < BATCH; order++) {
        multipole_sizes(dimensions, body->terms, body->degree, order, sizes);
        int n = 1;
        while (n <= body->degree &&
               sizes[n] <= (order < BATCH - LAST_COEFFICIENTS ? 1 : TAIL_DECAY) * b->system.accuracy)
            n++;
        if (n > body->degree) break;
    }
    return order;
}

static void store_body(const builder *b, size_t k, slab *s) {
    const reflecting_body *body = &b->system.bodies[k];
    double *numbers = s->rows + s->bodies[k].offset;
    /* A cubic in x from -1 to 1 has x^2 = (T_0 + T_2) / 2 and x^3 = (3 T_1 + T_3) / 4. */
    cubic p = cubic_part(&b->bodies->pieces[k], (s->span.from + s->span.to) / 2, s->span.to);
    vector3 centre[] = {along3(p.c[0], 0.5, p.c[2]), along3(p.c[1], 0.75, p.c[3]), scale3(0.5, p.c[2]),
                        scale3(0.25, p.c[3])};
    for (int order = 0; order < s->order; order++, numbers += s->size) {
        if (order < CUBIC_ORDER)
            memcpy(numbers, (double[]){centre[order].x, centre[order].y, centre[order].z},
                   3 * sizeof *numbers);
        for (size_t t = 0; t < first_term(b->flow->dimensions, body->degree + 1); t++) {
            numbers[3 + 2 * t] = body->terms[t].re[order];
            numbers[4 + 2 * t] = body->terms[t].im[order];
        }
    }
}

static void slab_clear(slab *s) {
    free(s->bodies);
    free(s->reaches);
    free(s->rows);
}

/* All but its rows. */
static drift_code solve_slab(builder *b, slab *s, drift_error *error) {
    size_t count = b->bodies->count, degrees = 0;
    place_bodies(b, s->span);
    free(b->system.storage);
    b->system.storage = NULL;
    TRY(multipoles_solve(&b->system, error));
    for (size_t k = 0; k < count; k++) degrees += (size_t)b->system.bodies[k].degree + 1;
    s->bodies = calloc(count + 1, sizeof *s->bodies);
    double *reach2 = s->reaches = malloc((degrees + 1) * sizeof *s->reaches);
    if (!s->bodies || !s->reaches) return NO_MEMORY(error);
    s->order = CUBIC_ORDER;
    for (size_t k = 0; k < count; k++) {
        reflecting_body *body = &b->system.bodies[k];
        find_reaches(b, body, reach2);
        s->bodies[k] = (series_layout){s->size, body->degree, 1 / body->radius,
                                       1 / cubic_top_speed(&b->bodies->pieces[k]), reach2};
        s->size += 3 + 2 * first_term(b->flow->dimensions, body->degree + 1);
        s->order = transform_terms(b, body, s->order);
        reach2 += body->degree + 1;
    }
    s->size += BATCH - s->size % BATCH;
    return DRIFT_OK;
}

static drift_code add_slabs(builder *b, window span, int depth, drift_error *error) {
    interval_field *field = b->result;
    if (!RESERVE(field->slabs, field->capacity, field->count + 1)) return NO_MEMORY(error);
    slab *s = &field->slabs[field->count++];
    *s = (slab){.span = span};
    TRY(solve_slab(b, s, error));
    if (s->order > BATCH - LAST_COEFFICIENTS && depth < MAX_HALVINGS && span.from != span.to) {
        double middle = (span.from + span.to) / 2;
        slab_clear(&field->slabs[--field->count]);
        TRY(add_slabs(b, (window){span.from, middle}, depth + 1, error));
        return add_slabs(b, (window){middle, span.to}, depth + 1, error);
    }
    if (s->order == BATCH - LAST_COEFFICIENTS) s->order = BATCH;
    if (!(s->rows = calloc((size_t)s->order * s->size, sizeof *s->rows))) return NO_MEMORY(error);
    for (size_t k = 0; k < b->bodies->count; k++) store_body(b, k, s);
    field->bytes +=
        sizeof *s + b->bodies->count * sizeof *s->bodies + (size_t)(s->order + 1) * s->size * sizeof *s->rows;
    return DRIFT_OK;
}

/* The rounding of the centres changes the field by its gradient. */
static drift_code build(const tracks_flow *f, const interval_bodies *bodies, const watch *w,
                        interval_field *field, drift_error *error) {
    field->bodies = bodies->count;
    for (size_t k = 0; k < bodies->count; k++)
        field->top_speed = fmax(field->top_speed, cubic_top_speed(&bodies->pieces[k]));
    double accuracy = field->accuracy =
        field->top_speed *
        fmax(pow(10, -field->digits), ROUNDING + 4 * DBL_EPSILON * f->motion->extent / f->least_radius);
    builder b = {f,
                 bodies,
                 field,
                 {f->dimensions, field->digits, accuracy, bodies->count,
                  aligned_alloc(_Alignof(reflecting_body), (bodies->count + 1) * sizeof(reflecting_body)),
                  .watch = w},
                 .neglect = NEGLECT_SHARE * accuracy / sqrt((double)bodies->count)};
    if (!b.system.bodies) return NO_MEMORY(error);
    set_nodes(&b);
    drift_code code = add_slabs(&b, (window){0, field->times.from != field->times.to}, 0, error);
    free(b.system.storage);
    free(b.system.bodies);
    return code;
}

/* ---- The fields that are kept */

typedef struct {
    interval_field *fields; /* a table that is searched from the place of a hash; it is at most half full */
    size_t count, capacity, bytes;
    interval_field *spares; /* for each interval of the latest call: its field, if that is not in the table */
    size_t spare_count, spare_capacity;
} field_store;

static void interval_field_clear(interval_field *field) {
    for (size_t k = 0; k < field->count; k++) slab_clear(&field->slabs[k]);
    free(field->slabs);
    *field = (interval_field){0};
}

static void clear_spares(field_store *store) {
    while (store->spare_count) interval_field_clear(&store->spares[--store->spare_count]);
}

static void free_store(void *data) {
    field_store *store = data;
    for (size_t i = 0; i < store->capacity; i++) interval_field_clear(&store->fields[i]);
    clear_spares(store);
    free(store->spares);
    free(store->fields);
    free(store);
}

/* Where it is, or else the empty place where it belongs. */
static interval_field *find_field(const field_store *store, window times, int digits) {
    for (uint64_t i = hash_bytes((uint64_t)digits, &times, sizeof times) >> 8;; i++) {
        interval_field *field = &store->fields[i % store->capacity];
        if (!field->digits ||
            (field->digits == digits && field->times.from == times.from && field->times.to == times.to))
            return field;
    }
}

static bool make_room(field_store *store, size_t more) {
    if (2 * (store->count + more) <= store->capacity) return true;
    field_store larger = {.capacity = 4 * (store->count + more)};
    if (!(larger.fields = calloc(larger.capacity, sizeof *larger.fields))) return false;
    for (size_t i = 0; i < store->capacity; i++)
        if (store->fields[i].digits)
            *find_field(&larger, store->fields[i].times, store->fields[i].digits) = store->fields[i];
    free(store->fields);
    store->fields = larger.fields;
    store->capacity = larger.capacity;
    return true;
}

typedef struct {
    const tracks_flow *flow;
    const interval *intervals;
    interval_field *fields; /* for each; those that are not wanted have no digits */
} build_list;

static drift_code build_piece(void *data, const work_piece *piece, drift_error *error) {
    const build_list *l = data;
    for (size_t k = piece->first; k < piece->end; k++)
        if (l->fields[k].digits)
            TRY(build(l->flow, &l->intervals[k].bodies, piece->watch, &l->fields[k], error));
    return DRIFT_OK;
}

/* Returns where the field now is. */
static const interval_field *keep_if_room(field_store *store, interval_field *spare) {
    if (store->bytes + spare->bytes > KEPT_BYTES) return spare;
    interval_field *place = find_field(store, spare->times, spare->digits);
    *place = *spare;
    *spare = (interval_field){0};
    store->bytes += place->bytes + 4 * sizeof *place;
    store->count++;
    return place;
}

drift_code interval_fields_get(tracks_flow *f, interval *intervals, size_t count, int digits,
                               drift_error *error) {
    if (!f->fields.data) f->fields = (kept_result){calloc(1, sizeof(field_store)), free_store};
    field_store *store = f->fields.data;
    if (!store) return NO_MEMORY(error);
    clear_spares(store);
    if (!make_room(store, count) || !RESERVE(store->spares, store->spare_capacity, count))
        return NO_MEMORY(error);
    bool any_missing = false;
    for (interval *i = intervals; i < intervals + count; i++) {
        i->field = find_field(store, i->times, digits);
        store->spares[store->spare_count++] =
            (interval_field){i->times, .digits = i->field->digits ? 0 : digits};
        any_missing |= !i->field->digits;
    }
    if (any_missing)
        TRY(parallel_for(f->watch, count, 1, build_piece, &(build_list){f, intervals, store->spares}, error));
    for (size_t k = 0; k < count; k++)
        if (store->spares[k].digits) intervals[k].field = keep_if_room(store, &store->spares[k]);
    return DRIFT_OK;
}
