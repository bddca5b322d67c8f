/* Telling the user how a table's cylinders overlap, and what would clear them. */
#include "input/table/table.h"

/* Centres must be this much further apart, relatively, than the sum of the radii. */
#define CLEAR (1 + 1e-13)

typedef struct {
    size_t overlapping, touching, deepest[2]; /* pairs; those that touch do so within rounding */
    double depth;                             /* of the deepest: the sum of the radii less the distance */
    double crowding;                          /* the largest ratio of those two */
    double closest;                           /* the least distance between centres */
} overlap;

static overlap survey(const table *t, const double stretch[2]) {
    overlap o = {.depth = -INFINITY, .closest = INFINITY};
    for (size_t k = 1; k < t->count; k++)
        for (size_t j = 0; j < k; j++) {
            drift_cylinder p = t->cylinders[j], q = t->cylinders[k];
            double distance = hypot(p.x * stretch[0] - q.x * stretch[0], p.y * stretch[1] - q.y * stretch[1]);
            double reach = p.radius + q.radius;
            o.closest = fmin(o.closest, distance);
            o.crowding = fmax(o.crowding, reach / distance);
            o.overlapping += distance * CLEAR < reach;
            o.touching += distance * CLEAR >= reach && distance < reach * CLEAR;
            if (distance >= reach * CLEAR || reach - distance <= o.depth) continue;
            o.depth = reach - distance;
            o.deepest[0] = j;
            o.deepest[1] = k;
        }
    return o;
}

/* Rounded to the safe side, with digits enough to show a change by `factor`. */
static number_text round_safely(double value, double factor, bool up) {
    int digits = 4 + (int)fmin(11, fmax(0, -log10(fabs(factor - 1))));
    double unit = pow(10, floor(log10(fabs(value))) + 1 - digits);
    number_text shown;
    format_text(shown.text, sizeof shown.text, "%.*g", digits,
                copysign((up ? ceil : floor)(fabs(value) / unit) * unit, value));
    return shown;
}

drift_code table_check_overlap(const table *t, const char *name, const double stretch[2],
                               drift_error *error) {
    overlap o = survey(t, stretch);
    if (!o.overlapping && !o.touching) return DRIFT_OK;
    char how[40] = "touch",
         remedy[300] = "two centres are the same, so no radius or stretch would clear them";
    if (o.overlapping) format_text(how, sizeof how, "overlap by %.3g", o.depth);
    char counts[80] = "";
    int length = format_text(counts, sizeof counts, "%zu %s", o.overlapping,
                             o.overlapping == 1 ? "pair overlaps" : "pairs overlap");
    if (o.touching)
        format_text(counts + length, sizeof counts - (size_t)length, " and %zu touch%s", o.touching,
                    o.touching == 1 ? "es" : "");
    double factor = o.crowding * CLEAR;
    if (o.closest > 0)
        format_text(
            remedy, sizeof remedy,
            "the least stretch that clears them is --dx %s --dy %s, and the largest radius for all is "
            "--radius %s",
            stretch[0] == 0 ? "0" : round_safely(stretch[0] * factor, factor, true).text,
            stretch[1] == 0 ? "0" : round_safely(stretch[1] * factor, factor, true).text,
            round_safely(o.closest / 2 / CLEAR, factor, false).text);
    return FAIL(error, DRIFT_ERROR_OVERLAP, "%s: %s%s; at worst, rows %zu and %zu (lines %ld and %ld) %s; %s",
                name, counts, stretch[0] == 1 && stretch[1] == 1 ? "" : ", once stretched by dx and dy",
                o.deepest[0] + 1, o.deepest[1] + 1, t->lines[o.deepest[0]], t->lines[o.deepest[1]], how,
                remedy);
}
