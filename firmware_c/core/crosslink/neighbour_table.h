/* Which spacecraft has which place in the core's arrays.
 *
 * Packets know a spacecraft by its id, from 0 to 254. All else in the core knows it by its index
 * here, which is also its bit in a mask. In a formation that is larger than the table, places
 * change hands. So a tie is broken by ids, on which two spacecraft agree whatever their tables. */
#ifndef FS_NEIGHBOUR_TABLE_H
#define FS_NEIGHBOUR_TABLE_H

#include "../generated/packets.h"

#define FS_NOT_IN_TABLE FS_MAX_SPACECRAFT /* so no member's index */

typedef struct {
    uint8_t count;
    uint8_t ids[FS_MAX_SPACECRAFT]; /* our own among them */
} fs_neighbour_table;

/* False if the ids do not rise. */
bool fs_fill_table(fs_neighbour_table *table, const fs_configure_packet *config);

/* FS_REFERENCE_POINT, which is also FS_NO_SUBJECT, stands for itself both ways. */
uint8_t fs_find_id(const uint8_t ids[], size_t count, uint8_t id);

static inline uint8_t fs_index_of(const fs_neighbour_table *table, uint8_t id) {
    const bool is_its_index = id < table->count && table->ids[id] == id; /* the usual case */
    return is_its_index ? id : fs_find_id(table->ids, table->count, id);
}

static inline uint8_t fs_id_of(const fs_neighbour_table *table, size_t index) {
    return index < table->count ? table->ids[index] : (uint8_t)FS_NO_SUBJECT;
}

static inline bool fs_comes_first(const fs_neighbour_table *table, size_t one, size_t other) {
    return fs_id_of(table, one) < fs_id_of(table, other);
}

#endif
