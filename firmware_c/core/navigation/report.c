#include "report.h"

#include "locate.h"
#include "model.h"

#define MAX_IDLE_TICKS 8u /* then a track is located for telemetry's sake alone */

void fs_report_innovation(fs_navigation *navigation, const fs_tick *tick, fs_sensor sensor,
                          size_t subject, const fs_innovation *innovation) {
    const size_t index = fs_track_index(subject);
    const uint8_t bit = (uint8_t)(1u << sensor);
    if (sensor == FS_SENSOR_FIX) {
        navigation->fix_innovation = 0.0f;
        for (size_t n = 0u; n < 6u; n++) {
            navigation->fix_innovation +=
                innovation->value_m[n] * innovation->value_m[n] / innovation->variance_m2[n];
        }
    }
    navigation->measured_sensors |= bit;
    if ((navigation->reported_sensors & bit) != 0u ||
        (innovation->is_fused && index < navigation->next_innovation[sensor]) ||
        !fs_has_spare_room(tick->reporter, FS_INNOVATION_BYTES)) {
        return;
    }
    fs_innovation_packet packet;
    packet.sensor = (uint8_t)sensor;
    packet.subject = fs_id_of(&tick->setup->table, subject);
    packet.is_fused = innovation->is_fused;
    for (size_t axis = 0u; axis < 3u; axis++) {
        const float rate_rad_s = navigation->scales.rate_rad_s;
        packet.position_m[axis] = innovation->value_m[axis];
        packet.position_sigma_m[axis] = fs_sqrtf(innovation->variance_m2[axis]);
        packet.velocity_m_s[axis] = rate_rad_s * innovation->value_m[axis + 3u];
        packet.velocity_sigma_m_s[axis] = rate_rad_s * fs_sqrtf(innovation->variance_m2[axis + 3u]);
    }
    fs_write_innovation(&tick->reporter->output, &packet);
    navigation->reported_sensors |= bit;
    if (innovation->is_fused) {
        navigation->next_innovation[sensor] = (uint8_t)(index + 1u);
    }
}

static void report_own_orbit(fs_navigation *navigation, const fs_tick *tick) {
    const fs_own_orbit *const own = &navigation->own;
    fs_navigation_packet packet;
    fs_factors covariance;
    fs_roe elements = own->filtered;
    fs_to_perifocal(&own->reference, own->reference.periapsis, &elements);
    fs_present_covariance(navigation, tick->setup->self, &covariance);
    for (size_t k = 0u; k < FS_ROE_COUNT; k++) {
        packet.elements_m[k] = elements.m[k];
        packet.sigma_m[k] = fs_sigma_of(&covariance, k);
    }
    packet.innovation = navigation->fix_innovation;
    fs_write_navigation(&tick->reporter->output, &packet);
}

static void report_track(const fs_navigation *navigation, const fs_tick *tick, size_t subject,
                         const fs_track *track) {
    const fs_rtn_axes *const axes = &navigation->own.polar.axes;
    const fs_vec3f along[3] = {fs_to_single(axes->radial), fs_to_single(axes->transverse),
                               fs_to_single(axes->normal)};
    fs_track_packet packet;
    packet.subject = fs_id_of(&tick->setup->table, subject);
    fs_vec3_store(track->relative.position_m, packet.position_m);
    for (size_t axis = 0u; axis < 3u; axis++) {
        float variance_m2 = 0.0f;
        for (size_t j = 0u; j < 6u; j++) {
            const float part_m = fs_dotf(
                along[axis], (fs_vec3f){track->root[0][j], track->root[1][j], track->root[2][j]});
            variance_m2 += part_m * part_m;
        }
        packet.sigma_m[axis] = fs_sqrtf(variance_m2);
    }
    packet.age_s = track->age_s;
    packet.drag_m_s2 = -0.5f * navigation->scales.rate_rad_s * track->da_rate_m_s;
    fs_write_track(&tick->reporter->output, &packet);
}

static void report_next_track(fs_navigation *navigation, const fs_tick *tick) {
    const size_t count = tick->setup->config.formation_size;
    for (size_t n = 0u; n <= count; n++) {
        const size_t turn = (navigation->next_track + n) % (count + 1u);
        const size_t subject = turn < count ? turn : FS_REFERENCE_POINT;
        const fs_track_filter *const filter = &navigation->filters[fs_track_index(subject)];
        if (subject == tick->setup->self || filter->stage != FS_TRACK_CONFIRMED) {
            continue;
        }
        if (filter->is_located || ++navigation->idle_ticks >= MAX_IDLE_TICKS) {
            const fs_track *const track = fs_locate_track(navigation, subject);
            if (track->is_known && fs_has_spare_room(tick->reporter, FS_TRACK_BYTES)) {
                report_track(navigation, tick, subject, track);
            }
            navigation->next_track = (uint8_t)(turn + 1u);
            navigation->idle_ticks = 0u;
        }
        return;
    }
}

void fs_report_estimates(fs_navigation *navigation, const fs_tick *tick) {
    if (navigation->own.is_known) {
        if (navigation->filters[tick->setup->self].stage != FS_TRACK_EMPTY &&
            fs_has_spare_room(tick->reporter, FS_NAVIGATION_BYTES)) {
            report_own_orbit(navigation, tick);
        }
        report_next_track(navigation, tick);
    }
    for (size_t sensor = 0u; sensor < FS_SENSORS; sensor++) {
        if ((navigation->measured_sensors & ~(uint32_t)navigation->reported_sensors &
             fs_bit(sensor)) != 0u) {
            navigation->next_innovation[sensor] = 0u; /* all have had their turn */
        }
    }
    navigation->measured_sensors = navigation->reported_sensors = 0u;
    navigation->fix_innovation = 0.0f;
}
