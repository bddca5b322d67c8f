/* A flow: bodies, and the potential flow past them. The engines and the measurements know flows only through
 * this interface. Each kind embeds a `flow` as the first member of its own struct, and supplies the methods
 * and scales below. Its fields are built when they are first asked for. */
#ifndef DRIFT_STREAMLINE_FLOW_FLOW_H
#define DRIFT_STREAMLINE_FLOW_FLOW_H

#include "job/suspension.h"
#include "job/views.h"
#include "streamline/flow/field/double_field.h"
#include "streamline/flow/field/mp_field.h"

#include <pthread.h>

typedef struct flow flow;

/* The part of a vertical line that is inside a body, from one y to another. */
typedef struct {
    double low, high;
} chord;
#define MAX_CHORDS 16

/* A throat: the place where a streamline is deepest in a narrow gap or a cusp. The fluid there almost moves
 * with the bodies, so nearly all of the drift is gathered there. */
typedef struct {
    cplx w;
    double depth; /* minus the log of the flux there */
    int visits;   /* how many such places, all alike, the streamline has */
} throat;

typedef struct {
    /* How far (x, y) is outside the body at t = 0, and negative inside. Far from the wall the sign is enough.
     */
    double (*clearance)(const flow *f, int body, double x, double y);
    /* The chords that the body cuts from the vertical through x. Returns how many there are. Both x and their
     * ends are reckoned from the centre of the body's circle, so that a body far from the origin keeps its
     * digits. */
    int (*cut)(const flow *f, int body, double x, chord chords[MAX_CHORDS]);
    /* The field for the fast engine, with its wall heights and facts. It may ask f->watch whether to stop.
     * The flow frees whatever is left in *result, also after a failure. */
    drift_code (*make_double_field)(const flow *f, double_field **result, drift_error *error);

    /* The rest may be NULL. */

    /* The field for the CVODE engine, on the same terms. Without it, the field in doubles serves, with a
     * double's digits. */
    drift_code (*make_mp_field)(flow *f, mpfr_prec_t bits, mp_field **result, drift_error *error);
    /* Sets the facts and both kinds of height from closed forms, so that no field is needed for them. */
    void (*set_exact_heights)(flow *f);
    /* The log of the flux that passes between two bodies in tandem: -infinity at contact. */
    double (*log_gap_flux)(const flow *f, int j, int k);
    /* True if the streamline at the body's wall height + offset 2^exponent goes so deep into a gap that the
     * rest of its path adds nothing to the time that it takes, to the precision of a double. */
    bool (*find_throat)(const flow *f, int body, double offset, int exponent, throat *found);
    /* A lower bound on the drift of that streamline, if it is large; else 0. Errors made on the way into a
     * gap then count for little. */
    double (*min_drift)(const flow *f, int body, double offset);
    /* Each gives points round a body, or round the eddies, and returns their number. With NULL it only
     * counts them. A body without the first is drawn as its circle. */
    size_t (*draw_wall)(const flow *f, int body, cplx *points);
    size_t (*draw_eddies)(const flow *f, cplx *points);
    /* Whether the fluid at (x, y) at t = 0 goes round an eddy for ever. */
    bool (*is_in_eddy)(const flow *f, double x, double y);
    /* Frees what the kind's own part holds. */
    void (*clear)(flow *f);
} flow_methods;

/* Fluid that travels with the bodies, on closed streamlines. The eddies are mirror images of each other. */
typedef struct {
    int count;
    double area; /* of all */
    cplx centre,
        rim; /* of one, in the laboratory at t = 0. The line between them crosses each streamline once. */
} eddy_set;

/* The lengths and fluxes at which the flow changes. flow_new gives them the values that suit bodies of any
 * shape, and a kind may then refine them. An "offset" is a streamline's y_inf less a dividing height. */
typedef struct {
    /* The points within the bodies at which the field's singularities gather. The CVODE engine's steps are
     * kept short beside the distance to the foci, and the fast engine's beside that to the step foci. */
    const cplx *foci, *step_foci;
    int focus_count;

    /* At a stagnation point grad psi = 0, so rounding the position does not change psi, and a height in
     * doubles has only the rounding of the terms that it is summed from. This is that rounding, or infinity
     * if it is not known. It is 0 for a field that keeps its relative accuracy in a gap. */
    double stagnation_rounding;

    /* For the quadrature over y_inf: */
    double far_offset;        /* beyond this offset from the outermost heights, xi is smooth in 1 / offset */
    double log_finest_offset; /* at which xi still changes its law, if far below the radius; else infinity */
    double log_shared_flux;   /* through a gap that borders every dividing streamline; else infinity */
    double log_gap_crossover; /* the offset at which the flow deep in that gap changes its pattern; else 0 */
} flow_scales;

typedef struct {
    double height;
    int body;
} body_height;

/* A fitted field can be made at several levels of "fineness", each 20 times as close as the last. The misfit
 * averages out in an area, so that starts at level 0. Single particles and passages start at level 1. A
 * result that misses its tolerance is tried again at higher levels: see measure/retry.h. */
enum { FINENESS_OF_AREA, FINENESS_OF_PARTICLES, FINENESSES = 4 };

