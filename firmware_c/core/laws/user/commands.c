/* A user's law's own commands. The core checks them from their declarations and not by the law's
 * code, so a flight computer that does not hold the law gives the same answers. */
#include "user.h"

fs_reason fs_declare_argument(fs_user_law *law, const fs_packet *packet) {
    fs_user_argument_packet given;
    if (!fs_read_user_argument(packet, &given)) {
        return FS_REASON_OUT_OF_RANGE;
    }
    fs_user_argument *const argument = &law->arguments[given.index];
    argument->min = given.min;
    argument->max = given.max;
    argument->command = given.command;
    argument->type = given.type;
    argument->is_declared = true;
    law->call.arguments[given.index] = given.value;
    return FS_REASON_ACCEPTED;
}

static double number_at(const fs_view *view, const uint8_t *bytes, uint8_t type) {
    switch (type) {
    case FS_ARGUMENT_TYPE_SPACECRAFT:
        return (double)fs_index_in_view(view, fs_get_u8(bytes));
    case FS_ARGUMENT_TYPE_U8:
        return (double)fs_get_u8(bytes);
    case FS_ARGUMENT_TYPE_I64:
        return (double)fs_get_i64(bytes);
    default:
        return fs_get_f64(bytes);
    }
}

fs_reason fs_take_user_command(fs_user_law *law, const fs_view *view, const fs_packet *packet) {
    const size_t command = (size_t)packet->apid - FS_FIRST_LAW_COMMAND_APID;
    const size_t end = packet->length - FS_CRC_BYTES;
    double values[FS_MAX_LAW_ARGUMENTS];
    size_t at = FS_HEADER_BYTES;
    bool is_in_range = true;
    if (command >= law->config.command_count) {
        return FS_REASON_NOT_FOR_THIS_LAW;
    }
    fs_copy(values, law->call.arguments, sizeof values);
    for (size_t k = 0u; k < law->config.argument_count; k++) {
        const fs_user_argument *const argument = &law->arguments[k];
        const size_t size = argument->type >= FS_ARGUMENT_TYPE_U8 ? 1u : 8u;
        if (argument->command != command) {
            continue;
        }
        if (at + size > end) {
            return FS_REASON_WRONG_LENGTH;
        }
        values[k] = number_at(view, &packet->bytes[at], argument->type);
        is_in_range = is_in_range && values[k] >= argument->min && values[k] <= argument->max;
        at += size;
    }
    if (at != end || !is_in_range) {
        return at != end ? FS_REASON_WRONG_LENGTH : FS_REASON_OUT_OF_RANGE;
    }
    fs_copy(law->call.arguments, values, sizeof values);
    law->call.given_mask |= fs_bit(command);
    law->call.new_mask |= fs_bit(command);
    return FS_REASON_ACCEPTED;
}
