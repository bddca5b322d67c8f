/* libdrift: the drift of fluid particles as bodies pass through an ideal fluid.
 *
 * In the plane the bodies are circles, ellipses, outlines or a cylinder with a wake; in space, spheres,
 * spheroids or a squirmer. They move towards +x at speed 1, or along their own tracks. There are three ways
 * in:
 *
 *   any flow           drift_solver_settings makes it from the command's keys, and drift_measure gives what a
 *                      command would print. Start here.
 *   many of them       drift_sweep_new and drift_sweep_run make a map, on threads.
 *   steady plane flows have functions with plain structs too, such as drift_solver_pair and drift_area. In
 *                      their names, a cylinder is a body in the plane.
 *
 * Nothing here prints, exits or keeps global state. A solver belongs to one thread at a time, and different
 * solvers may run at once. Wherever a function takes a drift_error, NULL is allowed. Callers allocate the
 * structs, so no release changes their size or layout. */
#ifndef DRIFT_DRIFT_H
#define DRIFT_DRIFT_H

#include <stddef.h>

#ifdef __cplusplus
extern "C" {
#endif

#if defined(__GNUC__)
#define DRIFT_API __attribute__((visibility("default")))
#else
#define DRIFT_API
#endif

#define DRIFT_VERSION "1.8.0"
#define DRIFT_MAX_CYLINDERS 10000
#define DRIFT_MAX_POINTS 20000 /* of an outline */
#define DRIFT_MAX_DIGITS 1000
#define DRIFT_PRIME_MAX_HOLES 11

/* How a call ended. */
typedef enum {
    DRIFT_OK,
    DRIFT_ERROR_INPUT,
    DRIFT_ERROR_OVERLAP,
    DRIFT_ERROR_MEMORY,
    DRIFT_ERROR_FAILED,
    DRIFT_ERROR_STOPPED
} drift_code;

typedef struct {
    drift_code code;
    char message[1024]; /* one line that names the value and the cause */
} drift_error;

/* What a result is worth. The numbers are those of the sweep file. */
typedef enum { DRIFT_PENDING, DRIFT_DONE, DRIFT_OVERLAP, DRIFT_INEXACT, DRIFT_FAILED } drift_status;

/* AUTO is CVODE for a pair of unit circles, and FAST for all else. A result never has it. */
typedef enum { DRIFT_ENGINE_CVODE, DRIFT_ENGINE_FAST, DRIFT_ENGINE_AUTO } drift_engine;
typedef enum { DRIFT_MODEL_AUTO, DRIFT_MODEL_ELLIPTIC, DRIFT_MODEL_SERIES, DRIFT_MODEL_PRIME } drift_model;
typedef enum { DRIFT_RULE_ADAPTIVE, DRIFT_RULE_PAPER } drift_rule;

/* Start from drift_options_default(). */
typedef struct {
    drift_engine engine;
    drift_model model; /* AUTO: elliptic for a pair, series for a table */
    drift_rule rule;
    int digits;         /* of the MPFR field */
    double tolerance;   /* relative, of the area and of each drift asked for */
    double paper_eta;   /* the paper's rule: distance kept from walls */
    double paper_reach; /* ... how far out its intervals go (M) */
    double paper_step;  /* ... the relative change allowed between neighbouring drifts */
    double reserved[8]; /* for later options */
} drift_options;

typedef struct {
    double x, y, radius;
} drift_cylinder;

typedef struct {
    drift_status status;
    drift_engine engine; /* the one that made this result */
    double area, area_error;
    double mixing, mixing_error;
    double added_mass;                   /* for motion along x: the area by Darwin's theorem */
    double added_mass_xy, added_mass_yy; /* the rest of the tensor */
    double cylinder_area;                /* the sum of the bodies' own areas */
    long nodes, evaluations;
} drift_area_result;

/* The drift of one particle. */
typedef struct {
    drift_status status;
    double y_inf;  /* height far upstream */
    double offset; /* y_inf less the nearest dividing height, even where y_inf cannot resolve that */
    double y0;     /* where its streamline crosses x = 0 */
    double xi, xi_error;
    double weight; /* in the sum that gives the area; NaN if the particle is not a node */
} drift_node;

/* A particle's place in the laboratory. */
typedef struct {
    double t, x, y;
} drift_point;

typedef struct drift_solver drift_solver;
typedef struct drift_path drift_path;

DRIFT_API const char *drift_version(void);
/* The instruction set that the fast engine uses here: "avx512", "avx2" or "baseline". */
DRIFT_API const char *drift_instruction_set(void);
/* The version of "SUNDIALS" or "MPFR" that is in use; NULL for any other name. */
DRIFT_API const char *drift_library_version(const char *library);
DRIFT_API const char *drift_status_name(drift_status status);
DRIFT_API drift_options drift_options_default(void);

/* ---- Solvers for circles */

/* Two unit cylinders, at the origin and at (-dx, dy). The three constructors return NULL on error, and
 * take NULL for the default options. */
DRIFT_API drift_solver *drift_solver_pair(double dx, double dy, const drift_options *options,
                                          drift_error *error);
/* The same with dx = separation cos(angle), dy = separation sin(angle); the angle is in radians. */
DRIFT_API drift_solver *drift_solver_polar(double separation, double angle, const drift_options *options,
                                           drift_error *error);
/* Any cylinders that do not touch. The array is copied. */
DRIFT_API drift_solver *drift_solver_cylinders(const drift_cylinder *cylinders, size_t count,
                                               const drift_options *options, drift_error *error);
/* Multiplies each x by dx and each y by dy, and then turns all anticlockwise about the origin, by `rotation`
 * radians. `placed` may be the same array. */
DRIFT_API void drift_place_cylinders(const drift_cylinder *cylinders, size_t count, double dx, double dy,
                                     double rotation, drift_cylinder *placed);
DRIFT_API void drift_solver_free(drift_solver *solver);
/* The solver's circles at t = 0, or for other shapes a circle round each. The solver owns the array. */
DRIFT_API const drift_cylinder *drift_cylinders(const drift_solver *solver, size_t *count);

/* ---- Progress and threads, for a solver of any flow */

/* What a solver has done since it was made. Refinement asks for more paths as it goes. */
typedef struct {
    size_t paths_done, paths_asked; /* both 0 while it solves for the field */
} drift_progress;
/* Has the solver call `watcher` many times a second while it computes, or no longer if that is NULL. If it
 * returns other than 0, the computation ends with DRIFT_ERROR_STOPPED. It must not compute with the solver.
 */
DRIFT_API void drift_solver_watch(drift_solver *solver,
                                  int (*watcher)(void *data, const drift_progress *progress), void *data);
/* Leaves at least this many seconds, at first 0, before each call of a watcher that is costly. */
DRIFT_API void drift_solver_watch_interval(drift_solver *solver, double seconds);

/* For a progress bar: how much of the present computation is done, of a total that may grow, and is 0 while
 * the solver solves for the field. Returns what is counted, such as "paths". A watcher may call this. */
DRIFT_API const char *drift_solver_count(const drift_solver *solver, size_t *done, size_t *total);

/* How many threads each later computation may use, from 1 to 1,024. 0 stands for OMP_NUM_THREADS if that is
 * set, and otherwise for the processors that this process may use. Until then a solver uses one, unless it
 * was made with the key `threads`. No result depends on the number. The threads have ended when a call
 * returns, so the process may fork between calls; and a watcher is only called on the caller's thread. */
DRIFT_API drift_code drift_solver_threads(drift_solver *solver, int count, drift_error *error);

/* ---- An endless passage, in a steady plane flow */

/* The drift area, from particle paths. DRIFT_OK says that there is a result: look at its status. */
DRIFT_API drift_code drift_area(drift_solver *solver, drift_area_result *result, drift_error *error);
/* Of the last drift_area, whose own status speaks for the area and the dividing heights: whether its `mixing`
 * is within 100 times the tolerance. */
DRIFT_API drift_status drift_area_mixing_status(const drift_solver *solver);
/* And the part of the area that is a sum over the fluid in gaps which paths cannot resolve. It is usually 0.
 */
DRIFT_API double drift_area_gap_share(const drift_solver *solver);
/* The nodes of the last drift_area, in order of y_inf. The solver owns them until its next drift_area. */
DRIFT_API const drift_node *drift_area_nodes(const drift_solver *solver, size_t *count);
/* Their estimates serve for their sum. This measures each node's own error against a more accurate path, and
 * replaces the drifts that miss the tolerance. */
DRIFT_API drift_code drift_area_polish(drift_solver *solver, drift_error *error);
/* The y_inf of the streamline that ends on each body, into one double for each. If the field has not
 * converged to the tolerance, of the smallest radius, they are filled in but the call is DRIFT_ERROR_FAILED.
 */
DRIFT_API drift_code drift_dividing_heights(drift_solver *solver, double *heights, drift_error *error);
/* The same, but that is told by *status, and *bound gets the absolute error that any of them may have. */
DRIFT_API drift_code drift_dividing_estimates(drift_solver *solver, double *heights, double *bound,
                                              drift_status *status, drift_error *error);
/* The drift at each of `count` heights. On a dividing streamline it is infinite, and done. */
DRIFT_API drift_code drift_profile(drift_solver *solver, const double *y_inf, size_t count, drift_node *nodes,
                                   drift_error *error);

/* Whether a point, or the start (0, y0), is a finite one in the fluid at t = 0. They compute nothing. */
DRIFT_API drift_code drift_check_point(const drift_solver *solver, double x, double y, drift_error *error);
DRIFT_API drift_code drift_check_start(const drift_solver *solver, double y0, drift_error *error);

/* The path of the particle that is at (0, y0) at t = 0, or NULL on error. The caller frees it. */
DRIFT_API drift_path *drift_trace(drift_solver *solver, double y0, drift_error *error);
/* The same for the particle with a given height far upstream. Its t = 0 is when it crosses x = 0 in the
 * bodies' frame. */
DRIFT_API drift_path *drift_trace_from(drift_solver *solver, double y_inf, drift_error *error);
DRIFT_API drift_node drift_path_node(const drift_path *path);
/* The number of separate spells in which the particle moves backwards. */
DRIFT_API int drift_path_loops(const drift_path *path);
/* The place at any time. A path of infinite drift has only t = 0, and gives NaN elsewhere. */
DRIFT_API drift_point drift_path_at(const drift_path *path, double t);
/* `count` points in order of time, spread for drawing. Returns how many there are: 1 for infinite drift. */
DRIFT_API size_t drift_path_points(const drift_path *path, size_t count, drift_point *points);
DRIFT_API void drift_path_free(drift_path *path);

/* ---- Other shapes, and a wake. No body has circulation. DRIFT_ENGINE_AUTO, and NULL options, are the fast
 * engine. */

/* How an outline's points are joined. AUTO is a smooth curve with corners where the points show them. */
typedef enum { DRIFT_CURVE_AUTO, DRIFT_CURVE_SMOOTH, DRIFT_CURVE_POLYGON } drift_curve;
/* The walls of one body or of several. It never changes, so any number of solvers and threads may share it.
 */
typedef struct drift_outline drift_outline;

/* From points round one body, in either direction; or from a file, whose x is negated if `mirror` is not 0.
 * Both return NULL on error. The caller frees the outline, and may do so while solvers still use it. */
DRIFT_API drift_outline *drift_outline_points(const double *x, const double *y, size_t count,
                                              drift_curve curve, drift_error *error);
DRIFT_API drift_outline *drift_outline_read(const char *path, drift_curve curve, int mirror,
                                            drift_error *error);
/* From several elements. Element k has the points up to ends[k], from where the last one's stop. */
DRIFT_API drift_outline *drift_outline_elements(const double *x, const double *y, const size_t *ends,
                                                size_t elements, drift_curve curve, drift_error *error);
/* What would make the same outline again by that function. Returns the number of points, and fills each
 * argument that is not NULL. */
DRIFT_API size_t drift_outline_contents(const drift_outline *outline, double *x, double *y, size_t *ends,
                                        size_t *elements, drift_curve *curve);
/* Sentences on what was understood, from index 0 until NULL. The outline owns them. */
DRIFT_API const char *drift_outline_note(const drift_outline *outline, size_t index);
DRIFT_API void drift_outline_free(drift_outline *outline);

/* An ellipse has the semi-axis `radius` along the direction `tilt`, in radians, and aspect radius across it.
 * An outline is scaled by `radius`, turned by `tilt` and moved to (x, y), and its aspect must be 1. */
typedef struct {
    double x, y, radius, aspect, tilt;
    const drift_outline *outline; /* or NULL */
} drift_body;

/* Each element of an outline counts as one of the solver's cylinders. With outlines, NULL options stand for a
 * tolerance of 1e-6, and 1e-8 is about the finest that can be reached. */
DRIFT_API drift_solver *drift_solver_bodies(const drift_body *bodies, size_t count,
                                            const drift_options *options, drift_error *error);
/* A unit cylinder at the origin, with Foppl's two vortices at rest behind it, this far from its centre. */
DRIFT_API drift_solver *drift_solver_wake(double distance, const drift_options *options, drift_error *error);
/* The solver's bodies, as drift_solver_bodies would take them; it owns their outlines. Returns how many there
 * are, and fills the array if its capacity is enough for all. */
DRIFT_API size_t drift_bodies(const drift_solver *solver, drift_body *bodies, size_t capacity);
/* The area of the fluid that travels with the bodies. It is no part of the drift area. */
DRIFT_API double drift_trapped_area(const drift_solver *solver);
/* Points round a body at t = 0, for drawing. The index after the last body's gives the edge of the trapped
 * fluid. Returns how many there are, and fills x and y if their capacity is enough for all. */
DRIFT_API size_t drift_wall(const drift_solver *solver, size_t body, double *x, double *y, size_t capacity);

/* ---- Any flow, in the plane, in space or on tracks, in the command's own words */

/* A key, and its value as it would be typed: {"angle", "45deg"}, {"cylinders", "school.csv"}. */
typedef struct {
    const char *key, *value;
} drift_setting;

/* The flow that the command would make from a settings file, which may be NULL, and these flags. Only the
 * keys that describe bodies and the method are taken. Tables and outlines are read by the command's readers.
 */
DRIFT_API drift_solver *drift_solver_settings(const char *file, const drift_setting *flags, size_t count,
                                              drift_error *error);
/* The same with bodies from memory in a table's place. The keys dx, dy and rotation act on them. */
DRIFT_API drift_solver *drift_solver_placed(const drift_body *bodies, size_t body_count,
                                            const drift_setting *flags, size_t count, drift_error *error);
/* The same with a table's text from memory, which is read as a file called `name` would be. With the flag
 * dimensions = 3 it is a table of spheres, and with the flag tracks, whose value is not used, one of tracks.
 */
DRIFT_API drift_solver *drift_solver_table(const char *name, const char *text, const drift_setting *flags,
                                           size_t count, drift_error *error);
/* Bodies that follow their own tracks. */
typedef struct {
    const double *places; /* [sample][body][coordinate]; NaN or infinite where a body is lost */
    size_t samples, bodies;
    int coordinates;     /* 2 or 3 */
    const double *times; /* of each sample; or NULL for the frames 0, 1, 2, ... */
    const double *radii; /* of each body; or NULL for the key radius */
} drift_track_array;
/* The flow of tracks from memory, which are copied. drift_measure computes with it. */
DRIFT_API drift_solver *drift_solver_tracks(const drift_track_array *tracks, const drift_setting *flags,
                                            size_t count, drift_error *error);
/* An outline from the file `name`, or from its text if that is not NULL. The flags may be curve, mirror,
 * columns, missing and frame. */
DRIFT_API drift_outline *drift_outline_settings(const char *name, const char *text,
                                                const drift_setting *flags, size_t count, drift_error *error);
/* The flow of the words that would follow a command's name: a settings file, flags, or both. Keys that are
 * for particular commands are taken too, and kept for drift_measure. */
DRIFT_API drift_solver *drift_solver_words(const char *const *words, size_t count, drift_error *error);
/* Whether a key describes the bodies or the method. */
DRIFT_API int drift_key_describes_flow(const char *key);
/* Of a solver from these functions, from index 0 until the key or the note is NULL: each such key that was
 * given, with a value that reads back exactly; and the notes that the command would print. The solver owns
 * the texts. */
DRIFT_API drift_setting drift_solver_setting(const drift_solver *solver, size_t index);
DRIFT_API const char *drift_solver_note(const drift_solver *solver, size_t index);
/* The numbers that a key was given, such as a settings file's `start`. Returns how many there are, and fills
 * the array if its capacity is enough for all. No later note says that this key is unused. */
DRIFT_API size_t drift_solver_numbers(drift_solver *solver, const char *key, double *numbers,
                                      size_t capacity);
/* The numbers that a value means for its key, such as {"y0", "linspace(1, 2, 5)"}; angles are in radians.
 * *count gets how many there are, and the array is filled if its capacity is enough for all. */
DRIFT_API drift_code drift_read_numbers(drift_setting given, double *numbers, size_t capacity, size_t *count,
                                        drift_error *error);

/* ---- Any measurement of any flow. The other functions that compute are for steady plane flows, and refuse a
 * solver of any other with DRIFT_ERROR_INPUT. */

/* What a command would print: its columns as named arrays, its status and its notes. */
typedef struct drift_record drift_record;

/* Makes the measurement of the command `name`, such as "area" or "displacement", with that command's flags.
 * Returns NULL on error; a record that is not done is no error. The caller frees it, and it needs the solver
 * no longer. The flags hold for this call alone. They may change the engine, the tolerance and the rule, but
 * not the bodies, the model or the digits; and an outline stays fitted for the solver's tolerance. */
DRIFT_API drift_record *drift_measure(drift_solver *solver, const char *name, const drift_setting *flags,
                                      size_t count, drift_error *error);
/* The names of the measurements of all flows, from index 0 until NULL. */
DRIFT_API const char *drift_measurement_name(size_t index);
/* A record with the name, the meaning, the type and the unit of each array that this measurement may give,
 * and no values. It computes nothing. */
DRIFT_API drift_record *drift_describe(const drift_solver *solver, const char *name, drift_error *error);
/* The table of keys, as a record whose arrays of words are name, form, help, default, commands and group. */
DRIFT_API drift_record *drift_keys(drift_error *error);

/* DRIFT_DONE where the command would exit with 0; else the worst status of its results. */
DRIFT_API drift_status drift_record_status(const drift_record *record);
/* The names of its arrays, in the command's order, and its notes: each from index 0 until NULL. */
DRIFT_API const char *drift_record_name(const drift_record *record, size_t index);
DRIFT_API const char *drift_record_note(const drift_record *record, size_t index);
/* These give NULL if it has no array of that name. The record owns all that they return. A status is its
 * drift_status, and an engine its drift_engine. `count` may be NULL. */
DRIFT_API const double *drift_record_array(const drift_record *record, const char *name, size_t *count);
DRIFT_API const char *drift_record_meaning(const drift_record *record, const char *name);
/* As in "cm^2", from the keys length-unit and time-unit or a file's header; "" for a number, or if not known.
 */
DRIFT_API const char *drift_record_unit(const drift_record *record, const char *name);
/* What the array runs over: "row" in a table, "body", the dimensions of a sweep, or "" for a single value. */
DRIFT_API const char *drift_record_dimension(const drift_record *record, const char *name);
/* "real", "whole", or "word" for a status or an engine. */
DRIFT_API const char *drift_record_type(const drift_record *record, const char *name);
/* The word for one of its values, or all the digits of one that has more than a double holds; else NULL. */
DRIFT_API const char *drift_record_text(const drift_record *record, const char *name, size_t index);
/* The bytes that one of its values takes in a sweep's file; 0 for a text. */
DRIFT_API int drift_record_stored_bytes(const drift_record *record, const char *name);
/* Of a sweep, what its file has as attributes; else NULL. The record owns them. */
DRIFT_API const drift_record *drift_record_attributes(const drift_record *record);
DRIFT_API void drift_record_free(drift_record *record);

/* ---- A sweep in memory, on threads, with no need of MPI or HDF5 */

/* What stands in memory for the file of `cylinders`, `spheres` or `tracks`. Start from zeros, and give a name
 * for messages and one of the other three. */
typedef struct {
    const char *name;
    const char *text; /* as for drift_solver_table */
    const drift_track_array *tracks;
    const drift_body *bodies; /* the keys radius, aspect and tilt replace a value that they all share */
    size_t body_count;
} drift_held;
typedef struct drift_sweep drift_sweep;

/* Reads and checks what the command `sweep` would, from a settings file, bodies in memory and flags. The
 * first two may be NULL, and none is needed afterwards. As in the command, `threads` is auto unless it is
 * given. */
DRIFT_API drift_sweep *drift_sweep_new(const char *file, const drift_held *held, const drift_setting *flags,
                                       size_t count, drift_error *error);
/* The notes on its input, from index 0 until NULL. */
DRIFT_API const char *drift_sweep_note(const drift_sweep *sweep, size_t index);
/* Computes every cell, to the same bits as the command. The record has an array for each dataset of the
 * command's file, whose dimension is a list such as "dy dx node", with the last running fastest. Its status
 * is the worst of the cells that do not overlap. One that would not fit in memory is refused. The watcher,
 * unless it is NULL, is called on this thread some 20 times a second; if it returns other than 0, the call
 * ends with DRIFT_ERROR_STOPPED. */
DRIFT_API drift_record *drift_sweep_run(drift_sweep *sweep, int (*watcher)(void *data), void *data,
                                        drift_error *error);
/* As drift_solver_count, for that watcher. */
DRIFT_API const char *drift_sweep_count(const drift_sweep *sweep, size_t *done, size_t *total);
DRIFT_API void drift_sweep_free(drift_sweep *sweep);

/* ---- Passages of finite length, in a steady plane flow. For these, DRIFT_ENGINE_AUTO is the fast engine. */

typedef struct {
    drift_status status; /* DRIFT_OVERLAP, with NaN, for a start inside a body */
    double x, y;
    double error; /* absolute */
} drift_shift;

/* How far the particles that are at (x[i], y[i]) at t = 0 have moved when the bodies have gone a distance,
 * which may be negative or infinite. The solver's tolerance is relative to the larger of a shift and the
 * smallest radius. */
DRIFT_API drift_code drift_displacement(drift_solver *solver, const double *x, const double *y, size_t count,
                                        double distance, drift_shift *shifts, drift_error *error);
/* The same with a distance for each particle. */
DRIFT_API drift_code drift_displacements(drift_solver *solver, const double *x, const double *y,
                                         const double *distances, size_t count, drift_shift *shifts,
                                         drift_error *error);

/* With Delta the displacement in a passage of length L: the integrals of |Delta|^2 and of |Delta|^4 over all
 * the fluid, each over L, and their absolute errors. */
typedef struct {
    drift_status status;
    drift_engine engine;
    double distance;
    double mixing, mixing_error;
    double fourth_moment, fourth_moment_error;
} drift_mixing_result;

/* For up to 1,000 distances from 0 to infinity, from one set of paths. The relative tolerance is this
 * function's own, and 0 stands for 1e-6. */
DRIFT_API drift_code drift_mixing(drift_solver *solver, const double *distances, size_t count,
                                  double tolerance, drift_mixing_result *results, drift_error *error);
/* A tracer's diffusivity among `density` such formations in a unit of area. *is_dilute, if given, says
 * whether they are far enough apart for that to hold. */
DRIFT_API drift_code drift_diffusivity(const drift_solver *solver, double mixing, double density,
                                       double *diffusivity, int *is_dilute, drift_error *error);
/* The probability density of that tracer's shift along any one direction, when each formation has gone a
 * distance. The tolerance is relative to the density's peak, and 0 stands for 1e-6. *bound gets the absolute
 * error that any of the values may have. */
DRIFT_API drift_code drift_distribution(drift_solver *solver, double distance, double density,
                                        double tolerance, const double *shifts, size_t count, double *pdf,
                                        double *bound, drift_status *status, drift_error *error);

/* ---- The field of a steady plane flow */

/* The laboratory velocity at t = 0, and the stream function of the bodies' frame: u, v, psi. It comes
 * from the MPFR field whatever the engine. A point inside a body is DRIFT_ERROR_INPUT. If the field has
 * not converged to the tolerance, the values are filled in but the call is DRIFT_ERROR_FAILED. */
DRIFT_API drift_code drift_velocity(drift_solver *solver, double x, double y, double values[3],
                                    drift_error *error);
/* The same at many points, and hundreds of times as fast, from the fast engine's field in doubles. A point
 * inside a body gets NaN. `psi` may be NULL. *inexact gets the number of velocities that may miss the
 * tolerance. */
DRIFT_API drift_code drift_velocities(drift_solver *solver, const double *x, const double *y, size_t count,
                                      double *u, double *v, double *psi, size_t *inexact, drift_error *error);
/* How many digits of a velocity are right: the solver's `digits`, unless the model falls short of them. */
DRIFT_API drift_code drift_velocity_digits(drift_solver *solver, int *digits, drift_error *error);
/* The velocity with that many digits, and a decimal point in any locale. With none it is DRIFT_ERROR_FAILED.
 */
#define DRIFT_TEXT_SIZE (DRIFT_MAX_DIGITS + 32)
DRIFT_API drift_code drift_velocity_text(drift_solver *solver, double x, double y,
                                         char text[3][DRIFT_TEXT_SIZE], drift_error *error);

/* The Schottky-Klein prime function of the unit disc less some circular holes, in double precision.
 * A complex number is {re, im}. Arguments must lie outside the holes and their reflections in the unit
 * circle. */
typedef enum { DRIFT_PRIME_PRODUCT, DRIFT_PRIME_LAURENT } drift_prime_method;
/* omega(zeta, gamma). *accuracy, if given, gets an estimate of the relative error; without it, an error
 * above 1e-12 is DRIFT_ERROR_FAILED. */
DRIFT_API drift_code drift_prime(const drift_cylinder *holes, size_t count, drift_prime_method method,
                                 const double zeta[2], const double gamma[2], double omega[2],
                                 double *accuracy, drift_error *error);
/* The derivative of log omega(zeta, gamma) in gamma, by the Fourier-Laurent method. */
DRIFT_API drift_code drift_prime_log_derivative(const drift_cylinder *holes, size_t count,
                                                const double zeta[2], const double gamma[2],
                                                double derivative[2], double *accuracy, drift_error *error);

#ifdef __cplusplus
}
#endif
#endif
