#include "user.h"

static size_t telemetry_bytes(const fs_user_law *law) {
    return FS_HEADER_BYTES + 8u * (size_t)law->config.telemetry_count + FS_CRC_BYTES;
}

static void write_details(const fs_guidance *guidance, fs_writer *output) {
    fs_guidance_details_packet packet;
    fs_copy(packet.delta_v_m_s, guidance->delta_v_m_s, sizeof packet.delta_v_m_s);
    fs_copy(packet.next_rtn_m_s, guidance->next_rtn_m_s, sizeof packet.next_rtn_m_s);
    packet.centre_s = guidance->centre_s;
    packet.slack_m_s = guidance->slack_m_s;
    packet.next_s = guidance->next_s;
    packet.expected_drag_m_s2 = guidance->expected_drag_m_s2;
    packet.lacks_navigation = guidance->lacks_navigation;
    uint64_t bits = fs_to_bits(packet.centre_s) | fs_to_bits(packet.slack_m_s) |
                    fs_to_bits(packet.next_s) | fs_to_bits(packet.expected_drag_m_s2);
    for (size_t k = 0u; k < 3u; k++) {
        bits |= fs_to_bits(packet.delta_v_m_s[k]) | fs_to_bits(packet.next_rtn_m_s[k]);
    }
    if (bits != 0u || guidance->lacks_navigation) {
        fs_write_guidance_details(output, &packet);
    }
}

void fs_report_guidance(const fs_user_law *law, const fs_guidance *guidance,
                        fs_reporter *reporter) {
    fs_guidance_packet packet;
    fs_copy(packet.delta_v_rtn_m_s, guidance->delta_v_rtn_m_s, sizeof packet.delta_v_rtn_m_s);
    fs_copy(packet.rtn_from_body, guidance->rtn_from_body, sizeof packet.rtn_from_body);
    fs_copy(packet.payload, guidance->payload, sizeof packet.payload);
    packet.coast_s = guidance->coast_s;
    packet.is_continuous = guidance->is_continuous;
    packet.has_attitude = guidance->has_attitude;
    packet.has_payload = guidance->has_payload;
    packet.event_count = (uint8_t)(guidance->event_count < 255u ? guidance->event_count : 255u);
    fs_write_guidance(&reporter->output, &packet);
    write_details(guidance, &reporter->output);

    const size_t length = telemetry_bytes(law);
    uint8_t *const bytes = law->call.has_telemetry && fs_has_spare_room(reporter, length)
                               ? fs_begin_packet(&reporter->output, FS_LAW_TELEMETRY_APID, length)
                               : NULL;
    if (bytes != NULL) {
        for (size_t k = 0u; k < law->config.telemetry_count; k++) {
            fs_put_f64(&bytes[FS_HEADER_BYTES + 8u * k], law->call.telemetry[k]);
        }
        fs_seal_packet(bytes, length);
    }
    for (size_t n = 0u; n < guidance->event_count && n < FS_MAX_LAW_EVENTS_A_TICK; n++) {
        const fs_law_event *const own = &guidance->events[n];
        const fs_event_packet event = {(uint8_t)(FS_FIRST_LAW_EVENT + own->event),
                                       fs_id_of(reporter->table, own->subject), own->value};
        if (own->event < law->config.event_count) {
            fs_write_event(&reporter->output, &event);
        }
    }
}

/* What is not finite is kept, so that it is refused as it was when the law gave it. So is a count
 * of events that is not met, since each starts as one that the law has not declared. */
static void take_demand(fs_guidance *guidance, const fs_packet *packet) {
    fs_guidance_packet given;
    (void)fs_read_guidance(packet, &given);
    fs_clear_guidance(guidance);
    fs_copy(guidance->delta_v_rtn_m_s, given.delta_v_rtn_m_s, sizeof given.delta_v_rtn_m_s);
    fs_copy(guidance->rtn_from_body, given.rtn_from_body, sizeof given.rtn_from_body);
    fs_copy(guidance->payload, given.payload, sizeof given.payload);
    guidance->coast_s = given.coast_s;
    guidance->is_continuous = given.is_continuous != 0u;
    guidance->has_attitude = given.has_attitude != 0u;
    guidance->has_payload = given.has_payload != 0u;
    guidance->event_count = given.event_count;
    for (size_t n = 0u; n < FS_MAX_LAW_EVENTS_A_TICK; n++) {
        guidance->events[n].event = UINT8_MAX;
    }
}

static void take_details(fs_guidance *guidance, const fs_packet *packet) {
    fs_guidance_details_packet given;
    (void)fs_read_guidance_details(packet, &given);
    fs_copy(guidance->delta_v_m_s, given.delta_v_m_s, sizeof given.delta_v_m_s);
    fs_copy(guidance->next_rtn_m_s, given.next_rtn_m_s, sizeof given.next_rtn_m_s);
    guidance->centre_s = given.centre_s;
    guidance->slack_m_s = given.slack_m_s;
    guidance->next_s = given.next_s;
    guidance->expected_drag_m_s2 = given.expected_drag_m_s2;
    guidance->lacks_navigation = given.lacks_navigation != 0u;
}

static bool take_event(fs_guidance *guidance, const fs_neighbour_table *table,
                       const uint8_t *fields) {
    for (size_t n = 0u; fields[0] >= FS_FIRST_LAW_EVENT && n < FS_MAX_LAW_EVENTS_A_TICK; n++) {
        fs_law_event *const event = &guidance->events[n];
        if (event->event == UINT8_MAX) {
            event->event = (uint8_t)(fields[0] - FS_FIRST_LAW_EVENT);
            event->subject = fs_index_of(table, fields[1]);
            event->value = fs_get_f64(&fields[2]);
            return true;
        }
    }
    return false;
}

bool fs_take_guidance(fs_user_law *law, fs_guidance *guidance, const fs_neighbour_table *table,
                      const fs_packet *packet) {
    const uint8_t *const fields = &packet->bytes[FS_HEADER_BYTES];
    if (packet->apid == FS_APID_GUIDANCE && fs_length_is_valid(packet->apid, packet->length)) {
        take_demand(guidance, packet);
        law->call.has_telemetry = false;
        law->has_guidance = true;
        return true;
    }
    if (!law->has_guidance) {
        return false;
    }
    if (packet->apid == FS_APID_GUIDANCE_DETAILS &&
        fs_length_is_valid(packet->apid, packet->length)) {
        take_details(guidance, packet);
        return true;
    }
    if (packet->apid == FS_LAW_TELEMETRY_APID && packet->length == telemetry_bytes(law)) {
        for (size_t k = 0u; k < law->config.telemetry_count; k++) {
            law->call.telemetry[k] = fs_get_f64(&fields[8u * k]);
        }
        law->call.has_telemetry = true;
        return true;
    }
    return packet->apid == FS_APID_EVENT && packet->length == FS_EVENT_BYTES &&
           take_event(guidance, table, fields);
}
