/* Reads a packet by a table of its fields. That takes under half the flash of code for each field,
 * and more time, so it is for configuration and commands. The tables are in generated/packets.c. */
#ifndef FS_FIELDS_H
#define FS_FIELDS_H

#include "wire.h"

typedef enum {
    FS_FIELD_U8,
    FS_FIELD_U16,
    FS_FIELD_U32,
    FS_FIELD_I64,
    FS_FIELD_F32,
    FS_FIELD_F64
} fs_field_type;

/* What a field's values may be. Many fields share each. */
typedef struct {
    double min;
    double max;
    double fallback; /* for an older sender's packet, which ends before the field */
} fs_field_rule;

typedef struct {
    uint8_t offset; /* in the packet's struct */
    uint8_t type;   /* an fs_field_type */
    uint8_t count;
    uint8_t rule;
} fs_field;

/* The packet's length must have been checked. False if a value is not finite or is out of range. */
bool fs_read_fields(const fs_packet *packet, const fs_field fields[], size_t count,
                    const fs_field_rule rules[], void *out);

#endif
