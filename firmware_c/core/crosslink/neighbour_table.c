#include "neighbour_table.h"

bool fs_fill_table(fs_neighbour_table *table, const fs_configure_packet *config) {
    bool are_given = false;
    for (size_t j = 0u; j < FS_MAX_SPACECRAFT; j++) {
        are_given = are_given || config->ids[j] != 0u;
    }
    bool rise = true;
    table->count = config->formation_size;
    for (size_t j = 0u; j < FS_MAX_SPACECRAFT; j++) {
        table->ids[j] = are_given ? config->ids[j] : (uint8_t)j;
        rise = rise && (j == 0u || j >= table->count || table->ids[j] > table->ids[j - 1u]);
    }
    return rise;
}

uint8_t fs_find_id(const uint8_t ids[], size_t count, uint8_t id) {
    for (size_t j = 0u; j < count; j++) {
        if (ids[j] == id) {
            return (uint8_t)j;
        }
    }
    return id == FS_REFERENCE_POINT ? id : (uint8_t)FS_NOT_IN_TABLE;
}
