#include "sweep/inbox.h"

#include "sweep/ranks.h"
#include "sweep/stop.h"

#include <string.h>

#define LOOK_EVERY 2e-4 /* seconds, while computing */

void inbox_halt(worker *w, const drift_error *why) {
    w->stopping = true;
    message_send(0, TAG_HALT, why, sizeof *why, NULL, 0);
}

static void take_message(worker *w, const message *received) {
    const block *b = received->data;
    switch (received->tag) {
    case TAG_CELLS:
        w->cells = *(const span *)received->data;
        w->order = ORDER_CELLS;
        break;
    case TAG_BLOCK:
        w->block = *b;
        RESERVE_OR_ABORT(w->block_requests, w->request_capacity, received->size);
        memcpy(w->block_requests, b + 1, received->size - sizeof *b);
        w->order = ORDER_BLOCK;
        break;
    case TAG_PREPARE:
        w->block.cell = *(const size_t *)received->data;
        w->order = ORDER_PREPARE;
        break;
    case TAG_RESULTS:
        round_take_results(&w->round, b, (const char *)(b + 1));
        break;
    case TAG_FAILURE:
        round_take_failure(&w->round, b, (const drift_error *)(b + 1));
        break;
    case TAG_SHARE:
        w->sharing = true;
        break;
    case TAG_STOP:
        w->stopping = true;
        break;
    case TAG_BYE:
        w->dismissed = true;
        break;
    case TAG_ASK_PERMIT:
        permit_answer(w->permit, received->from);
        break;
    default:
        master_handle(w->master, received);
    }
}

bool inbox_look(worker *w) {
    bool any = false;
    double now = stop_clock();
    if (!w->stopping && (stop_signalled() || now > w->deadline)) {
        drift_error why = {0};
        error_set(&why, DRIFT_ERROR_STOPPED,
                  stop_signalled() ? "stopped by a signal" : "stopped for lack of time");
        inbox_halt(w, &why);
    }
    for (message received; message_receive(&received); any = true) take_message(w, &received);
    const master *m = w->master;
    if (m && w->plan->progress) w->plan->progress(m->cells - m->summary.counts[DRIFT_PENDING], m->cells);
    w->next_look = now + LOOK_EVERY;
    return any;
}

bool inbox_should_stop(void *data) {
    worker *w = data;
    if (stop_clock() > w->next_look) inbox_look(w);
    return w->stopping || w->dismissed;
}

order_kind inbox_await_order(worker *w) {
    for (double since = stop_clock(); w->order == NO_ORDER && !w->dismissed;) {
        if (inbox_look(w))
            since = stop_clock();
        else
            pause_since(since);
    }
    order_kind order = w->order;
    w->order = NO_ORDER;
    return order;
}
