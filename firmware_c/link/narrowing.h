/* Cuts packets down to what an older dictionary knows, as if an older core had sent them. */
#ifndef FS_NARROWING_H
#define FS_NARROWING_H

#include "generated/packets.h"

#define FS_EVENT_IDS 256u

typedef struct {
    const uint16_t *lengths; /* by APID; 0 for a packet that it does not know */
    size_t apids;            /* it knows none from here on */
    const uint8_t *events;   /* FS_EVENT_IDS flags */
} fs_vocabulary;

/* Packets left out since the core was configured. It starts as zeros. */
typedef struct {
    uint16_t events;
    uint16_t event_counts;
} fs_omissions;

/* Leaves out unknown packets and events, cuts off gained fields, and closes the gaps that this
 * leaves in sequence counts. Damaged bytes are kept. Works in place, and returns the new length. */
size_t fs_narrow(const fs_vocabulary *vocabulary, fs_omissions *omissions, uint8_t *bytes,
                 size_t length);

#endif
