/* Orbits are named by where they cross the line from an eddy's centre (s = 0) to its rim (s = 1). The area
 * between two is T times the flux between them, and T grows like -log(1 - s), so the panels in s shrink
 * towards the rim. */
#include "streamline/measure/passage/eddies.h"

#include "streamline/path/dense/window.h"
#include "streamline/path/path.h"
#include "streamline/path/simd/kernel.h"

#include <stdlib.h>
#include <string.h>

#define NODES 12         /* orbits in a panel, at Chebyshev's points */
#define EVEN_PANELS 3    /* each a quarter of the line. Each later one is half of what is left. */
#define PANELS 22        /* the fluid beyond the last is given to its outermost orbit */
#define PHASES 256       /* places on an orbit, at equal times */
#define STENCIL 8        /* of those, from which one between them is interpolated */
#define MAX_STRIDES 4000 /* in the search for a period */
#define STRIDE 0.3 /* of the distance from the centre, or of the time that the rim takes to turn a radian */
#define PATH_SHARE 1e-4   /* of the tolerance, for each of an orbit's steps */
#define ORBITS_AT_FIRST 6 /* Gaussian rules in a panel, at a resolution of 1 */
#define MAX_RESOLUTION 1024

/* All three are smooth in s, also at the centre. */
typedef struct {
    double period;
    double density;      /* d(area) / ds */
    cplx places[PHASES]; /* from the centre */
} orbit;

typedef struct {
    double accuracy;
    int32_t panel, engine;
} orbit_request;

typedef struct {
    orbit orbits[NODES];
    double error; /* the integral over the panel of how far the orbits fail to close, or to be interpolated */
} orbit_panel;

struct eddy_table {
    const flow *flow;
    double path_error;
    orbit_panel panels[PANELS];
};

static double panel_start(int panel) {
    return panel <= EVEN_PANELS ? panel / 4.0 : 1 - ldexp(0.25, EVEN_PANELS - panel);
}

static double node_place(int i) {
    return (1 - cos(PI * (i + 0.5) / NODES)) / 2;
}

/* ---- Following the orbits of one panel */

typedef struct {
    flow *flow;
    double accuracy;
    const double_field *field;
    cplx starts[NODES], now[NODES]; /* from the centre */
} orbit_integrator;

/* In the bodies' frame, with the laboratory's directions. */
static cplx velocity_at(const orbit_integrator *m, cplx from_centre) {
    const flow *f = m->flow;
    frame_point point = arrangement_to_frame(&f->shape, f->eddies.centre + from_centre);
    return conj(kernel_choose()->sample(f, m->field, point).lab_velocity * f->shape.turn) - 1;
}

static drift_code advance(orbit_integrator *m, const double times[NODES], drift_error *error) {
    shift_request requests[NODES];
    shift_result results[NODES];
    int moving[NODES];
    size_t count = 0;
    for (int i = 0; i < NODES; i++) {
        if (times[i] == 0 || !isfinite(times[i] + norm(m->now[i]))) continue;
        moving[count] = i;
        requests[count++] =
            shift_request_at(m->flow, m->flow->eddies.centre + m->now[i], times[i], m->accuracy);
    }
    if (count) TRY(paths_displace(m->flow, requests, count, results, error));
    for (size_t k = 0; k < count; k++) m->now[moving[k]] += results[k].shift - times[moving[k]];
    return DRIFT_OK;
}

/* Strides on until each particle has gone round the centre, and then returns it to its start by Newton's
 * method. */
static drift_code find_periods(orbit_integrator *m, orbit *orbits, drift_error *error) {
    const eddy_set *eddies = &m->flow->eddies;
    cplx line = eddies->rim - eddies->centre;
    double longest = STRIDE * cabs(line) / cabs(velocity_at(m, line)), angles[NODES] = {0}, times[NODES];
    bool going = true;
    for (int stride = 0; going && stride < MAX_STRIDES; stride++) {
        cplx before[NODES];
        for (int i = 0; i < NODES; i++) {
            before[i] = m->now[i];
            double time = fmin(longest, STRIDE * cabs(m->now[i]) / cabs(velocity_at(m, m->now[i])));
            orbits[i].period += times[i] = fabs(angles[i]) < 2 * PI ? time : 0;
        }
        TRY(advance(m, times, error));
        going = false;
        for (int i = 0; i < NODES; i++)
            going |= fabs(angles[i] += carg(m->now[i] * conj(before[i]))) < 2 * PI;
    }
    for (int pass = 0; pass < 6; pass++) {
        for (int i = 0; i < NODES; i++) {
            times[i] = -cimag(m->now[i] * conj(line)) / cimag(velocity_at(m, m->now[i]) * conj(line));
            orbits[i].period += going ? NAN : times[i];
        }
        TRY(advance(m, times, error));
    }
    return DRIFT_OK;
}

