/* A steady flow in space: bodies that keep their formation, and move along +x at speed 1.
 *
 * Places are measured from the formation's `centre`, in the bodies' frame, unless they are said to be the
 * user's. A flow has a field for each number of `digits`, which is solved for when it is first needed. Two
 * results that differ in their digits differ in their field too, so their difference measures all errors. */
#ifndef DRIFT_TRACER_FLOW_FLOW_H
#define DRIFT_TRACER_FLOW_FLOW_H

#include "job/kind.h"
#include "job/suspension.h"
#include "job/views.h"
#include "tracer/flow/solved_field.h"
#include "tracer/flow/spheroid.h"

#include <pthread.h>

#define MAX_DIGITS 15

extern const solver_family tracer_family;

/* A start in an eddy, whose fluid goes round for ever. */
typedef struct {
    vector3 place;
    vector3 normal; /* of a plane through it, which its orbit crosses in this sense only there */
    double flux;    /* through that plane, in a unit of s */
} orbit_start;

typedef struct {
    /* Fills in the velocity function, and whatever else of the result is not 0, for bodies that move in this
     * direction. The caller frees any storage, also after a failure. */
    drift_code (*solve)(const space_flow *f, vector3 direction, int digits, solved_field *result,
                        drift_error *error);
    /* Needed if the flow has an eddy. Each orbit has one start, as s goes from 0 at the eddy's edge to 1. */
    orbit_start (*orbit)(const space_flow *f, double s);
    bool (*is_in_eddy)(const space_flow *f, vector3 place);
} space_methods;

typedef enum {
    SYMMETRY_NONE,
    SYMMETRY_MIRROR, /* in z = 0 */
    SYMMETRY_AXIAL   /* about the x axis */
} space_symmetry;

/* The fluid in a gap between two spheres that is too slow for paths to resolve: see gaps.h. */
typedef struct {
    vector3 middle, axis; /* of the gap, and from the first centre to the second */
    double radius;        /* of the window, about that axis */
    double half_width;    /* of the gap */
    double radii[2];      /* of the spheres */
} gap_window;

/* What a flow shares with its views. Each part is made under its lock, by the first that needs it. */
typedef struct {
    space_flow *owner;
    view_list views;
    solved_field *fields[MAX_DIGITS + 1];
    pthread_mutex_t field_locks[MAX_DIGITS + 1], window_lock; /* which is of the owner's windows */
} space_store;

/* A view is a copy of its flow, with a watch of its own. */
struct space_flow {
    const space_methods *methods;
    size_t count;
    spheroid *given; /* at the user's places */
    space_body *bodies;
    vector3 centre;
    double extent;    /* the radius of a sphere round all the bodies */
    double thickness; /* the least semi-axis of any */
    double bulk;      /* their volume */
    space_symmetry symmetry;

    /* A flow that is not a potential one sets these. */
    bool is_viscous;
    double stresslet; /* far away, the velocity is about this over r^2; it has a sign */
    bool has_eddy;

    const watch *watch;
    bool in_sweep;
    space_store *store;
    gap_window *windows; /* set by gaps_find */
    size_t window_count;
    bool windows_found;
};

/* For a kind's `read`: settles the dimensions, and the tolerance if none is given. */
drift_code space_settle_keys(settings *s, double default_tolerance, drift_error *error);
/* Bodies that overlap are DRIFT_ERROR_OVERLAP. The caller frees any result, also after a failure. */
drift_code space_flow_new(const space_methods *methods, const spheroid *bodies, size_t count, void **result,
                          drift_error *error);
/* For the flow's own motion. The flow keeps it. */
drift_code space_flow_field(space_flow *f, int digits, const solved_field **result, drift_error *error);
/* The field's leak if that is more than its digits allow, and else 0. A finer field may then be no better, so
 * that no difference shows this error. */
double field_shortfall(const solved_field *field, int digits);
/* The same for a particle that stays within `straying` of the line between two places. It counts the patches
 * too. */
double field_shortfall_near(const solved_field *field, int digits, vector3 from, vector3 to, double straying);
/* The row of the added-mass tensor for a motion in that direction, by Darwin's theorem. */
drift_code space_flow_added_mass(space_flow *f, vector3 direction, int digits, vector3 *row,
                                 drift_error *error);
/* The body that holds a place, or NULL. A wall belongs to the fluid. */
const space_body *space_flow_locate(const space_flow *f, vector3 place);
formation space_flow_formation(const space_flow *f);

#endif
