#include "streamline/flow/flow.h"

#include "base/limits.h"
#include "streamline/flow/field/wrapped_field.h"

#include <float.h>
#include <stdlib.h>
#include <string.h>

#define GUARD_BITS 10
#define BITS_STEP 32 /* more bits come in whole steps, so that neighbouring paths share a field */
#define CIRCLE_POINTS 256
#define NEAR_CIRCLE                                                                        \
    0.01 /* in radii: a point that is further outside a body's circle is clear of its wall \
          */

/* The coarsest tolerance of a fitted field, and the factor from one fineness to the next. */
#define LOOSEST_FIT 1e-4
#define FINER_FIT 20

static bool allocate_heights(flow *f) {
    size_t count = (size_t)f->shape.count;
    if (!(f->wall_heights = calloc(count, 3 * sizeof(double) + sizeof(body_height)))) return false;
    f->wall_rests = f->wall_heights + count;
    f->dividing_heights = f->wall_rests + count;
    f->rising_heights = (body_height *)(f->dividing_heights + count);
    return true;
}

void *flow_new(size_t size, const flow_methods *methods, arrangement *shape, int digits) {
    flow *f = calloc(1, size);
    if (!f) {
        arrangement_clear(shape);
        return NULL;
    }
    *f = (flow){.methods = methods,
                .shortfall = "a gap is too narrow for the longest series",
                .scales = {.stagnation_rounding = INFINITY,
                           .foci = shape->places,
                           .step_foci = shape->places,
                           .focus_count = shape->count,
                           .far_offset = 1.5 * shape->extent,
                           .log_finest_offset = INFINITY,
                           .log_shared_flux = INFINITY},
                .shape = *shape,
                .digits = digits,
                .size = size,
                .solving = PTHREAD_MUTEX_INITIALIZER};
    if (allocate_heights(f)) return f;
    arrangement_clear(shape);
    free(f);
    return NULL;
}

/* Frees what a view has of its own. */
static void clear_view(flow *f) {
    for (int k = 0; k < FINENESSES; k++) mp_field_free(f->mp_fields[k]);
    free(f->wall_heights);
}

void flow_free(flow *f) {
    if (!f) return;
    for (size_t k = 0; k < f->views.count; k++)
        if (f->views.of_thread[k]) clear_view(f->views.of_thread[k]);
    view_list_clear(&f->views);
    clear_view(f);
    for (int k = 0; k < FINENESSES; k++) double_field_free(f->double_fields[k]);
    if (f->methods->clear) f->methods->clear(f);
    arrangement_clear(&f->shape);
    free(f);
}

flow *flow_view(flow *f, int thread) {
    flow *view = view_list_get(&f->views, thread, f->size);
    if (!view || view->wall_heights) return view;
    memcpy(view, f, f->size);
    view->owner = f;
    view->prepared = false;
    for (int k = 0; k < FINENESSES; k++) view->mp_fields[k] = NULL;
    return allocate_heights(view) ? view : NULL;
}

static drift_code make_double_field(const flow *f, double_field **kept, drift_error *error) {
    drift_code code = *kept ? DRIFT_OK : f->methods->make_double_field(f, kept, error);
    if (code) {
        double_field_free(*kept);
        *kept = NULL;
    }
    return code || *kept ? code : NO_MEMORY(error);
}

drift_code flow_double_field(flow *f, const double_field **result, drift_error *error) {
    double_field **kept = &f->double_fields[f->fineness];
    drift_code code;
    if (f->owner && !*kept) {
        pthread_mutex_lock(&f->owner->solving);
        code = make_double_field(f, &f->owner->double_fields[f->fineness], error);
        *kept = f->owner->double_fields[f->fineness];
        pthread_mutex_unlock(&f->owner->solving);
    } else {
        code = make_double_field(f, kept, error);
    }
    *result = *kept;
    return code;
}

void flow_set_fineness(flow *f, int fineness) {
    if (f->fit_tolerance == 0 || fineness == f->fineness) return;
    f->prepared = false;
    f->fineness = fineness;
}

double flow_fit_tolerance(const flow *f) {
    return fmin(f->fit_tolerance, LOOSEST_FIT) / pow(FINER_FIT, f->fineness);
}

/* A fit that has fallen short of its own tolerance would do no better for a finer one. */
bool flow_has_finer_field(const flow *f, double finest_fit) {
    double tolerance = flow_fit_tolerance(f);
    const double_field *field = f->double_fields[f->fineness];
    return f->fineness + 1 < FINENESSES && tolerance > finest_fit && field &&
           field->facts.height_error < tolerance * f->shape.extent;
}

const char *flow_shortfall(const flow *f) {
    const double_field *field = f->double_fields[f->fineness];
    return field && field->facts.is_too_large
               ? "a closer fit to so many bodies would take over 16 GB of memory"
               : f->shortfall;
}