/* The error of the interpolation across a panel is about the first Chebyshev coefficient that it lacks. The
 * rim is at least a panel's width away, so that is at most 1 / (3 + sqrt 8) of the last one that it has. This
 * is the sum of those of the density and of the places, as an area for each unit of s. */
static double interpolation_error(const orbit *orbits, double size) {
    double density = 0, places = 0, last_polynomial[NODES];
    for (int i = 0; i < NODES; i++) {
        last_polynomial[i] = cos(PI * (NODES - 1) * (i + 0.5) / NODES);
        density += last_polynomial[i] * orbits[i].density;
    }
    for (int phase = 0; phase < PHASES; phase++) {
        cplx place = 0;
        for (int i = 0; i < NODES; i++) place += last_polynomial[i] * orbits[i].places[phase];
        places += cabs(place) / size / PHASES;
    }
    return (fabs(density) + places * orbits[NODES / 2].density) * 2 / NODES / (3 + sqrt(8));
}

static drift_code follow_panel(orbit_integrator *m, int panel, orbit_panel *result, drift_error *error) {
    orbit *orbits = result->orbits;
    memset(result, 0, sizeof *result);
    const eddy_set *eddies = &m->flow->eddies;
    cplx line = eddies->rim - eddies->centre;
    double from = panel_start(panel), width = panel_start(panel + 1) - from, times[NODES];
    for (int i = 0; i < NODES; i++) m->now[i] = m->starts[i] = line * (from + width * node_place(i));
    TRY(find_periods(m, orbits, error));
    for (int i = 0; i < NODES; i++) {
        m->now[i] = m->starts[i];
        times[i] = orbits[i].period / PHASES;
        orbits[i].density =
            eddies->count * orbits[i].period * fabs(cimag(velocity_at(m, m->starts[i]) * conj(line)));
    }
    for (int phase = 0; phase < PHASES; phase++) {
        for (int i = 0; i < NODES; i++) orbits[i].places[phase] = m->now[i];
        TRY(advance(m, times, error));
    }
    for (int i = 0; i < NODES; i++)
        result->error += cabs(m->now[i] - m->starts[i]) / cabs(line) * orbits[i].density * width / NODES;
    result->error += interpolation_error(orbits, cabs(line)) * width;
    return DRIFT_OK;
}

drift_code follow_orbits(const measure_job *job, const void *batch, size_t count, void *results,
                         drift_error *error) {
    const orbit_request *requests = batch;
    for (size_t i = 0; i < count; i++) {
        orbit_integrator m = {job->flow, .accuracy = requests[i].accuracy};
        TRY(flow_choose(m.flow, (drift_engine)requests[i].engine, FINENESS_OF_PARTICLES, error));
        TRY(flow_double_field(m.flow, &m.field, error));
        TRY(follow_panel(&m, requests[i].panel, (orbit_panel *)results + i, error));
    }
    return DRIFT_OK;
}

drift_code eddies_follow(const measure_job *job, double tolerance, eddy_table **result, drift_error *error) {
    const flow *f = job->flow;
    if (!f->eddies.count) return DRIFT_OK;
    eddy_table *table = *result = calloc(1, sizeof *table);
    if (!table) return NO_MEMORY(error);
    table->flow = f;
    double accuracy = fmin(PATH_SHARE * tolerance, 1e-10) * fmin(1, cabs(f->eddies.rim - f->eddies.centre));
    orbit_request requests[PANELS];
    for (int panel = 0; panel < PANELS; panel++)
        requests[panel] = (orbit_request){accuracy, panel, (int32_t)job_engine(job)};
    TRY(job_run(job,
                &(request_batch){follow_orbits, sizeof *requests, sizeof(orbit_panel), 1, requests,
                                 table->panels, PANELS},
                error));
    for (int panel = 0; panel < PANELS; panel++)
        table->path_error += table->panels[panel].error / f->eddies.area;
    return DRIFT_OK;
}

