/* mpirun -n 2 master: how many work items the master can hand out in a second. The other rank asks for one
 * cell after another and does none of them. It waits for each answer, so this is a lower bound. */
#include "sweep/master.h"
#include "sweep/ranks.h"
#include "sweep/stop.h"

#include <stdio.h>
#include <stdlib.h>

#define ITEMS 1000000

static void serve(void) {
    unsigned char *statuses = need_memory(calloc(ITEMS, 1));
    master m;
    message l;
    master_init(&m, statuses, ITEMS, &(sweep_summary){.counts = {ITEMS}}, NULL);
    m.workers = 1;
    double start = stop_clock();
    while (!m.finished)
        if (message_receive(&l)) master_handle(&m, &l);
    printf("%.0f\n", ITEMS / (stop_clock() - start));
    master_clear(&m);
    free(statuses);
}

static void pester(void) {
    message l = {.tag = TAG_CELLS};
    for (work_report request = {.wanted = 1, .fewest = 1}; l.tag == TAG_CELLS;
         request.counts[DRIFT_DONE] = 1) {
        message_send(0, TAG_REPORT, &request, sizeof request, NULL, 0);
        while (!message_receive(&l)) continue;
    }
}

int main(void) {
    int rank = ranks_start();
    if (rank_count() == 2) (rank ? pester : serve)();
    messages_drain();
    ranks_end();
    return 0;
}
