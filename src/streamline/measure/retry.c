#include "streamline/measure/retry.h"

attempt attempt_first(flow *f, drift_engine engine, const retry_policy *policy) {
    flow_set_fineness(f, policy->first_fineness);
    return (attempt){f, policy, NO_REMEDY, engine, 1};
}

/* Whether the policy has that remedy, and it is yet to come. */
static bool is_left(const attempt *a, remedy next) {
    return a->policy->remedies & next && a->remedy < next;
}

bool attempt_next(attempt *a) {
    flow *f = a->flow;
    if (is_left(a, TIGHTER_PATHS)) {
        a->remedy = TIGHTER_PATHS;
    } else if ((is_left(a, FINER_FIELD) || a->remedy == FINER_FIELD) &&
               flow_has_finer_field(f, a->policy->finest_fit)) {
        a->remedy = FINER_FIELD;
        flow_set_fineness(f, f->fineness + 1);
    } else if (is_left(a, MPFR_ENGINE) && a->engine == DRIFT_ENGINE_FAST && f->gains_from_mpfr) {
        a->remedy = MPFR_ENGINE;
        a->engine = DRIFT_ENGINE_CVODE;
    } else if (is_left(a, TIGHTER_MPFR_PATHS) && a->remedy == MPFR_ENGINE) {
        a->remedy = TIGHTER_MPFR_PATHS;
    } else {
        return false;
    }
    a->tightening = a->remedy == MPFR_ENGINE ? 1 : a->policy->tightening;
    return true;
}
