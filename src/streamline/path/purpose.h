/* What half a path is followed for. It decides, in either engine, how the steps' errors are controlled and
 * where the half path ends. */
#ifndef DRIFT_STREAMLINE_PATH_PURPOSE_H
#define DRIFT_STREAMLINE_PATH_PURPOSE_H

typedef enum {
    PURPOSE_DRIFT,  /* to infinity, for the integral of u^2 + v^2 */
    PURPOSE_U,      /* to infinity, for the integral of u */
    PURPOSE_PIECES, /* as far as passages up to the length `duration` need, for its pieces */
    PURPOSE_TIMED   /* for the time `duration`, which may be infinite, for its shift */
} path_purpose;

#endif