double eddies_path_error(const eddy_table *table) {
    return table->path_error;
}

/* ---- Sampling them */

/* Lagrange's weights at x, for points at nodes[]. */
static void lagrange(const double *nodes, int count, double x, double *weights) {
    for (int i = 0; i < count; i++) {
        double above = 1, below = 1;
        for (int j = 0; j < count; j++) {
            above *= j == i ? 1 : x - nodes[j];
            below *= j == i ? 1 : nodes[i] - nodes[j];
        }
        weights[i] = above / below;
    }
}

static void interpolate(const orbit *known, const double *nodes, double x, orbit *found) {
    double weights[NODES];
    lagrange(nodes, NODES, x, weights);
    *found = (orbit){0};
    for (int i = 0; i < NODES; i++) {
        found->period += weights[i] * known[i].period;
        found->density += weights[i] * known[i].density;
        for (int phase = 0; phase < PHASES; phase++)
            found->places[phase] += weights[i] * known[i].places[phase];
    }
}

static void sample_orbit(const orbit *o, double distance, double area, eddy_sink *sink, void *data) {
    static const double stencil[STENCIL] = {-3, -2, -1, 0, 1, 2, 3, 4};
    double ahead = fmod(distance / o->period, 1) * PHASES, whole = floor(ahead), weights[STENCIL];
    if (!(ahead >= 0)) whole = 0; /* the weights are then NaN */
    lagrange(stencil, STENCIL, ahead - whole, weights);
    for (int phase = 0; phase < PHASES; phase++) {
        cplx shift = 0;
        for (int k = 0; k < STENCIL; k++)
            shift += weights[k] *
                     (o->places[(phase + (int)whole + (int)stencil[k] + PHASES) % PHASES] - o->places[phase]);
        sink(data, area / PHASES, norm(distance + shift));
    }
}

drift_code eddies_sample(const eddy_table *table, double distance, double resolution, eddy_sink *sink,
                         void *data, drift_error *error) {
    double nodes[NODES], left = table->flow->eddies.area;
    for (int i = 0; i < NODES; i++) nodes[i] = node_place(i);
    for (int panel = 0; panel < PANELS; panel++) {
        double width = panel_start(panel + 1) - panel_start(panel);
        int parts = (int)ceil(ORBITS_AT_FIRST * resolution * sqrt(4 * width));
        for (int i = 0; i < parts * GAUSS_POINTS; i++) {
            if (i % GAUSS_POINTS == 0 && watch_stop(table->flow->watch)) return STOPPED(error);
            orbit o;
            int part = i / GAUSS_POINTS;
            interpolate(table->panels[panel].orbits, nodes, (part + gauss_nodes[i % GAUSS_POINTS]) / parts,
                        &o);
            double area = o.density * width * gauss_weights[i % GAUSS_POINTS] / parts;
            sample_orbit(&o, distance, area, sink, data);
            left -= area;
        }
    }
    sample_orbit(&table->panels[PANELS - 1].orbits[NODES - 1], distance, fmax(left, 0), sink, data);
    return DRIFT_OK;
}

static void add_moments(void *data, double area, double shift_squared) {
    double *sums = data;
    sums[0] += area * shift_squared;
    sums[1] += area * shift_squared * shift_squared;
}

/* Near the centre the orbits turn ever faster, so Delta swings ever faster in s. The samples are doubled
 * until two doublings in a row have changed nothing that counts. */
drift_code eddies_integrate(const eddy_table *table, double distance, double tolerance, eddy_moments *result,
                            drift_error *error) {
    *result = (eddy_moments){0};
    double changes[2] = {INFINITY, INFINITY};
    for (int resolution = 1; resolution <= MAX_RESOLUTION && fmax(changes[0], changes[1]) > tolerance;
         resolution *= 2) {
        double sums[2] = {0};
        TRY(eddies_sample(table, distance, resolution, add_moments, sums, error));
        changes[1] = changes[0];
        changes[0] = 0;
        for (int k = 0; k < 2; k++) {
            changes[0] = fmax(changes[0], fabs(1 - result->values[k] * distance / sums[k]));
            result->values[k] = sums[k] / distance;
        }
    }
    for (int k = 0; k < 2; k++)
        result->errors[k] =
            result->values[k] * (fmax(changes[0], changes[1]) + 2 * (k + 1) * table->path_error);
    return DRIFT_OK;
}
