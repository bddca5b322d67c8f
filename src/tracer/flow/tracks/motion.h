/* Bodies that follow their tracks. Each track is the not-a-knot cubic spline through its samples.
 *
 * Times are measured from the `epoch` and places from the `origin`, unless they are said to be the user's, so
 * that a clock's time or a map's coordinates cost no digits. */
#ifndef DRIFT_TRACER_FLOW_TRACKS_MOTION_H
#define DRIFT_TRACER_FLOW_TRACKS_MOTION_H

#include "input/tracks/record.h"
#include "numerics/spline.h"

typedef struct {
    track_record record;
    vector3 *slopes; /* the velocity at each sample */
    double epoch;
    vector3 origin;
    double first, last; /* of all its times */
    double extent;      /* the greatest size of any coordinate */
} motion;

/* A span of time, in either order. */
typedef struct {
    double from, to;
} window;

/* For a motion that has only its record. */
drift_code motion_fit(motion *m, drift_error *error);

/* The pieces that range much further than the samples round them are apart, as a spline does where the steps
 * in time are very uneven. */
typedef struct {
    size_t count;
    const track *track;  /* of the widest */
    size_t sample;       /* at which that begins */
    double range, chord; /* its own, and the longest between those samples */
} swings;

/* Those within the body's radius do not count. `radius` is for the tracks that have none. */
swings motion_find_swings(const motion *m, double radius);

static inline double track_first(const motion *m, const track *t) {
    return m->record.times[t->first];
}

static inline double track_last(const motion *m, const track *t) {
    return m->record.times[t->first + t->count - 1];
}

static inline bool track_is_present(const motion *m, const track *t, double time) {
    return time >= track_first(m, t) && time <= track_last(m, t);
}

/* Cuts a window to the time in which the body is there. False if that leaves no time. */
bool track_clip(const motion *m, const track *t, window *w);
/* At a time at which it is present. */
vector3 track_place(const motion *m, const track *t, double time);
vector3 track_velocity(const motion *m, const track *t, double time);
/* The length of its path in a window. */
double track_length(const motion *m, const track *t, window w);

/* Goes through a track's cubic pieces, in a window that is clipped to it. */
typedef struct {
    const motion *motion;
    window left;   /* of the time that is still to go */
    size_t sample; /* the earlier of the two between which the next piece lies */
} piece_cursor;

piece_cursor track_pieces(const motion *m, const track *t, window w);
/* The time at which the next piece ends. */
double cursor_next_time(const piece_cursor *c);
/* Takes the next piece, but only up to a time that is not beyond its end. Its theta runs with the window. */
cubic cursor_take_until(piece_cursor *c, double time);
/* Takes the whole of the next piece, if there is one. */
bool cursor_take(piece_cursor *c, cubic *piece);

#endif