size_t flow_draw_wall(const flow *f, int body, cplx *points) {
    if (body == f->shape.count) return f->methods->draw_eddies ? f->methods->draw_eddies(f, points) : 0;
    if (f->methods->draw_wall) return f->methods->draw_wall(f, body, points);
    drift_cylinder c = f->shape.cylinders[body];
    for (int i = 0; points && i < CIRCLE_POINTS; i++)
        points[i] = CMPLX(c.x, c.y) + c.radius * unit_vector(2 * PI * i / CIRCLE_POINTS);
    return CIRCLE_POINTS;
}

static drift_code make_mp_field(flow *f, mpfr_prec_t bits, mp_field **result, drift_error *error) {
    const mp_field *solved = f->owner ? f->owner->mp_fields[f->fineness] : NULL;
    if (solved && solved->copy && solved->bits == bits) {
        *result = solved->copy(solved);
        return DRIFT_OK;
    }
    if (f->methods->make_mp_field) return f->methods->make_mp_field(f, bits, result, error);
    const double_field *doubles;
    TRY(flow_double_field(f, &doubles, error));
    if (double_field_has_strip(doubles)) /* its form serves only beyond the strip's reach */
        return BAD_INPUT(error, "this flow has no MPFR field; use engine = fast");
    *result = wrapped_field(&f->shape, doubles, bits);
    return DRIFT_OK;
}

drift_code flow_mp_field(flow *f, double bits, mp_field **result, drift_error *error) {
    mpfr_prec_t wanted = (mpfr_prec_t)(f->digits * log2(10)) + GUARD_BITS;
    while ((double)wanted < fmin(bits, f->max_bits)) wanted += BITS_STEP;
    mp_field **kept = &f->mp_fields[f->fineness], *made = NULL;
    if (!*kept || (*kept)->bits != wanted) {
        drift_code code = make_mp_field(f, wanted, &made, error);
        mp_field_free(code ? made : *kept);
        if (code) return code;
        *kept = made;
    }
    *result = *kept;
    return *result ? DRIFT_OK : NO_MEMORY(error);
}

drift_code flow_velocity_field(flow *f, mp_field **result, drift_error *error) {
    flow_set_fineness(f, FINENESS_OF_PARTICLES);
    return flow_mp_field(f, 0, result, error);
}

int flow_velocity_digits(const flow *f, const mp_field *field) {
    return (int)fmax(0, fmin(f->digits, (double)field->bits_met * log10(2)));
}

static drift_code take_heights_from_doubles(flow *f, drift_error *error) {
    const double_field *field;
    TRY(flow_double_field(f, &field, error));
    f->facts = field->facts;
    for (int k = 0; k < f->shape.count; k++) {
        f->wall_heights[k] = field->wall_heights[k];
        f->wall_rests[k] = field->wall_rests[k];
        f->dividing_heights[k] = (field->wall_heights[k] + cimag(f->shape.centre)) + field->wall_rests[k];
    }
    return DRIFT_OK;
}

static drift_code take_heights_from_mpfr(flow *f, drift_error *error) {
    mp_field *field;
    TRY(flow_mp_field(f, 0, &field, error));
    f->facts = field->facts;
    for (int k = 0; k < f->shape.count; k++) {
        f->wall_heights[k] = mpfr_get_d(field->wall_heights[k], RN);
        mpfr_sub_d(field->n->t, field->wall_heights[k], f->wall_heights[k], RN);
        f->wall_rests[k] = mpfr_get_d(field->n->t, RN);
        mpfr_add(field->n->t, field->wall_heights[k], field->n->centre.im, RN);
        f->dividing_heights[k] = mpfr_get_d(field->n->t, RN);
    }
    return DRIFT_OK;
}

static int by_height(const void *a, const void *b) {
    const body_height *p = a, *q = b;
    int order = compare_doubles(&p->height, &q->height);
    return order ? order : p->body - q->body;
}

static void sort_heights(flow *f) {
    body_height *sorted = f->rising_heights;
    for (int k = 0; k < f->shape.count; k++) sorted[k] = (body_height){f->dividing_heights[k], k};
    qsort(sorted, (size_t)f->shape.count, sizeof *sorted, by_height);
    f->distinct_heights = 1;
    for (int k = 1; k < f->shape.count; k++)
        if (sorted[k].height != sorted[f->distinct_heights - 1].height)
            sorted[f->distinct_heights++] = sorted[k];
}

drift_code flow_prepare(flow *f, drift_engine engine, drift_error *error) {
    if (f->prepared && f->prepared_for == engine) return DRIFT_OK;
    if (f->methods->set_exact_heights)
        f->methods->set_exact_heights(f);
    else
        TRY((engine == DRIFT_ENGINE_FAST ? take_heights_from_doubles : take_heights_from_mpfr)(f, error));
    /* The height of a body on an axis of symmetry is exactly 0. */
    for (int k = 0; k < f->shape.count; k++)
        if (fabs(f->dividing_heights[k]) <= f->facts.height_error && flow_has_converged(f))
            f->dividing_heights[k] = 0;
    sort_heights(f);
    f->prepared = true;
    f->prepared_for = engine;
    return DRIFT_OK;
}

drift_code flow_choose(flow *f, drift_engine engine, int fineness, drift_error *error) {
    flow_set_fineness(f, fineness);
    return flow_prepare(f, engine, error);
}

