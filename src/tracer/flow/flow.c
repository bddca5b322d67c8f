#include "tracer/flow/flow.h"

#include "tracer/flow/radial.h"
#include "tracer/flow/surroundings.h"

#include <stdlib.h>
#include <string.h>

/* ---- Making one */

drift_code space_settle_keys(settings *s, double default_tolerance, drift_error *error) {
    if (settings_given(s, "dimensions") && settings_number(s, "dimensions") != 3) {
        error_set(error, DRIFT_ERROR_INPUT, "these bodies are in space, so dimensions is 3");
        return settings_blame(s, "dimensions", error);
    }
    if (!settings_given(s, "dimensions"))
        TRY(settings_take(s, (drift_setting){"dimensions", "3"}, &(setting *){0}, error));
    if (!settings_given(s, "tolerance")) settings_settle(s, "tolerance", default_tolerance);
    return DRIFT_OK;
}

/* From the first harmonics alone, which are Lamb's closed form: a body that moves along its axis has the
 * dipole 1 / (3 G_1^0'), and one that moves across it 2 a / (3 b G_1^1'). */
static double lone_volume(const space_body *b, double volume) {
    wall_radials wall;
    double unit = (b->a + b->b) / 2, along2 = b->axes[2].x * b->axes[2].x;
    wall_radials_init(&wall, b->a / unit, b->b / unit, 1);
    double dipole = along2 / (3 * wall_radial_slope(&wall, 1, 0)) +
                    (1 - along2) * 2 * b->a / (3 * b->b * wall_radial_slope(&wall, 1, 1));
    return -4 * PI * dipole * unit * unit * unit - volume;
}

static vector3 middle_of(const spheroid *bodies, size_t count) {
    vector3 low = bodies->centre, high = low;
    for (const spheroid *s = bodies; s < bodies + count; s++) {
        low = least3(low, s->centre);
        high = greatest3(high, s->centre);
    }
    return scale3(0.5, add3(low, high));
}

static space_symmetry symmetry_of(const space_body *b) {
    bool round = b->a == b->b;
    vector3 axis = b->axes[2];
    if (b->centre.z != 0 || !(round || axis.z == 0 || (axis.x == 0 && axis.y == 0))) return SYMMETRY_NONE;
    return b->centre.y == 0 && (round || (axis.y == 0 && axis.z == 0)) ? SYMMETRY_AXIAL : SYMMETRY_MIRROR;
}

static space_store *store_new(space_flow *owner) {
    space_store *store = calloc(1, sizeof *store);
    if (!store) return NULL;
    store->owner = owner;
    for (size_t k = 0; k < COUNT(store->field_locks); k++) pthread_mutex_init(&store->field_locks[k], NULL);
    pthread_mutex_init(&store->window_lock, NULL);
    return store;
}

drift_code space_flow_new(const space_methods *methods, const spheroid *bodies, size_t count, void **result,
                          drift_error *error) {
    overlaps found = spheroids_find_overlaps(bodies, count);
    if (found.pairs)
        return FAIL(error, DRIFT_ERROR_OVERLAP, "bodies %zu and %zu overlap", found.first + 1,
                    found.second + 1);
    space_flow *f = *result = calloc(1, sizeof *f);
    if (!f) return NO_MEMORY(error);
    *f = (space_flow){methods,
                      count,
                      malloc(count * sizeof *f->given),
                      calloc(count, sizeof *f->bodies),
                      middle_of(bodies, count),
                      .thickness = INFINITY,
                      .symmetry = SYMMETRY_AXIAL,
                      .store = store_new(f)};
    if (!f->given || !f->bodies || !f->store) return NO_MEMORY(error);
    memcpy(f->given, bodies, count * sizeof *bodies);
    for (size_t k = 0; k < count; k++) {
        const spheroid *s = &bodies[k];
        space_body *b = &f->bodies[k];
        *b = (space_body){subtract3(s->centre, f->centre), .a = s->radius, .b = s->radius * s->aspect};
        spheroid_axes(s, b->axes);
        b->lone_volume = lone_volume(b, spheroid_volume(s));
        b->reach = cbrt(b->lone_volume * 3 / (2 * PI));
        f->extent = fmax(f->extent, length3(b->centre) + spheroid_extent(s));
        f->thickness = fmin(f->thickness, spheroid_thickness(s));
        f->bulk += spheroid_volume(s);
        if (symmetry_of(b) < f->symmetry) f->symmetry = symmetry_of(b);
    }
    return DRIFT_OK;
}

/* ---- Its fields */

static void free_field(solved_field *field) {
    if (field) (field->free_storage ? field->free_storage : free)(field->storage);
    if (field) free(field->patches);
    free(field);
}

/* On an axis of symmetry, rounding would give a sideways velocity, which a stagnation point would magnify. */
static void velocity_about_axis(const tracer_field *field, const probes *at, batch_row velocity[3]) {
    ((const solved_field *)field)->plain_velocity(field, at, velocity);
    for (int i = 0; i < at->count; i++)
        if (at->place[1][i] == 0 && at->place[2][i] == 0) velocity[1][i] = velocity[2][i] = 0;
}

