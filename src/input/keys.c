#include "input/keys.h"

#include "base/limits.h"
#include "base/parallel.h"
#include "input/cells/choice.h"

#include <string.h>

#define AXIS (GEOMETRY | CHANGES_RESULTS | MAY_BE_AXIS)
#define RECORDED (CHANGES_RESULTS | ALWAYS_RECORDED)
#define AREA_COMMANDS "area|profile|sweep"
#define IN_PLANE .family = "streamline"
#define IN_SPACE .family = "tracer"
#define IN_SPACE_OR_TRACKS .family = "tracer|tracks"

const key keys[] = {
    /* A table's keys act on results through its rows, which a sweep records. */
    {"separation", KEY_LIST, AXIS, FLOW_COMMANDS, "R", .help = "the distance r between the centres of a pair",
     .quantity = IS_LENGTH, .group = "The bodies"},
    {"angle", KEY_ANGLES, AXIS, FLOW_COMMANDS, "ANGLE",
     .help = "the angle between a pair's line and the motion: 45deg, 0.785rad, pi/4"},
    {"dx", KEY_LIST, AXIS, FLOW_COMMANDS, "DX",
     "for a pair, whose second body is at (-dx, dy); for a table, a factor on each x", .default_value = 1,
     .quantity = IS_LENGTH},
    {"dy", KEY_LIST, AXIS, FLOW_COMMANDS, "DY", "for a pair, as dx says; for a table, a factor on each y",
     .default_value = 1, .quantity = IS_LENGTH},
    {"rotation", KEY_ANGLES, AXIS, FLOW_COMMANDS, "ANGLE",
     .help = "turns a table anticlockwise about the origin, after dx and dy have stretched it"},
    {"cylinders", KEY_INPUT, GEOMETRY, FLOW_COMMANDS, "FILE",
     .help = "a table of bodies in the plane: x, y, and perhaps a size and a shape"},
    {"columns", KEY_TEXT, GEOMETRY, FLOW_COMMANDS, "NAMES",
     "what the columns of a table, an outline or tracks are: -,x,y,radius or x:XM,y:YM",
     .check_text = choice_check},
    {"radius", KEY_LIST, GEOMETRY | MAY_BE_AXIS, FLOW_COMMANDS, "A",
     "the radius of one body, of a pair, of tracked bodies, or of all in a table that gives no sizes",
     .default_value = 1, .min = SMALLEST_RADIUS, .max = LARGEST_LENGTH, .quantity = IS_LENGTH},
    {"missing", KEY_CHOICE, GEOMETRY, FLOW_COMMANDS, "refuse|skip",
     .help = "what to do with a table's row that has no place or no size"},
    {"frame", KEY_NUMBER, GEOMETRY, FLOW_COMMANDS, "N",
     .help = "which frame or time to read, from a table that has several"},
    {"aspect", KEY_LIST, AXIS, FLOW_COMMANDS, "B",
     "makes ellipses or spheroids: their second semi-axis over the radius", .default_value = 1},
    {"outline", KEY_INPUT, GEOMETRY, FLOW_COMMANDS, "FILE",
     .help = "a file of points round a body, which is scaled by the radius"},
    {"curve", KEY_CHOICE, GEOMETRY | CHANGES_RESULTS, FLOW_COMMANDS, "auto|smooth|polygon",
     .help = "how an outline's points are joined"},
    {"mirror", KEY_SWITCH, GEOMETRY, FLOW_COMMANDS, "yes|no",
     .help = "negates an outline's x, so that an airfoil flies nose first"},
    {"tilt", KEY_ANGLES, AXIS, FLOW_COMMANDS, "ANGLE", .help = "turns each shape anticlockwise"},
    {"wake", KEY_LIST, AXIS, FLOW_COMMANDS, "R0",
     "one unit cylinder, with Foppl's two vortices this far from its centre", .default_value = 1,
     .quantity = IS_LENGTH},
    {"dimensions", KEY_WHOLE, GEOMETRY | CHANGES_RESULTS | IDLE_BY_DEFAULT, FLOW_COMMANDS, "2|3",
     "3 makes the bodies spheres, or with an aspect spheroids", .default_value = 2, .min = 2, .max = 3},
    {"spheres", KEY_INPUT, GEOMETRY, FLOW_COMMANDS, "FILE",
     .help = "a table of bodies in space: x, y, z, and perhaps a size and a shape"},
    {"pitch", KEY_ANGLES, AXIS, FLOW_COMMANDS, "ANGLE", .help = "raises each spheroid's axis towards z"},
    {"length-unit", KEY_TEXT, OF_SOLVER | MAKES_FIELD, FLOW_COMMANDS, "NAME",
     "the name of the unit of length, for labels alone; a header such as x (cm) gives it too",
     .check_text = unit_check_name},

    {"engine", KEY_CHOICE, RECORDED, FLOW_COMMANDS, "cvode|fast|auto",
     "how particles are followed: by CVODE's Adams method, or by the fast engine in vector lanes",
     .default_value = DRIFT_ENGINE_AUTO, .group = "The method"},
    {"model", KEY_CHOICE, RECORDED | MAKES_FIELD, FLOW_COMMANDS, "auto|elliptic|series|prime",
     .help = "how the field of circles is found; auto is elliptic for a pair, and series for a table"},
    {"digits", KEY_WHOLE, RECORDED | MAKES_FIELD, FLOW_COMMANDS, "N",
     "the precision of the field in MPFR, from 16 to 1000", .default_value = 25, .min = 16,
     .max = DRIFT_MAX_DIGITS},
    {"tolerance", KEY_NUMBER, RECORDED, FLOW_COMMANDS, "T",
     "the relative error allowed. By default it is 1e-2 for the mixing of tracks; 1e-4 for their "
     "paths, and for groups in space; 1e-6 for outlines, for the moments of passages, and for one "
     "body or two spheres in space; and otherwise",
     .default_value = 1e-10, .min = 1e-14, .max = 0.5,
     .why_min = "finer than paths in double precision can deliver"},
    {"threads", KEY_WHOLE, OF_SOLVER | MAY_BE_AUTO, FLOW_COMMANDS, "N|auto",
     "how many threads to use, which changes no result; auto is all the processors, or "
     "OMP_NUM_THREADS",
     .min = 1, .max = MAX_THREADS},
    {"rule", KEY_CHOICE, RECORDED, AREA_COMMANDS, "adaptive|paper",
     .help = "the quadrature that sums drifts to the area", IN_PLANE},
    {"paper-eta", KEY_NUMBER, RECORDED, AREA_COMMANDS, "ETA",
     "for the paper's rule, the distance kept from walls", .default_value = 1e-8, .min = 1e-14, .max = 0.1,
     IN_PLANE},
    {"paper-reach", KEY_NUMBER, RECORDED, AREA_COMMANDS, "M", "for the paper's rule, how far out it goes",
     .default_value = 200, .min = 1, .max = 1e6, IN_PLANE},
    {"paper-step", KEY_NUMBER, RECORDED, AREA_COMMANDS, "S",
     "for the paper's rule, the relative change allowed between neighbouring drifts", .default_value = 0.01,
     .min = 1e-4, .max = 1, IN_PLANE},

    {"y-inf", KEY_LIST, 0, "profile|trace", "LIST", .help = "the particles' heights far upstream",
     .replaces = "y0|z0", .group = "What is wanted"},
    {"z-inf", KEY_LIST, 0, "profile|trace", "LIST",
     .help = "in space, their z far upstream, which makes a grid with the heights", .replaces = "z0",
     IN_SPACE},
    {"y0", KEY_LIST, 0, "trace", "LIST", .help = "the particles are at (0, y0) when t = 0",
     .replaces = "y-inf|z-inf"},
    {"z0", KEY_LIST, 0, "trace", "LIST", .help = "in space, their z when t = 0, which makes a grid with y0",
     .replaces = "z-inf", IN_SPACE},
    {"points", KEY_WHOLE, 0, "trace", "N", "how many points of each path to give", .default_value = 400,
     .replaces = "times"},
    {"times", KEY_LIST, 0, "trace|places", "LIST",
     .help = "the times at which to give each path, or each track", .replaces = "points"},
    {"at", KEY_LIST, 0, "velocity|displacement|trace", "X,Y",
     .help = "one point in the fluid; in space, X,Y,Z", .replaces = "x|y|z"},
    {"x", KEY_LIST, 0, "velocity|displacement", "LIST", .help = "the columns of a grid of points",
     .replaces = "at"},
    {"y", KEY_LIST, 0, "velocity|displacement", "LIST", .help = "the rows of a grid of points",
     .replaces = "at"},
    {"z", KEY_LIST, 0, "velocity|displacement", "LIST", .help = "in space, the layers of a grid of points",
     .replaces = "at", IN_SPACE_OR_TRACKS},
    {"paired", KEY_SWITCH, 0, "velocity|displacement|profile|trace", "",
     .help = "the lists make no grid: each has a value for each point"},
    {"distance", KEY_LIST, CHANGES_RESULTS | MAY_BE_INFINITE, "displacement|mixing|distribution|sweep",
     "LIST", .help = "how far the bodies go, L, which may be inf", .quantity = IS_LENGTH},
    {"density", KEY_NUMBER, 0, "mixing|distribution", "N",
     .help = "the number of formations in a unit of area, or of volume"},
    {"shift", KEY_LIST, 0, "distribution", "LIST",
     .help = "the shifts of a tracer at which the probability density is wanted"},
    {"passage-tolerance", KEY_NUMBER, CHANGES_RESULTS, "", "",
     .help = "no user's: the program settles it from tolerance"},

    {"output", KEY_TEXT, 0, "sweep", "FILE.h5", .help = "the sweep's file, which is started or resumed",
     .group = "Sweeps"},
    {"profiles", KEY_SWITCH, RECORDED, "sweep", "yes|no", "whether to store each cell's profile of the drift",
     .default_value = true, IN_PLANE},
    {"max-nodes", KEY_WHOLE, 0, "sweep", "N",
     .help = "the room for each profile in a new file, which is otherwise found from the grid", IN_PLANE},
    {"max-time", KEY_DURATION, 0, "sweep", "TIME",
     "stops within a time such as 90s, 30m, 12h or D-HH:MM:SS, and can be resumed",
     .default_value = INFINITY},
    {"deadline", KEY_NUMBER, 0, "sweep", "SECONDS", "stops before this Unix time, and can be resumed",
     .default_value = INFINITY},
    {"writer", KEY_CHOICE, 0, "sweep", "auto|all|one",
     .help = "which ranks write; auto is all of them, but one on NFS"},
    {"dry-run", KEY_SWITCH, 0, "sweep", "",
     .help = "only prints the number of cells, the file's size and the core-hours"},
    {"overwrite", KEY_SWITCH, 0, "sweep", "", .help = "replaces the file, whatever it holds"},
    {"redo", KEY_SWITCH, 0, "sweep", "", .help = "computes the inexact and failed cells again"},
    {"job", KEY_TEXT, 0, "sweep", "NAME",
     .help = "for job scripts: overwrite and redo act once for each name"},
    {"report", KEY_TEXT, 0, "sweep", "FILE",
     .help = "for job scripts: a file that gets the exit code and the work done"},

    {"format", KEY_CHOICE, 0, FLOW_COMMANDS "|status|export", "text|csv|json",
     .help = "the form of standard output", .group = "Printing"},
    {0}};