struct flow {
    const flow_methods *methods;
    arrangement shape;
    flow_scales scales;
    eddy_set eddies;
    drift_body *given; /* the bodies as they were given, unless they are just the circles of `shape` */
    size_t given_count;
    int digits;            /* of the MPFR field */
    double max_bits;       /* to which the MPFR field is raised for a path, beyond those digits */
    double fit_tolerance;  /* above 0 if make_double_field is a fit, as close as flow_fit_tolerance says */
    const char *shortfall; /* the usual cause in flow_shortfall */
    const watch *watch;    /* may be NULL */
    bool needs_no_tensor;  /* a costly field may then leave the added mass along y as NaN */
    /* Whether the CVODE engine can do better than the fast one, in a time that anyone would wait. A result
     * that the fast engine has missed is then tried again. */
    bool gains_from_mpfr;

    /* From flow_prepare: */
    bool prepared;
    drift_engine prepared_for;
    flow_facts facts;
    double *wall_heights;        /* -Im W on each body */
    double *wall_rests;          /* and what rounding has cut from those */
    double *dividing_heights;    /* the y_inf of the streamline that meets each body */
    body_height *rising_heights; /* the distinct ones in order, each with its first body */
    int distinct_heights;

    int fineness; /* of the fields in use: see flow_set_fineness */
    /* Those that have been made so far. */
    mp_field *mp_fields[FINENESSES];
    double_field *double_fields[FINENESSES];

    /* For threads: see flow_view. */
    size_t size; /* of the kind's struct */
    view_list views;
    flow *owner;             /* of a view, and otherwise NULL */
    pthread_mutex_t solving; /* held while a view looks for a field in doubles, or makes it */
};

/* A zeroed struct of `size` bytes that starts with a flow. It takes over the arrangement, also when it
 * returns NULL for lack of memory. */
void *flow_new(size_t size, const flow_methods *methods, arrangement *shape, int digits);
void flow_free(flow *f);
/* The view of job/kind.h. It is a copy of the kind's struct with its own heights and MPFR fields, which hold
 * scratch space. It borrows the fields in doubles, and all else that the flow points to. */
flow *flow_view(flow *f, int thread);

/* Finds the facts and the heights, from the field that the engine uses. */
drift_code flow_prepare(flow *f, drift_engine engine, drift_error *error);
/* The same after flow_set_fineness. */
drift_code flow_choose(flow *f, drift_engine engine, int fineness, drift_error *error);
/* The MPFR field, good to the flow's digits and to at least `bits`. It depends on nothing else, and lasts
 * until the next call. */
drift_code flow_mp_field(flow *f, double bits, mp_field **result, drift_error *error);
/* The same for single velocities, and how many of their digits are right. */
drift_code flow_velocity_field(flow *f, mp_field **result, drift_error *error);
int flow_velocity_digits(const flow *f, const mp_field *field);
drift_code flow_double_field(flow *f, const double_field **result, drift_error *error);
/* Chooses the field that all later calls use, if the flow has several. Whatever starts to use a flow must
 * choose, since the last choice may have been another measurement's. */
void flow_set_fineness(flow *f, int fineness);
/* The relative error in an area that the chosen field is fitted for. */
double flow_fit_tolerance(const flow *f);
/* Whether the next fineness is worth trying, once this one's field is made, if no fit is to be made beyond
 * one for the tolerance `finest_fit`. */
bool flow_has_finer_field(const flow *f, double finest_fit);
/* For messages: why its field would miss a tolerance. */
const char *flow_shortfall(const flow *f);
/* Points round a body, as the method draw_wall has them. The index after the last body's is for the eddies.
 */
size_t flow_draw_wall(const flow *f, int body, cplx *points);

/* The body that holds the point at t = 0, or -1. A point within rounding of a wall is outside, and *on_wall
 * is then that body (else -1). */
int flow_locate(const flow *f, double x, double y, int *on_wall);
/* Refuses a point that is not a finite one in the fluid. */
drift_code flow_check_point(const flow *f, double x, double y, drift_error *error);
/* The same for the start (0, y0) of a path. */
drift_code flow_check_start(const flow *f, double y0, drift_error *error);

/* Whether its fields resolve offsets however small in the gap of log_shared_flux. */
static inline bool flow_resolves_gap(const flow *f) {
    return f->methods->find_throat;
}
/* Whether that gap has closed to a cusp. There xi times the offset falls only like a power of the offset's
 * log, so the integral of xi^2 is infinite. */
static inline bool flow_bodies_touch(const flow *f) {
    return f->scales.log_shared_flux == -INFINITY;
}

/* These need a prepared flow. */

/* -Re mu, where W_lab ~ mu / z far away. */
double flow_dipole(const flow *f);
/* Whether its walls are streamlines as nearly as a double can tell. */
bool flow_has_converged(const flow *f);
/* Whether the dividing heights are within the tolerance, of the smallest radius. */
drift_status flow_heights_status(const flow *f, double tolerance);
/* The error of a height that this engine computes among the bodies, outside any series for a gap. */
double flow_height_noise(const flow *f, drift_engine engine);
/* The same at the stagnation points, where it may be less. It decides how near to a dividing streamline a
 * drift can be had. */
double flow_stagnation_noise(const flow *f, drift_engine engine);
/* The body whose dividing height is nearest to y_inf. */
int flow_nearest_height(const flow *f, double y_inf);
/* y_inf less the body's dividing height, without the rounding of that height. */
double flow_offset(const flow *f, int body, double y_inf);
/* Body j's dividing height less body k's, in the same way. */
static inline double flow_height_difference(const flow *f, int j, int k) {
    return (f->wall_heights[j] - f->wall_heights[k]) + (f->wall_rests[j] - f->wall_rests[k]);
}

/* The bodies, as a suspension sees them. */
formation flow_formation(const flow *f);

#endif
