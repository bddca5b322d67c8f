#include "tracer/measure/passage/samples.h"

#include "tracer/flow/gaps.h"
#include "tracer/measure/particle.h"

#include <stdlib.h>

#define PATHS_AT_ONCE 128
#define SHORTEST_DISTANCE 1e-30
#define LONGEST_ORBIT 1e6
/* A passage that is shorter than this part of a step is the velocity times its length, since a difference of
 * two displacements would cancel. */
#define SHORT_PASSAGE 1e-5
#define TAIL_FROM 3 /* in units of the latest time at which a step ends, or of the distance */

drift_code samples_check_distances(const settings *s, drift_error *error) {
    number_list distances = settings_list(s, "distance");
    for (const double *L = distances.values; L < distances.values + distances.count; L++)
        if (*L > 0 && *L < SHORTEST_DISTANCE)
            return BAD_INPUT(error, "distance = %s is below the limit of %g", number_show(*L).text,
                             SHORTEST_DISTANCE);
    return DRIFT_OK;
}

/* ---- Following */

static path_request request_for(const space_flow *f, const parcel *p, double longest) {
    if (p->type == PARCEL_PATH) return whole_path(f, p->place.y, p->place.z, p->digits);
    path_request r = path_from(f, p->place, p->type == PARCEL_ORBIT ? LONGEST_ORBIT : longest, p->digits);
    r.closing_normal = p->normal;
    if (p->type == PARCEL_ORBIT) r.max_steps = whole_path(f, 0, 0, p->digits).max_steps;
    return r;
}

drift_code parcels_follow(const measure_job *job, const parcel *parcels, size_t stride, size_t count,
                          double longest, path_visitor *visit, void *data, drift_error *error) {
    path_context context;
    path_request requests[PATHS_AT_ONCE];
    path_result results[PATHS_AT_ONCE];
    trajectory trajectories[PATHS_AT_ONCE] = {0};
    const parcel *each[PATHS_AT_ONCE];
    TRY(context_for(job, parcels->digits, &context, error));
    drift_code code = DRIFT_OK;
    for (size_t first = 0; first < count && !code; first += PATHS_AT_ONCE) {
        size_t some = count - first < PATHS_AT_ONCE ? count - first : PATHS_AT_ONCE;
        for (size_t i = 0; i < some; i++) {
            each[i] = (const parcel *)((const char *)parcels + (first + i) * stride);
            requests[i] = request_for(job->flow, each[i], longest);
        }
        code = tracer_follow(&context, requests, some, results, isinf(longest) ? NULL : trajectories, error);
        for (size_t i = 0; i < some && !code; i++) {
            const trajectory *t =
                isnan(results[i].energy) || !trajectories[i].count ? NULL : &trajectories[i];
            double period = t && each[i]->type == PARCEL_ORBIT
                                ? trajectory_crossing(t, t->count - 1, each[i]->normal, 1, 0)
                                : 0;
            visit(data, first + i, &(parcel_path){job->flow, each[i], t, period, &results[i]});
            if (watch_stop(job->watch)) code = STOPPED(error);
        }
    }
    for (size_t i = 0; i < PATHS_AT_ONCE; i++) trajectory_clear(&trajectories[i]);
    return code;
}

/* ---- Sampling. Each span of tau lies within one piece of the path, and so does the same span moved on by L.
 */

/* Gauss and Legendre's rule of five points. */
static const double nodes[] = {0.04691007703066800, 0.23076534494715845, 0.5, 0.76923465505284155,
                               0.95308992296933200},
                    weights[] = {0.11846344252809454, 0.23931433524968323, 0.28444444444444444,
                                 0.23931433524968323, 0.11846344252809454};

typedef struct {
    const parcel_path *path;
    const sample_sink *sink;
    /* For the span in hand, Delta = D(tau + lead) - D(tau) + laps x, up to its sign. An orbit's whole periods
     * are the laps. The lead is negative where tau is the time at the passage's end. */
    double lead, laps;
    const path_piece *first, *second;
    bool is_short;
} sampler;

static double squared_shift(const sampler *s, double tau, double *share) {
    const parcel_path *path = s->path;
    double stretch = path->trajectory->stretch;
    vector3 start = piece_shift(s->first, stretch, tau);
    vector3 shift = s->is_short ? scale3(s->lead, piece_velocity(s->first, stretch, tau + s->lead / 2))
                                : subtract3(piece_shift(s->second, stretch, tau + s->lead), start);
    shift.x += s->laps;
    *share = 1;
    if (path->flow->window_count) {
        bool backwards = s->lead < 0;
        if (backwards) start = piece_shift(s->second, stretch, tau + s->lead);
        start.x -= backwards ? tau + s->lead : tau;
        *share -=
            gaps_window(path->flow->windows, path->flow->window_count, add3(path->parcel->place, start));
    }
    return dot3(shift, shift);
}