static drift_code solve(const space_flow *f, vector3 direction, int digits, solved_field **result,
                        drift_error *error) {
    solved_field *field = calloc(1, sizeof *field);
    if (!field) return NO_MEMORY(error);
    *field = (solved_field){{.surroundings = KERNEL_CHOICE(spheroid_surroundings), .frame_speed = 1},
                            .flow = f->store->owner,
                            .bodies = f->bodies,
                            .count = f->count};
    drift_code code = f->methods->solve(f, direction, digits, field, error);
    field->plain_velocity = field->field.velocity;
    if (f->symmetry == SYMMETRY_AXIAL && direction.x == 1) field->field.velocity = velocity_about_axis;
    if (code)
        free_field(field);
    else
        *result = field;
    return code;
}

drift_code space_flow_field(space_flow *f, int digits, const solved_field **result, drift_error *error) {
    solved_field **field = &f->store->fields[digits];
    pthread_mutex_lock(&f->store->field_locks[digits]);
    drift_code code = *field ? DRIFT_OK : solve(f, (vector3){1, 0, 0}, digits, field, error);
    *result = *field;
    pthread_mutex_unlock(&f->store->field_locks[digits]);
    return code;
}

double field_shortfall(const solved_field *field, int digits) {
    return field->leak <= pow(10, -digits) ? 0 : field->leak;
}

/* As much fluid goes in through a patch as comes out, so its error falls at least as a dipole's field does.
 */
double field_shortfall_near(const solved_field *field, int digits, vector3 from, vector3 to,
                            double straying) {
    double sum = field_shortfall(field, digits);
    vector3 line = subtract3(to, from);
    for (const leaking_patch *p = field->patches; p < field->patches + field->patch_count; p++) {
        vector3 r = subtract3(p->place, from);
        double part = fmin(fmax(dot3(r, line) / (dot3(line, line) + DBL_MIN), 0), 1);
        double distance = fmax(length3(along3(r, -part, line)) - straying, p->size);
        sum += p->leak * pow(p->size / distance, 3);
    }
    return sum;
}

/* The added mass is -4 pi mu, less the bodies' own volume. See Darwin, "Note on hydrodynamics". */
drift_code space_flow_added_mass(space_flow *f, vector3 direction, int digits, vector3 *row,
                                 drift_error *error) {
    const solved_field *field = NULL;
    solved_field *other = NULL;
    TRY(direction.x == 1 ? space_flow_field(f, digits, &field, error)
                         : solve(f, direction, digits, &other, error));
    if (other) field = other;
    if (field) *row = along3(scale3(-4 * PI, field->dipole), -f->bulk, direction);
    free_field(other);
    return DRIFT_OK;
}

/* ---- Its geometry */

const space_body *space_flow_locate(const space_flow *f, vector3 place) {
    for (const space_body *b = f->bodies; b < f->bodies + f->count; b++) {
        vector3 r = subtract3(place, b->centre);
        if (dot3(r, r) > b->a * b->a + b->b * b->b) continue;
        vector3 scaled = {dot3(r, b->axes[0]) / b->b, dot3(r, b->axes[1]) / b->b, dot3(r, b->axes[2]) / b->a};
        double rounding =
            4 * DBL_EPSILON * (1 + (length3(f->centre) + length3(b->centre)) / fmin(b->a, b->b));
        if (dot3(scaled, scaled) < 1 - rounding) return b;
    }
    return NULL;
}

formation space_flow_formation(const space_flow *f) {
    double smallest_spheres = (double)f->count * 4 * PI / 3 * pow(f->thickness, 3);
    return (formation){3, f->bulk, f->extent, fabs(f->bulk / smallest_spheres - 1) < 1e-12};
}

/* ---- The family */

static void free_store(space_store *store) {
    for (size_t k = 0; k < COUNT(store->fields); k++) {
        free_field(store->fields[k]);
        pthread_mutex_destroy(&store->field_locks[k]);
    }
    pthread_mutex_destroy(&store->window_lock);
    view_list_clear(&store->views);
    free(store);
}

static void free_flow(void *own) {
    space_flow *f = own;
    if (f->store) free_store(f->store);
    free(f->windows);
    free(f->bodies);
    free(f->given);
    free(f);
}

static void attach(void *own, const watch *w, bool in_sweep) {
    space_flow *f = own;
    f->watch = w;
    if (f == f->store->owner) f->in_sweep = in_sweep;
}

static void *view(void *own, int thread) {
    const space_flow *f = own;
    space_flow *copy = view_list_get(&f->store->views, thread, sizeof *copy);
    if (copy) *copy = *f;
    return copy;
}

const solver_family tracer_family = {
    .name = "tracer",
    .keys = "engine|tolerance",
    .free_flow = free_flow,
    .attach = attach,
    .description = "bodies in space, given with --dimensions 3 or as a table with --spheres",
    .view = view};
