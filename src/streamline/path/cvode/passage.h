/* Passages of finite length with the CVODE engine: as paths_run_pieces and paths_displace. */
#ifndef DRIFT_STREAMLINE_PATH_CVODE_PASSAGE_H
#define DRIFT_STREAMLINE_PATH_CVODE_PASSAGE_H

#include "streamline/flow/flow.h"
#include "streamline/path/passage.h"

drift_code cvode_run_pieces(flow *f, const path_request *requests, size_t count, path_result *results,
                            const piece_taker *taker, drift_error *error);
drift_code cvode_displace(flow *f, displacement *particles, size_t count, drift_error *error);

#endif
