#include "tracer/flow/gaps.h"

/* A gap gets a window if it is narrow, and the fluid on a small ring round its middle is slow. Lengths are in
 * units of the smaller radius. In tandem the speed in the middle is 1e-2 for a gap of 0.2, and 3e-4 for 0.1.
 */
#define NARROW 0.15
#define RING 0.1
#define SLOW 0.05
#define WINDOW 0.6     /* its radius, and its share of the distance to any third body */
#define PROBE_DIGITS 4 /* of the field in which the speed is judged */

/* chi = (1 - q^4)^8, where q is the squared distance from the axis over the squared radius. */
static double profile(double q) {
    double chi = 1 - (q * q) * (q * q);
    chi *= chi;
    chi *= chi;
    return q < 1 ? chi * chi : 0;
}

/* A window ends within the spheres, whose radii exceed its own. */
double gaps_window(const gap_window *windows, size_t count, vector3 place) {
    double sum = 0;
    for (const gap_window *w = windows; w < windows + count; w++) {
        vector3 r = subtract3(place, w->middle);
        double along = dot3(r, w->axis);
        if (fabs(along) < w->half_width + w->radius)
            sum += profile((dot3(r, r) - along * along) / (w->radius * w->radius));
    }
    return sum;
}

double gaps_place(const gap_window *w, const double s[3], vector3 *place) {
    double off = s[0] * w->radius, walls[2];
    for (int k = 0; k < 2; k++)
        walls[k] = w->half_width + off * off / (w->radii[k] + sqrt(w->radii[k] * w->radii[k] - off * off));
    vector3 side = across3(w->axis), third = cross3(w->axis, side);
    vector3 outwards = along3(scale3(cos(2 * PI * s[2]), side), sin(2 * PI * s[2]), third);
    *place = along3(along3(w->middle, s[1] * (walls[0] + walls[1]) - walls[0], w->axis), off, outwards);
    return profile(s[0] * s[0]) * 2 * PI * off * w->radius * (walls[0] + walls[1]);
}

static gap_window window_between(const space_flow *f, const space_body *first, const space_body *second) {
    vector3 between = subtract3(second->centre, first->centre), axis = scale3(1 / length3(between), between);
    double half_width = fmax(length3(between) - first->a - second->a, 0) / 2;
    gap_window w = {along3(first->centre, first->a + half_width, axis),
                    axis,
                    WINDOW * fmin(first->a, second->a),
                    half_width,
                    {first->a, second->a}};
    for (const space_body *b = f->bodies; b < f->bodies + f->count; b++) {
        double clearance = length3(subtract3(b->centre, w.middle)) - fmax(b->a, b->b) - half_width;
        if (b != first && b != second) w.radius = fmin(w.radius, WINDOW * clearance);
    }
    return w;
}

static bool is_slow(const solved_field *field, const gap_window *w) {
    vector3 places[4], velocities[COUNT(places)];
    for (size_t i = 0; i < COUNT(places); i++)
        gaps_place(w, (double[]){RING / WINDOW, 0.5, (double)i / 4}, &places[i]);
    field_velocities(&field->field, places, COUNT(places), 0, velocities);
    bool slow = true;
    for (size_t i = 0; i < COUNT(places); i++)
        slow &= length3(subtract3(velocities[i], (vector3){1, 0, 0})) < SLOW;
    return slow;
}

/* `f` is the owner itself, or a view of it. */
static drift_code find_windows(space_flow *f, space_flow *owner, drift_error *error) {
    size_t capacity = owner->window_count = 0;
    for (const space_body *second = f->bodies; second < f->bodies + f->count; second++)
        for (const space_body *first = f->bodies; first < second; first++) {
            double gap = length3(subtract3(second->centre, first->centre)) - first->a - second->a;
            if (first->a != first->b || second->a != second->b || gap > NARROW * fmin(first->a, second->a))
                continue;
            const solved_field *field;
            TRY(space_flow_field(f, PROBE_DIGITS, &field, error));
            gap_window w = window_between(f, first, second);
            if (w.radius <= 0 || !is_slow(field, &w)) continue;
            if (!RESERVE(owner->windows, capacity, owner->window_count + 1)) return NO_MEMORY(error);
            owner->windows[owner->window_count++] = w;
        }
    owner->windows_found = true;
    return DRIFT_OK;
}

drift_code gaps_find(space_flow *f, drift_error *error) {
    if (f->windows_found) return DRIFT_OK;
    space_flow *owner = f->store->owner;
    pthread_mutex_lock(&f->store->window_lock);
    drift_code code = owner->windows_found ? DRIFT_OK : find_windows(f, owner, error);
    f->windows = owner->windows;
    f->window_count = owner->window_count;
    f->windows_found = owner->windows_found;
    pthread_mutex_unlock(&f->store->window_lock);
    return code;
}