_Static_assert(COUNT(keys) <= MAX_OWN_KEYS, "settings can hold every key");

const key *key_named(const char *name) {
    const key *k = keys;
    while (k->name && (*k->name != *name || strcmp(k->name, name) != 0)) k++;
    return k;
}

bool key_applies(const key *k, const char *command, bool computes_flow) {
    return word_place(command, k->commands) >= 0 ||
           (computes_flow && word_place(FLOW_COMMANDS, k->commands) >= 0);
}

bool key_describes_flow(const key *k) {
    return k->traits & (GEOMETRY | OF_SOLVER) ||
           (k->traits & ALWAYS_RECORDED && strcmp(k->commands, "sweep") != 0);
}

bool key_suits_family(const key *k, const char *family) {
    return !k->family || word_place(family, k->family) >= 0;
}

drift_code key_check_number(const key *k, double value, drift_error *error) {
    double max = k->max;
    if (k->type == KEY_CHOICE)
        for (const char *bar = k->form; (bar = strchr(bar, '|')); bar++) max++;
    if (k->traits & MAY_BE_AUTO && value == 0) return DRIFT_OK;
    if ((k->min == 0 && max == 0) || (value >= k->min && value <= max)) return DRIFT_OK;
    if (k->why_min && value > 0 && value < k->min)
        return BAD_INPUT(error, "%s = %s is %s; the limit is %g", k->name, number_show(value).text,
                         k->why_min, k->min);
    return BAD_INPUT(error, "%s = %s must be %sfrom %g to %g", k->name, number_show(value).text,
                     k->min > 0 && value <= 0 ? "positive, and " : "", k->min, max);
}