/* tau runs from `from` to `to`, or for a tail is `from` / t for t from 1 to 0. */
static double tau_at(double from, double to, double t, double *rate) {
    *rate = isinf(to) ? fabs(from) / (t * t) : to - from;
    return isinf(to) ? from / t : from + t * (to - from);
}

static int parts_needed(const sampler *s, double from, double to) {
    double phase = 0, before = 0, spare;
    for (size_t i = 0; i < COUNT(nodes) && s->sink->resolving; i++) {
        double size = sqrt(squared_shift(s, tau_at(from, to, nodes[i], &spare), &spare));
        if (i && size != before) phase += spectrum_phase(s->sink->resolving, before, size);
        before = size;
    }
    return s->sink->resolving ? 1 + (int)fmin(phase / s->sink->phase_step, 1e4) : 1;
}

static void sample_span(sampler *s, double from, double to) {
    s->is_short =
        fabs(s->lead) < SHORT_PASSAGE * fmin(fabs(to - from), s->path->flow->thickness + fabs(from));
    int parts = parts_needed(s, from, to) * (isinf(to) ? 2 : 1);
    for (int k = 0; k < parts; k++)
        for (size_t i = 0; i < COUNT(nodes); i++) {
            double rate, share,
                value = squared_shift(s, tau_at(from, to, (k + nodes[i]) / parts, &rate), &share);
            s->sink->take(s->sink->data, share * rate * weights[i] / parts, value);
        }
}

/* Moves `piece` on to the first that starts after a time, and returns when it starts. Times are less the
 * lead. */
static double next_joint(const trajectory *t, size_t *piece, double lead, double after) {
    while (*piece < t->count && trajectory_time(t, *piece) - lead <= after) ++*piece;
    return *piece < t->count ? trajectory_time(t, *piece) - lead : INFINITY;
}

/* Far from the bodies one piece covers many times the distance to them, so spans there are kept to a part of
 * that distance. The rule's error falls like the tenth power of that part, which is set so that it falls with
 * the digits.
 */
static void sample_between(sampler *s, double from, double to) {
    const trajectory *t = s->path->trajectory;
    double part = t->stretch > 0 ? fmin(2 * pow(10, -s->path->parcel->digits / 10.0), 0.5) : INFINITY;
    size_t first = 0, second = 0;
    while (from < to) {
        double nearest = fmax(fmin(fabs(from), fabs(from + s->lead)), t->stretch + DBL_MIN);
        double next = fmin(fmin(next_joint(t, &first, 0, from), next_joint(t, &second, s->lead, from)), to);
        next = fmax(fmin(next, from + part * nearest), nextafter(from, to));
        s->first = &t->pieces[first ? first - 1 : 0];
        s->second = &t->pieces[second ? second - 1 : 0];
        sample_span(s, from, next);
        from = next;
    }
}

void parcel_sample(const parcel_path *path, double distance, const sample_sink *sink) {
    const trajectory *t = path->trajectory;
    sampler s = {path, sink, .lead = distance};
    if (path->parcel->type == PARCEL_PLACE) {
        vector3 shift = trajectory_shift(t, trajectory_time(t, 0) + distance);
        sink->take(sink->data, 1, dot3(shift, shift));
    } else if (path->parcel->type == PARCEL_ORBIT) {
        double rest = s.lead = fmod(distance, path->period);
        s.laps = distance - rest;
        sample_between(&s, 0, path->period - rest);
        s.lead -= path->period;
        s.laps += path->period;
        sample_between(&s, path->period - rest, path->period);
    } else {
        /* Each half is sampled in the time of the end that is nearer the bodies, which keeps its digits. */
        double far = TAIL_FROM * fmax(fmax(-trajectory_time(t, 1), trajectory_time(t, t->count - 1)),
                                      fmax(distance, t->stretch));
        sample_between(&s, -distance / 2, far);
        s.first = s.second = &t->pieces[t->count - 1];
        sample_span(&s, far, INFINITY);
        s.lead = -distance;
        s.first = s.second = t->pieces;
        sample_span(&s, -far, -INFINITY);
        sample_between(&s, -far, distance / 2);
    }
}
