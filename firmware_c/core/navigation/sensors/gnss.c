/* Our own receiver's raw measurements, which give the fix. */
#include "gnss.h"

#include "../../astro/propagation.h"
#include "../navigation.h"

#define BOOKING_ERROR 0.003f
#define LASTING_MARGIN 1.5f /* the filters take as independent the errors that burns share */
#define MIN_SATELLITES 2u   /* one shows only the clock */
#define MAX_ACQUISITION_S 300.0f

void fs_describe_receiver(const fs_setup *setup, fs_gnss_model *model) {
    model->body = &setup->body;
    model->config = &setup->gnss;
    model->burn_error = BOOKING_ERROR + LASTING_MARGIN * setup->navigation.burn_error;
}

void fs_book_receiver_burn(fs_receiver *receiver, const fs_past_burn *burn) {
    receiver->burn_m_s = burn->delta_v_m_s;
    receiver->burn_centre_s = burn->start_s + 0.5f * burn->duration_s;
}

static void advance(const fs_gnss_model *model, fs_receiver *receiver, double interval_s) {
    fs_thrust_effect *const unshared = &receiver->unshared;
    const fs_state *const at = &receiver->orbit.inertial;
    const bool is_running = receiver->orbit.stage == FS_GNSS_RUNNING;
    fs_thrust_effect last;
    fs_clear(&last, sizeof last);
    last.size_m_s = fs_normf(receiver->burn_m_s);
    if (is_running && unshared->size_m_s > 0.0f) {
        fs_coast_change(model, at, (float)interval_s, unshared->effect);
    }
    if (is_running && last.size_m_s > 0.0f) {
        fs_store_single(receiver->burn_m_s, &last.effect[3]);
        fs_coast_change(model, at, (float)interval_s - receiver->burn_centre_s, last.effect);
    }
    for (size_t k = 0u; k < 6u; k++) {
        unshared->effect[k] += last.effect[k];
    }
    unshared->size_m_s += last.size_m_s;
    receiver->spent_m_s += (double)last.size_m_s;
    receiver->burn_m_s = fs_zerof();
    fs_advance_own_orbit(model, &receiver->orbit, interval_s, &last);
}

void fs_own_burns_within(const fs_navigation *navigation, double age_s, float effect[6]) {
    const fs_setup *const setup = navigation->setup;
    fs_state coasted = navigation->receiver.orbit.inertial;
    fs_coast_finely(&setup->body, -age_s, &coasted);
    fs_state burnt = coasted;
    fs_coast_finely(&setup->body, age_s, &coasted);
    fs_carry_with_burns(&navigation->history, setup, navigation->time_ns, age_s, &burnt);
    fs_subtract_state(&burnt, &coasted);
    fs_store_single(fs_to_single(burnt.position_m), effect);
    fs_store_single(fs_to_single(burnt.velocity_m_s), &effect[3]);
}

static void find_lag(const fs_navigation *navigation, const fs_tick *tick, double age_s,
                     fs_epoch_lag *lag) {
    fs_clear(lag, sizeof *lag);
    lag->age_s = age_s;
    lag->thrust.size_m_s =
        fs_burnt_within_m_s(&navigation->history, tick->setup, tick->time_ns, age_s);
    if (lag->thrust.size_m_s > 0.0f) {
        fs_own_burns_within(navigation, age_s, lag->thrust.effect);
    }
}

/* If it is the first of its interval. */
static void share(fs_receiver *receiver, const fs_tick *tick, const fs_reduced_epoch *reduced) {
    const int64_t interval_ns = tick->setup->gnss.share_interval_ns;
    if (tick->time_ns < receiver->next_share_ns) {
        return;
    }
    receiver->next_share_ns =
        tick->time_ns - (tick->time_ns - tick->setup->epoch_ns) % interval_ns + interval_ns;
    receiver->newest = (uint8_t)((receiver->newest + 1u) % FS_SHARED_EPOCHS);
    fs_shared_epoch *const shared = &receiver->shared[receiver->newest];
    fs_gnss_broadcast_packet *const said = &shared->reduced.said;
    shared->is_set = true;
    shared->time_ns = tick->time_ns;
    fs_copy(&shared->reduced, reduced, sizeof *reduced);
    said->spent_m_s = receiver->spent_m_s;
    said->thrust_m_s = receiver->unshared.size_m_s;
    fs_copy(said->thrust_effect, receiver->unshared.effect, sizeof said->thrust_effect);
    fs_clear(&receiver->unshared, sizeof receiver->unshared);
}

