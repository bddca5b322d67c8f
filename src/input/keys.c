#include "input/settings.h"

#define FLOW (AREA | PROFILE | TRACE | VELOCITY | CYLINDERS | SWEEP)
#define RULES (AREA | PROFILE | SWEEP)
#define AT(member) offsetof(settings, member)

const key keys[] = {
    {"separation", KEY_LIST, AT(separation), FLOW, "R", "distance between a pair's centres, at least 2"},
    {"angle", KEY_ANGLES, AT(angle), FLOW, "ANGLE", "of their line to the motion: 45deg, 0.785rad, pi/4"},
    {"dx", KEY_LIST, AT(dx), FLOW, "DX", "the second cylinder is at (-dx, dy);"},
    {"dy", KEY_LIST, AT(dy), FLOW, "DY", "  with a table, these multiply its x and y (1)"},
    {"cylinders", KEY_PATH, AT(cylinders), FLOW, "FILE", "a table of x, y, radius"},
    {"columns", KEY_TEXT, AT(columns), FLOW, "NAMES",
     "  its columns: -,x,y,radius or x:XM,y:YM,diameter:Feret"},
    {"radius", KEY_NUMBER, AT(radius), FLOW, "A", "  of all cylinders, if it gives no sizes (1)"},
    {"missing", KEY_CHOICE, AT(missing), FLOW, "refuse|skip", "  a row with no place (refuse)"},
    {"engine", KEY_CHOICE, AT(engine), FLOW, "cvode|fast|auto",
     "Adams on MPFR, or doubles in lanes (auto: cvode for a pair)"},
    {"model", KEY_CHOICE, AT(model), FLOW, "auto|elliptic|series|prime",
     "the flow (elliptic; series for a table)"},
    {"digits", KEY_WHOLE, AT(digits), FLOW, "N", "of the MPFR field, 16 to 1000 (25)"},
    {"tolerance", KEY_NUMBER, AT(tolerance), FLOW, "T", "relative error allowed (1e-10)"},
    {"rule", KEY_CHOICE, AT(rule), RULES, "adaptive|paper", "the quadrature (adaptive)"},
    {"paper-eta", KEY_NUMBER, AT(paper_eta), RULES, "ETA",
     "the paper's rule: distance kept from walls (1e-8)"},
    {"paper-reach", KEY_NUMBER, AT(paper_reach), RULES, "M", "  how far out it goes (200)"},
    {"paper-step", KEY_NUMBER, AT(paper_step), RULES, "S", "  change allowed between neighbours (0.01)"},
    {"y-inf", KEY_LIST, AT(y_inf), PROFILE | TRACE, "LIST", "heights far upstream"},
    {"y0", KEY_LIST, AT(y0), TRACE, "LIST", "starts at (0, y0) when t = 0"},
    {"points", KEY_WHOLE, AT(points), TRACE, "N", "printed for each path (400)"},
    {"times", KEY_LIST, AT(times), TRACE, "LIST", "print each path at these times instead"},
    {"at", KEY_LIST, AT(at), VELOCITY, "X,Y", "one point"},
    {"x", KEY_LIST, AT(x), VELOCITY, "LIST", "the columns of a grid"},
    {"y", KEY_LIST, AT(y), VELOCITY, "LIST", "its rows"},
    {"output", KEY_PATH, AT(output), SWEEP, "FILE.h5", "the map, started or resumed"},
    {"profiles", KEY_SWITCH, AT(profiles), SWEEP, "yes|no", "store the drift profiles (yes)"},
    {"max-nodes", KEY_WHOLE, AT(max_nodes), SWEEP, "N",
     "room for each profile in a new file (from the grid)"},
    {"max-time", KEY_DURATION, AT(max_time), SWEEP, "TIME",
     "stop, resumable, within 90s, 30m, 12h, D-HH:MM:SS"},
    {"deadline", KEY_NUMBER, AT(deadline), SWEEP, "SECONDS", "the same, before this Unix time"},
    {"writer", KEY_CHOICE, AT(writer), SWEEP, "auto|all|one", "which ranks write (all; one on NFS)"},
    {"dry-run", KEY_SWITCH, AT(dry_run), SWEEP, "", "only print cells, file size and core-hours"},
    {"overwrite", KEY_SWITCH, AT(overwrite), SWEEP, "", "replace the file, whatever it holds"},
    {"redo", KEY_SWITCH, AT(redo), SWEEP, "", "compute the inexact and failed cells again"},
    {"job", KEY_PATH, AT(job), SWEEP, "NAME", "for job scripts: overwrite and redo act once for each name"},
    {"report", KEY_PATH, AT(report), SWEEP, "FILE", "for job scripts: gets the exit code and the work done"},
    {"format", KEY_CHOICE, AT(format), FLOW | STATUS | EXPORT, "text|csv|json", "of standard output (text)"},
    {0}};

_Static_assert(COUNT(keys) <= MOST_KEYS, "settings.given has room for every key");
