/* Ranks on unlike processors. Which rank gets a cell or a path varies from run to run, so results repeat only
 * if all ranks round alike. Both functions are collective. */
#ifndef DRIFT_SWEEP_PROCESSORS_H
#define DRIFT_SWEEP_PROCESSORS_H

/* Limits every rank to the widest instruction set that all have. It must precede any computing. */
void processors_agree(void);
/* The C library and LAPACK choose their code as they are loaded, before the ranks can talk, so they can only
 * be compared. Returns a remark that names those which differ between ranks, or NULL. */
const char *processors_compare_libraries(void);

#endif