void fs_broadcast_gnss(fs_navigation *navigation, fs_writer *output) {
    fs_receiver *const receiver = &navigation->receiver;
    fs_shared_epoch *const shared = &receiver->shared[receiver->newest];
    if (navigation->setup->gnss.client_mask != 0u && shared->is_set &&
        shared->time_ns == navigation->time_ns) {
        fs_store_single(receiver->burn_m_s, shared->reduced.said.burn_m_s);
        shared->reduced.said.burn_centre_s = receiver->burn_centre_s;
        fs_write_gnss_broadcast(output, &shared->reduced.said);
    }
}

static void report(fs_gnss_orbit *orbit, const fs_tick *tick, const fs_gnss_residuals *residuals) {
    const fs_ud ud = fs_own_orbit_filter(orbit);
    const fs_vec3f radial = fs_unitf(fs_to_single(orbit->inertial.position_m));
    const fs_vec3f normal = fs_unitf(fs_crossf(radial, fs_to_single(orbit->inertial.velocity_m_s)));
    const fs_vec3f axes[3] = {radial, fs_crossf(normal, radial), normal};
    fs_gnss_packet packet;
    for (uint32_t left = residuals->slipped_mask; left != 0u; left &= left - 1u) {
        fs_raise(tick->reporter, FS_EVENT_CYCLE_SLIP, FS_NO_SUBJECT,
                 orbit->satellites[fs_lowest_bit(left)]);
    }
    fs_vec3_store(orbit->inertial.position_m, packet.position_m);
    for (size_t axis = 0u; axis < 3u; axis++) {
        fs_row along;
        fs_range_row(axes[axis], 0.0f, &along);
        packet.sigma_m[axis] = fs_sqrtf(fs_row_variance(&ud, &along));
    }
    packet.velocity_sigma_m_s = fs_axis_sigma(&ud, FS_GNSS_VELOCITY);
    packet.satellites = (uint8_t)fs_count_bits(residuals->used_mask);
    packet.clock_m = residuals->clock_m;
    packet.code_rms_m = fs_residual_rms_m(residuals->code_m);
    packet.carrier_rms_m = fs_residual_rms_m(residuals->carrier_m);
    if (fs_has_spare_room(tick->reporter, FS_GNSS_BYTES)) {
        fs_write_gnss(&tick->reporter->output, &packet);
    }
}

/* True if the result is good enough for a fix. */
static bool use_epoch(fs_navigation *navigation, const fs_gnss_model *model, const fs_tick *tick,
                      const fs_gnss_epoch_packet *epoch, double age_s) {
    fs_gnss_orbit *const orbit = &navigation->receiver.orbit;
    const fs_ud ud = fs_own_orbit_filter(orbit);
    fs_epoch_lag lag;
    fs_reduced_epoch reduced;
    fs_gnss_residuals residuals;
    find_lag(navigation, tick, age_s, &lag);
    if (!fs_update_own_orbit(model, orbit, epoch, &lag, &reduced, &residuals)) {
        return false;
    }
    share(&navigation->receiver, tick, &reduced);
    report(orbit, tick, &residuals);
    return fs_count_bits(residuals.used_mask) >= MIN_SATELLITES &&
           fs_axis_sigma(&ud, FS_GNSS_POSITION) < model->config->max_fix_sigma_m &&
           fs_axis_sigma(&ud, FS_GNSS_VELOCITY) < model->config->max_fix_sigma_m_s;
}

FS_NOT_INLINED void fs_take_gnss_epoch(fs_navigation *navigation, const fs_tick *tick,
                                       const fs_measurements *measurements, double interval_s,
                                       fs_reading *fix) {
    const fs_gnss_input *const input = &measurements->gnss;
    fs_gnss_model model;
    fs_describe_receiver(tick->setup, &model);
    advance(&model, &navigation->receiver, interval_s);
    fix->quality = FS_READING_MISSING;
    if (input->has_epoch && use_epoch(navigation, &model, tick, &input->epoch, input->age_s)) {
        fix->quality = FS_READING_UNCONFIRMED;
        fix->age_s = 0.0;
        fix->inertial = navigation->receiver.orbit.inertial;
    }
    navigation->receiver.awake_s += (float)interval_s;
    navigation->receiver.is_acquiring =
        !navigation->fix_monitor.has_read &&
        navigation->receiver.awake_s < MAX_ACQUISITION_S + 4.0f * navigation->scales.fix_interval_s;
}
