/* The laws that `set_law` can start. Only one law has a state, so the others are held as their
 * configuration packets, which are offered again at each change. */
#ifndef FS_STANDBY_H
#define FS_STANDBY_H

#include "host.h"

#define FS_MAX_STANDBY_LAWS 8u

typedef struct {
    fs_standby_law_packet config;
    uint16_t start; /* of its packets in `bytes` */
    uint16_t end;
    uint8_t verdict; /* an fs_reason: whether it can start */
    bool has_navigation;
    bool keeps_slots;
} fs_stored_law;

typedef struct {
    uint8_t count;
    fs_stored_law laws[FS_MAX_STANDBY_LAWS];
    uint8_t bytes[FS_MAX_STANDBY_BYTES];
} fs_standby;

fs_reason fs_open_standby_law(fs_standby *standby, fs_setup *setup, const fs_packet *packet);

/* Whether a configuration packet that is for a law or for navigation belongs to a standby law. */
static inline bool fs_is_storing(const fs_standby *standby, const fs_setup *setup) {
    return standby->count > 0u && !setup->is_started;
}

fs_reason fs_store_for_law(fs_standby *standby, fs_law_host *host, const fs_packet *packet);

/* Starts each law in `scratch`, so that a later `set_law` is known to be sound before it clears the
 * law in force. Returns the refusal of the first one that is required. */
fs_reason fs_try_standby_laws(fs_standby *standby, fs_law_host *host, fs_setup *setup,
                              bool has_navigation, fs_law_state *scratch);

/* NULL if it is not on board. */
const fs_stored_law *fs_find_standby_law(const fs_standby *standby, uint8_t law);

/* Whether any law on board has a use for `set_slot`. */
bool fs_standby_keeps_slots(const fs_standby *standby);

/* Puts in force a law whose verdict was good, with its navigation's settings. */
fs_reason fs_start_standby_law(const fs_standby *standby, const fs_stored_law *law,
                               fs_law_host *host, fs_setup *setup);

#endif
