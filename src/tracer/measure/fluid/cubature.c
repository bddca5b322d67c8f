#include "tracer/measure/fluid/cubature.h"

#include "tracer/measure/particle.h"

#include <stdlib.h>
#include <string.h>

#define PATHS_SHARE 0.1 /* of the tolerance, for a step of the first paths */
#define MORE_DIGITS 5   /* that a panel's paths may get */
#define LEFT_SHARE 0.6  /* of the budget, that the panels which a round leaves alone may have */
/* A rule is raised by ORDER_STEP places up to HIGHEST_ORDER, which is 16 points. Its panel is then split, and
 * each half has a rule that is as much lower. */
#define ORDER_STEP 2
#define HIGHEST_ORDER 4
#define MAX_GAIN 30        /* by which one round tries to lower the error */
#define SINGULAR_SPLIT 0.2 /* of a panel that begins at a logarithm */
#define NARROWEST 1e-9     /* of a panel, in its region's coordinates */
/* No round starts after so many paths, plus so many times the first round's. */
#define MAX_PATHS 300000
#define MAX_ROUNDS_WORTH 12

/* What would most help a panel: along an axis, a finer rule; or else more digits. */
enum { MORE_ACCURATE = 3, NO_REMEDY };

typedef struct {
    size_t panel;
    int remedy;
    double gain; /* the panel's error that remedies can remove, over its budget */
} candidate;

static const panel_sum *sums_of(const cubature *c, size_t k) {
    return c->sums + k * c->what.components;
}

/* The errors that a remedy can remove from a panel. Errors of smooth integrands have a common sign, and are
 * added. Ridges of the drift cross few panels, and fall at random among their nodes, so rough errors are
 * added in their squares; a panel's part of that sum is its part of those squares. */
static double error_of(const panel_sum *sum, const integral *total, int remedy) {
    if (remedy == MORE_ACCURATE) return sum->path_error;
    double rough = sum->rough_errors[remedy];
    return sum->rule_errors[remedy] + (rough > 0 ? rough * (rough / total->rough_error) : 0);
}

/* A wall that leaks changes the integrals by about the same part. */
static drift_code add_up(cubature *c, drift_error *error) {
    c->shortfall = 0;
    c->short_digits = MAX_PATH_DIGITS;
    for (const panel *p = c->panels.items; p < c->panels.items + c->panels.count; p++) {
        const solved_field *field;
        TRY(space_flow_field(c->job->flow, field_digits(p->digits), &field, error));
        double shortfall = field_shortfall(field, field_digits(p->digits));
        c->shortfall = fmax(c->shortfall, shortfall);
        if (shortfall > 0 && p->digits < c->short_digits) c->short_digits = p->digits;
    }
    for (size_t i = 0; i < c->what.components; i++) {
        integral *total = &c->totals[i];
        *total = (integral){0};
        for (size_t k = 0; k < c->panels.count; k++) {
            const panel_sum *sum = &sums_of(c, k)[i];
            total->value += sum->value;
            for (int axis = 0; axis < 3; axis++)
                total->rough_error = hypot(total->rough_error, sum->rough_errors[axis]);
        }
        for (size_t k = 0; k < c->panels.count; k++)
            for (int remedy = 0; remedy < NO_REMEDY; remedy++)
                total->error += error_of(&sums_of(c, k)[i], total, remedy);
        total->error += (c->shortfall + 8 * DBL_EPSILON) * total->value;
    }
    return DRIFT_OK;
}

/* Of the panels from `first` on. */
static drift_code sum_panels(cubature *c, size_t first, drift_error *error) {
    size_t components = c->what.components;
    if (!RESERVE(c->sums, c->sums_capacity, c->panels.count * components)) return NO_MEMORY(error);
    TRY(panels_sum(c->job, &c->what, c->panels.items + first, c->panels.count - first,
                   c->sums + first * components, &c->tally, error));
    return add_up(c, error);
}

static int more_digits(int digits, int more) {
    return digits + more < MAX_PATH_DIGITS ? digits + more : MAX_PATH_DIGITS - 1; /* a check has one more */
}

/* Cuts off the low part of a panel along an axis, and returns the rest. */
static panel split(panel *p, int axis) {
    double part = panel_is_singular(p, axis) ? SINGULAR_SPLIT : 0.5;
    if (p->orders[axis] >= ORDER_STEP) p->orders[axis] -= ORDER_STEP;
    panel upper = *p;
    p->high[axis] = upper.low[axis] = p->low[axis] + part * (p->high[axis] - p->low[axis]);
    return upper;
}

/* Splits each panel that has a singular point some times, with more accurate paths as they get closer to the
 * wall. */
static drift_code grade_panels(cubature *c, int levels, drift_error *error) {
    for (size_t k = 0, count = c->panels.count; k < count; k++) {
        panel inner = c->panels.items[k];
        for (int level = 0; level < levels && panel_is_singular(&inner, 0); level++) {
            inner.orders[0] = c->panels.items[k].orders[0];
            TRY(panels_add(&c->panels, split(&inner, 0), error));
            inner.digits = more_digits(inner.digits, 1);
        }
        c->panels.items[k] = inner;
    }
    return DRIFT_OK;
}

static drift_code begin(cubature *c, double tolerance, drift_error *error) {
    c->first_digits = more_digits(digits_for(PATHS_SHARE * tolerance), 0);
    int levels = c->is_peaked ? (c->first_digits < 7 ? c->first_digits - 4 : 3) : 0; /* by trial */
    if (!(c->totals = calloc(c->what.components, sizeof *c->totals))) return NO_MEMORY(error);
    TRY(regions_find(c->job, more_digits(c->first_digits, 1 + levels), c->with_gaps, &c->regions, error));
    for (size_t k = 0; k < c->regions.count; k++)
        TRY(panels_lay(c->job->flow, &c->regions.items[k], c->first_digits, c->outer_scale, &c->panels,
                       error));
    TRY(grade_panels(c, levels, error));
    TRY(sum_panels(c, 0, error));
    c->max_paths = MAX_PATHS + MAX_ROUNDS_WORTH * c->tally.paths;
    return DRIFT_OK;
}

