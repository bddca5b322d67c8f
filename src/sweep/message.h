/* Messages between two ranks. Sending never waits, so no two ranks can block each other. */
#ifndef DRIFT_SWEEP_MESSAGE_H
#define DRIFT_SWEEP_MESSAGE_H

#include "base/base.h"

typedef struct {
    int from, tag;
    size_t size;
    void *data; /* good until the next message_receive */
} message;

/* The two parts are copied, and arrive as one. */
void message_send(int to, int tag, const void *head, size_t head_size, const void *body, size_t body_size);
/* False at once if none has come. */
bool message_receive(message *m);
/* Waits for one message of that size, and leaves all others for message_receive. */
void message_await(int from, int tag, void *data, size_t size);
/* Collective. Throws away all messages that are still on their way. */
void messages_drain(void);

#endif
