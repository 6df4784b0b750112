#include "fields.h"

/* With no bytes, it takes the fallback. Returns the value as a double. */
static double read_value(const uint8_t *bytes, fs_field_type type, double fallback, void *to) {
    switch (type) {
    case FS_FIELD_U8:
        return *(uint8_t *)to = bytes != NULL ? fs_get_u8(bytes) : (uint8_t)fallback;
    case FS_FIELD_U16:
        return *(uint16_t *)to = bytes != NULL ? fs_get_u16(bytes) : (uint16_t)fallback;
    case FS_FIELD_U32:
        return *(uint32_t *)to = bytes != NULL ? fs_get_u32(bytes) : (uint32_t)fallback;
    case FS_FIELD_I64:
        return (double)(*(int64_t *)to = bytes != NULL ? fs_get_i64(bytes) : (int32_t)fallback);
    case FS_FIELD_F32:
        return (double)(*(float *)to = bytes != NULL ? fs_get_f32(bytes) : (float)fallback);
    default:
        return *(double *)to = bytes != NULL ? fs_get_f64(bytes) : fallback;
    }
}

bool fs_read_fields(const fs_packet *packet, const fs_field fields[], size_t count,
                    const fs_field_rule rules[], void *out) {
    static const uint8_t SIZES[] = {1u, 2u, 4u, 8u, 4u, 8u}; /* by fs_field_type */
    size_t at = FS_HEADER_BYTES;
    bool is_valid = true;
    for (size_t n = 0u; n < count; n++) {
        const fs_field *const field = &fields[n];
        const fs_field_rule *const rule = &rules[field->rule];
        const size_t size = SIZES[field->type];
        for (size_t i = 0u; i < field->count; i++, at += size) {
            const bool was_sent = at + size + FS_CRC_BYTES <= packet->length;
            const double value =
                read_value(was_sent ? &packet->bytes[at] : NULL, (fs_field_type)field->type,
                           rule->fallback, (uint8_t *)out + field->offset + i * size);
            is_valid = is_valid && fs_is_finite(value) && value >= rule->min && value <= rule->max;
        }
    }
    return is_valid;
}