/* ---- One round */

static bool has_remedy(const cubature *c, const panel *p, int remedy) {
    if (remedy == MORE_ACCURATE)
        return p->digits < c->first_digits + MORE_DIGITS && p->digits + 1 < MAX_PATH_DIGITS &&
               p->digits < c->short_digits;
    return remedy < p->dimensions && p->high[remedy] - p->low[remedy] > NARROWEST;
}

/* Sets what each component's removable error may be, and returns the worst ratio of that error to it. Error
 * that no remedy can remove is not chased: where it takes up the tolerance, the rest is brought only to the
 * same size. */
static double set_budgets(cubature *c, double tolerance) {
    double excess = 0;
    for (size_t i = 0; i < c->what.components; i++) {
        integral *total = &c->totals[i];
        double allowed = (i && c->slack > 0 ? c->slack : 1) * tolerance * total->value, removable = 0;
        for (size_t k = 0; k < c->panels.count; k++)
            for (int remedy = 0; remedy < NO_REMEDY; remedy++)
                if (has_remedy(c, &c->panels.items[k], remedy))
                    removable += error_of(&sums_of(c, k)[i], total, remedy);
        double fixed = total->error - removable;
        total->budget = fixed < 0.95 * allowed ? allowed - fixed : fmax(fixed, allowed);
        excess = fmax(excess, removable / total->budget);
    }
    return excess;
}

static candidate assess(const cubature *c, size_t k) {
    candidate best = {k, NO_REMEDY, 0};
    double largest = 0;
    for (size_t i = 0; i < c->what.components; i++) {
        const panel_sum *sum = &sums_of(c, k)[i];
        double gain = 0;
        for (int remedy = 0; remedy < NO_REMEDY; remedy++) {
            double part = error_of(sum, &c->totals[i], remedy) / c->totals[i].budget;
            if (!has_remedy(c, &c->panels.items[k], remedy) || !(part > 0)) continue;
            gain += part;
            if (part > largest) best.remedy = remedy;
            largest = fmax(largest, part);
        }
        best.gain = fmax(best.gain, gain);
    }
    return best;
}

static int by_gain(const void *first, const void *second) {
    const candidate *a = first, *b = second;
    return a->gain != b->gain ? (a->gain < b->gain) - (a->gain > b->gain)
                              : (a->panel > b->panel) - (a->panel < b->panel);
}

static drift_code add_successors(panel_list *fresh, panel p, int remedy, drift_error *error) {
    if (remedy == MORE_ACCURATE) {
        p.digits++;
        return panels_add(fresh, p, error);
    }
    if (p.orders[remedy] + ORDER_STEP <= HIGHEST_ORDER) {
        p.orders[remedy] += ORDER_STEP;
        return panels_add(fresh, p, error);
    }
    panel upper = split(&p, remedy);
    TRY(panels_add(fresh, p, error));
    return panels_add(fresh, upper, error);
}

/* Takes out the panels that have no region, and sums the fresh ones in their place. */
static drift_code replace_panels(cubature *c, const panel_list *fresh, drift_error *error) {
    size_t kept = 0, components = c->what.components;
    for (size_t k = 0; k < c->panels.count; k++) {
        if (!c->panels.items[k].region) continue;
        memmove(c->sums + kept * components, sums_of(c, k), components * sizeof *c->sums);
        c->panels.items[kept++] = c->panels.items[k];
    }
    c->panels.count = kept;
    for (size_t k = 0; k < fresh->count; k++) TRY(panels_add(&c->panels, fresh->items[k], error));
    return sum_panels(c, kept, error);
}

static drift_code refine(cubature *c, bool *changed, drift_error *error) {
    size_t count = c->panels.count;
    candidate *ranked = malloc(count * sizeof *ranked);
    if (!ranked) return NO_MEMORY(error);
    double left = 0;
    for (size_t k = 0; k < count; k++) left += (ranked[k] = assess(c, k)).gain;
    qsort(ranked, count, sizeof *ranked, by_gain);
    /* The worst go first, since their successors may show that the others are good enough. */
    double goal = fmax(LEFT_SHARE, left / MAX_GAIN);
    panel_list fresh = {0};
    drift_code code = DRIFT_OK;
    for (size_t k = 0; k < count && left > goal && ranked[k].remedy != NO_REMEDY && !code;
         left -= ranked[k++].gain) {
        code = add_successors(&fresh, c->panels.items[ranked[k].panel], ranked[k].remedy, error);
        c->panels.items[ranked[k].panel].region = NULL;
    }
    if ((*changed = fresh.count) && !code) code = replace_panels(c, &fresh, error);
    free(fresh.items);
    free(ranked);
    return code;
}

drift_code cubature_run(cubature *c, double tolerance, drift_error *error) {
    if (!c->totals) TRY(begin(c, tolerance, error));
    for (bool changed = true; changed && c->tally.paths < c->max_paths && set_budgets(c, tolerance) > 1;)
        TRY(refine(c, &changed, error));
    return DRIFT_OK;
}

void cubature_clear(cubature *c) {
    free(c->regions.items);
    free(c->panels.items);
    free(c->sums);
    free(c->totals);
}

size_t cubature_nodes(const cubature *c) {
    size_t nodes = 0;
    for (size_t k = 0; k < c->panels.count; k++) nodes += panel_size(&c->panels.items[k]);
    return nodes;
}