typedef struct {
    const flow *flow;
    double x, y;
    int inside, on_wall;
} location;

static double try_body(void *data, int k) {
    location *l = data;
    drift_cylinder c = l->flow->shape.cylinders[k];
    double reach = (1 + NEAR_CIRCLE) * c.radius + 4 * DBL_EPSILON * (fabs(c.x) + fabs(c.y));
    if (fabs(l->x - c.x) > reach || fabs(l->y - c.y) > reach) return NEAR_CIRCLE;
    double clearance = l->flow->methods->clearance(l->flow, k, l->x, l->y);
    double rounding = DBL_EPSILON * (fabs(c.x) + fabs(c.y) + c.radius / 2);
    if (clearance < -rounding)
        l->inside = k;
    else if (clearance <= rounding && k > l->on_wall)
        l->on_wall = k;
    return NEAR_CIRCLE;
}

int flow_locate(const flow *f, double x, double y, int *on_wall) {
    location l = {f, x, y, -1, -1};
    circle_tree_search(f->shape.tree, CMPLX(x, y), NEAR_CIRCLE, try_body, &l);
    *on_wall = l.on_wall;
    return l.inside;
}

/* `subject` is the start of the message. */
static drift_code refuse_inside(const flow *f, int body, const char *subject, drift_error *error) {
    if (f->methods->draw_wall) return BAD_INPUT(error, "%s inside body %d", subject, body + 1);
    drift_cylinder c = f->shape.cylinders[body];
    return BAD_INPUT(error, "%s inside the cylinder at (%g, %g)", subject, c.x + 0.0, c.y + 0.0);
}

drift_code flow_check_point(const flow *f, double x, double y, drift_error *error) {
    TRY(check_coordinate("x", x, error));
    TRY(check_coordinate("y", y, error));
    int wall, inside = flow_locate(f, x, y, &wall);
    if (inside < 0) return DRIFT_OK;
    char subject[96];
    format_text(subject, sizeof subject, "the point (%s, %s) is", number_show(x).text, number_show(y).text);
    return refuse_inside(f, inside, subject, error);
}

drift_code flow_check_start(const flow *f, double y0, drift_error *error) {
    TRY(check_coordinate("y0", y0, error));
    int wall, inside = flow_locate(f, 0, y0, &wall);
    if (inside < 0) return DRIFT_OK;
    char subject[64];
    format_text(subject, sizeof subject, "y0 = %s starts", number_show(y0).text);
    return refuse_inside(f, inside, subject, error);
}

double flow_dipole(const flow *f) {
    return (fabs(f->facts.added_mass[0]) + f->shape.area + f->facts.eddy_area) / (2 * PI);
}

bool flow_has_converged(const flow *f) {
    const double roundings = 64;    /* that a sum over many bodies gathers */
    const double small_part = 1e-3; /* of a body, which must be resolved however far it is from the others */
    return f->facts.height_error <=
           fmin(roundings * facts_rounding(&f->facts, &f->shape), small_part * f->shape.smallest_radius);
}

drift_status flow_heights_status(const flow *f, double tolerance) {
    bool within = f->facts.height_error <= tolerance * f->shape.smallest_radius;
    return within || flow_has_converged(f) ? DRIFT_DONE : DRIFT_INEXACT;
}

static double noise_of_terms(const flow *f, drift_engine engine, double rounding) {
    bool rounds = engine == DRIFT_ENGINE_FAST && f->scales.stagnation_rounding > 0;
    return facts_noise(&f->facts) + (rounds ? rounding : 0);
}

double flow_height_noise(const flow *f, drift_engine engine) {
    return noise_of_terms(f, engine, facts_rounding(&f->facts, &f->shape));
}

double flow_stagnation_noise(const flow *f, drift_engine engine) {
    return noise_of_terms(f, engine,
                          fmin(facts_rounding(&f->facts, &f->shape), f->scales.stagnation_rounding));
}

/* By bisection. Half way between two heights, the first body is taken. */
int flow_nearest_height(const flow *f, double y_inf) {
    const body_height *sorted = f->rising_heights;
    int low = 0, high = f->distinct_heights - 1;
    while (low < high) {
        int k = (low + high) / 2;
        double middle = (sorted[k].height + sorted[k + 1].height) / 2;
        if (y_inf > middle || (y_inf == middle && sorted[k + 1].body < sorted[k].body))
            low = k + 1;
        else
            high = k;
    }
    return sorted[low].body;
}

double flow_offset(const flow *f, int body, double y_inf) {
    double centre = cimag(f->shape.centre);
    return ((y_inf - centre) - f->wall_heights[body]) + (rest_of_sum(y_inf, -centre) - f->wall_rests[body]);
}

formation flow_formation(const flow *f) {
    const arrangement *a = &f->shape;
    double smallest_circles = a->count * PI * a->smallest_radius * a->smallest_radius;
    return (formation){2, a->area, a->extent, fabs(a->area / smallest_circles - 1) < 1e-12};
}
