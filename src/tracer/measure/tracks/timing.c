#include "tracer/measure/tracks/timing.h"

#include "tracer/flow/tracks/kind.h"

static double within_record(const motion *m, double time) {
    return fmin(fmax(time, m->first), m->last);
}

double timing_own(const motion *m, double time) {
    return within_record(m, time - m->epoch);
}

/* A sum such as 0.1 + 0.2 may pass the time that was meant by this much. */
static double rounding_of(const motion *m) {
    return 8 * DBL_EPSILON * (fabs(m->epoch) + fmax(fabs(m->first), fabs(m->last)));
}

/* A body is not to appear or vanish within a window by rounding alone. */
static double at_track_end(const motion *m, double time) {
    double rounding = rounding_of(m);
    for (const track *t = m->record.tracks; t < m->record.tracks + m->record.count; t++) {
        if (fabs(time - track_first(m, t)) <= rounding) return track_first(m, t);
        if (fabs(time - track_last(m, t)) <= rounding) return track_last(m, t);
    }
    return within_record(m, time);
}

double timing_start(const motion *m, const settings *s) {
    return at_track_end(m, settings_number(s, "start") - m->epoch);
}

window timing_window(const motion *m, const settings *s, double duration) {
    double start = timing_start(m, s);
    return (window){start, fabs(duration) > 2 * rounding_of(m) ? at_track_end(m, start + duration)
                                                               : within_record(m, start + duration)};
}

/* A time in the motion's own terms. */
static bool is_outside(const motion *m, double time) {
    return !(fabs(time - within_record(m, time)) <= rounding_of(m));
}

static drift_code refuse_time(const settings *s, const char *name, const motion *m, const char *what,
                              double time, drift_error *error) {
    error_set(error, DRIFT_ERROR_INPUT, "%s t = %s, outside the record, which runs from %s to %s", what,
              number_show(time).text, number_show(m->epoch + m->first).text,
              number_show(m->epoch + m->last).text);
    return settings_blame(s, name, error);
}

static drift_code check_list(const settings *s, const char *name, const motion *m, drift_error *error) {
    number_list times = settings_list(s, name);
    for (size_t i = 0; i < times.count; i++)
        if (is_outside(m, times.values[i] - m->epoch))
            return refuse_time(s, name, m, "this has", times.values[i], error);
    return DRIFT_OK;
}

drift_code timing_check_times(const settings *s, const flow_input *input, drift_error *error) {
    return check_list(s, "times", input_motion(input), error);
}

drift_code timing_settle_start(settings *s, const flow_input *input, drift_error *error) {
    const motion *m = input_motion(input);
    if (settings_given(s, "start")) return check_list(s, "start", m, error);
    number_list durations = settings_list(s, "duration");
    bool any_forwards = false, any_backwards = false;
    for (size_t k = 0; k < durations.count; k++) {
        any_forwards |= durations.values[k] > 0;
        any_backwards |= durations.values[k] < 0;
    }
    settings_settle(s, "start", m->epoch + (any_backwards && !any_forwards ? m->last : m->first));
    return DRIFT_OK;
}

drift_code timing_settle_durations(settings *s, const flow_input *input, drift_error *error) {
    const motion *m = input_motion(input);
    TRY(timing_settle_start(s, input, error));
    number_list starts = settings_list(s, "start");
    double extremes[] = {settings_number(s, "start"), settings_number(s, "start")};
    if (!settings_given(s, "duration")) {
        if (starts.count > 1)
            return BAD_INPUT(error, "a sweep over start needs --duration, the length of each window");
        number_text rest = number_show(m->last - timing_own(m, extremes[0]));
        return settings_take(s, (drift_setting){"duration", rest.text}, &(setting *){0}, error);
    }
    for (size_t i = 0; i < starts.count; i++) {
        extremes[0] = fmin(extremes[0], starts.values[i]);
        extremes[1] = fmax(extremes[1], starts.values[i]);
    }
    number_list durations = settings_list(s, "duration");
    for (size_t k = 0; k < durations.count; k++) {
        double duration = durations.values[k], start = extremes[duration > 0];
        if (!is_outside(m, start - m->epoch + duration)) continue;
        char what[80];
        format_text(what, sizeof what, "from start = %s this ends at", number_show(start).text);
        return refuse_time(s, "duration", m, what, start + duration, error);
    }
    return DRIFT_OK;
}
