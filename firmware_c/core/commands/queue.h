/* The commands that wait on board for their time.
 *
 * A command is kept as it was sent: whole packets, whose headers have the time to run them. So any
 * command can wait here, and none is judged before its time. */
#ifndef FS_QUEUE_H
#define FS_QUEUE_H

#include "../tick.h"

typedef struct {
    uint16_t offset;
    uint16_t length;
} fs_queue_span;

typedef struct {
    uint8_t bytes[FS_MAX_STORED_BYTES]; /* the commands as they came, then the one that is coming */
    fs_queue_span commands[FS_MAX_STORED_COMMANDS]; /* by time, and then as they came */
    uint16_t used_bytes;
    uint16_t coming_bytes; /* 0 if no upload is open */
    uint16_t come_bytes;   /* of those */
    uint8_t count;
    uint8_t next_listed;
    bool needs_listing; /* until it has been reported empty */
} fs_queue;

/* Takes a `store_command`. A command whose time is not after `passed_ns` is refused. */
fs_reason fs_store_part(fs_queue *queue, fs_reporter *reporter, const fs_packet *packet,
                        int64_t passed_ns);

/* Takes the first command off the list, if it is due. Its bytes stay until fs_compact_queue. */
bool fs_take_due_command(fs_queue *queue, int64_t time_ns, fs_queue_span *command);

/* Frees the bytes of the commands that have been taken. */
void fs_compact_queue(fs_queue *queue);

void fs_clear_queue(fs_queue *queue, fs_reporter *reporter);

/* After a reset, which ends an upload and keeps the commands. */
void fs_keep_queue(fs_queue *queue, fs_reporter *reporter);

/* Call once a tick. */
void fs_list_queue(fs_queue *queue, fs_reporter *reporter);

#endif
