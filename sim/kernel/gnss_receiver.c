/* A GPS receiver with a patch antenna at the centre of mass: what it tracks, and what it measures.
 */
#include "gnss.h"

#define MASK_SINE 0.08715574274765817 /* of 5 degrees above the antenna's horizon */
#define BEAM_COSINE 0.917060074385124 /* of 23.5 degrees, the edge of a satellite's main lobe */
#define LIMB_M (EARTH_RADIUS_M + 100e3)
#define HORIZON_GAIN 0.274 /* errors are 1 at the zenith, and 2.5 at 10 degrees */
#define MULTIPATH_TIME_S 100.0
#define CLOCK_WANDER_S 100e-9
#define CLOCK_STEERING_TIME_S 60.0
#define MAX_CLOCK_OFFSET_S 1e-6
#define AMBIGUITY_CYCLES 1e6
#define MAX_SLIP_CYCLES 100.0
#define DELAY_M_HZ2_PER_TECU 40.308e16

enum {
    CODE,
    CARRIER
};

static const double FREQUENCIES_HZ[2] = {1575.42e6, 1227.60e6};

typedef char channels_fit[GNSS_CHANNELS == FS_MAX_GNSS_CHANNELS ? 1 : -1];

/* One receiver at one epoch. */
typedef struct {
    int64_t time_ns; /* the tag */
    double time_s;
    double elapsed_s; /* since its last epoch; infinite at the first */
    double clock_s;   /* the signals arrive so long before the tag */
    double place_m[3];
    double boresight[3];
    double satellites[GPS_SATELLITES][6]; /* at the tag */
} reception;

/* A step of a first-order Gauss-Markov process of unit variance, which keeps so much of itself. */
static double wandered(double value, double kept, double draw) {
    return kept * value + sqrt(1.0 - kept * kept) * draw;
}

/* The zenith, or body -z as it is at the tick. */
static void find_boresight(const dynamics *world, bool turns_with_body, size_t row, size_t i,
                           const double state[6], double boresight[3]) {
    double axes[3][3], in_orbit_frame[3] = {1.0, 0.0, 0.0};
    orbit_frame(state, &state[3], axes);
    if (turns_with_body && world->vehicles[i].attitude != NULL) {
        const double *const q = &world->attitudes[(row * world->bodies + i) * ATTITUDE_COLUMNS];
        in_orbit_frame[0] = -2.0 * (q[1] * q[3] + q[0] * q[2]);
        in_orbit_frame[1] = -2.0 * (q[2] * q[3] - q[0] * q[1]);
        in_orbit_frame[2] = 2.0 * (q[1] * q[1] + q[2] * q[2]) - 1.0;
    }
    for (size_t k = 0u; k < 3u; k++) {
        boresight[k] = dot3(in_orbit_frame, (double[3]){axes[0][k], axes[1][k], axes[2][k]});
    }
}

/* The sine of a satellite's elevation over the antenna's horizon; 0 if it cannot be tracked. */
static double elevation_in_view(const reception *now, const double satellite_m[3]) {
    double line_m[3];
    for (size_t k = 0u; k < 3u; k++) {
        line_m[k] = satellite_m[k] - now->place_m[k];
    }
    const double range_m = norm3(line_m), sine = dot3(line_m, now->boresight) / range_m;
    const double rise_m = dot3(line_m, now->place_m) / range_m;
    const bool is_hidden =
        rise_m < 0.0 && dot3(now->place_m, now->place_m) - rise_m * rise_m < LIMB_M * LIMB_M;
    const bool is_in_beam = dot3(line_m, satellite_m) > BEAM_COSINE * range_m * norm3(satellite_m);
    return sine > MASK_SINE && is_in_beam && !is_hidden ? sine : 0.0;
}

/* A satellite is kept while it is in view. A free channel takes the highest of the rest. Returns
 * how many are tracked. */
static size_t assign_channels(const gnss_model *model, const reception *now,
                              gnss_receiver *receiver) {
    double untracked[1u + GPS_SATELLITES] = {0.0}; /* elevations, by PRN */
    for (size_t n = 0u; n < GPS_SATELLITES; n++) {
        untracked[1u + n] = elevation_in_view(now, now->satellites[n]);
    }
    for (size_t c = 0u; c < model->channels; c++) {
        gnss_channel *const channel = &receiver->channels[c];
        channel->prn = untracked[channel->prn] > 0.0 ? channel->prn : 0u;
        untracked[channel->prn] = 0.0;
    }
    size_t tracked = 0u;
    for (size_t c = 0u; c < model->channels; c++) {
        gnss_channel *const channel = &receiver->channels[c];
        channel->is_new = channel->prn == 0u;
        for (uint8_t prn = 1u; channel->is_new && prn <= GPS_SATELLITES; prn++) {
            channel->prn = untracked[prn] > untracked[channel->prn] ? prn : channel->prn;
        }
        untracked[channel->prn] = 0.0;
        tracked += channel->prn != 0u ? 1u : 0u;
    }
    return tracked;
}

/* Either way. Half are of one cycle, and the rest are spread evenly in their logarithm. */
static double slip_cycles(double draw) {
    const double size = fabs(4.0 * draw - 2.0) - 1.0;
    return copysign(size < 0.0 ? 1.0 : round(2.0 * pow(MAX_SLIP_CYCLES / 2.0, size)), draw - 0.5);
}

/* On L1, L2 or both, alike often. The receiver notices half of each. */
static void slip(const gnss_model *model, const slip_draws *draws, gnss_receiver *receiver,
                 gnss_channel *channel) {
    const unsigned kind = (unsigned)(6.0 * draws->kind);
    const unsigned frequency_mask = model->frequencies == 1u ? 1u : 1u + kind / 2u;
    for (size_t f = 0u; f < model->frequencies; f++) {
        if ((frequency_mask >> f & 1u) != 0u) {
            channel->ambiguity_cycles[f] += slip_cycles(draws->sizes[f]);
        }
    }
    if (kind % 2u != 0u) {
        receiver->locks[channel->prn - 1u]++;
    }
}

static gnss_observation observe(const gnss_model *model, const reception *now,
                                const gnss_draws *draws, gnss_receiver *receiver, size_t c) {
    gnss_channel *const channel = &receiver->channels[c];
    const size_t index = channel->prn - 1u;
    const gps_satellite *const satellite = &model->constellation.satellites[index];
    const gps_signal signal =
        gps_signal_at(satellite, now->satellites[index], now->time_s, now->clock_s, now->place_m);
    const double common_m = signal.range_m + LIGHT_M_S * now->clock_s - signal.clock_m;
    const double tecu = slant_tecu(&model->plasma, now->time_s, now->place_m, signal.towards);
    const double gain = HORIZON_GAIN + (1.0 - HORIZON_GAIN) * dot3(signal.towards, now->boresight);
    const double kept = channel->is_new ? 0.0 : exp(-now->elapsed_s / MULTIPATH_TIME_S);
    if (channel->is_new) {
        receiver->locks[index]++;
    }
    gnss_observation seen = {.prn = channel->prn, .lock = receiver->locks[index]};
    for (size_t f = 0u; f < model->frequencies; f++) {
        double errors_m[2];
        for (size_t kind = CODE; kind <= CARRIER; kind++) {
            double *const multipath = &channel->multipath[f][kind];
            *multipath = wandered(*multipath, kept, draws->signals[c][f].multipath[kind]);
            errors_m[kind] = (model->white_m[kind] * draws->signals[c][f].white[kind] +
                              model->multipath_m[kind] * *multipath) /
                             gain;
        }
        if (channel->is_new) {
            channel->ambiguity_cycles[f] = round(AMBIGUITY_CYCLES * draws->signals[c][f].ambiguity);
        }
        const double hz = FREQUENCIES_HZ[f], delay_m = DELAY_M_HZ2_PER_TECU * tecu / (hz * hz);
        seen.code_m[f] =
            common_m + delay_m + errors_m[CODE] + (f == 1u ? receiver->l2_code_bias_m : 0.0);
        seen.carrier_cycles[f] = (common_m - delay_m + errors_m[CARRIER]) * hz / LIGHT_M_S +
                                 channel->ambiguity_cycles[f] + receiver->phase_bias_cycles[f] -
                                 satellite->phase_bias_cycles[f];
    }
    read_navigation_message(&model->constellation, now->time_ns, now->satellites[index], &seen);
    return seen;
}

/* `entry` is this receiver's and this epoch's, in the block's draws. */
static void measure(const gnss_model *model, const reception *now, size_t entry,
                    gnss_receiver *receiver, gnss_observation seen[GNSS_CHANNELS]) {
    const size_t tracked = assign_channels(model, now, receiver);
    for (size_t c = 0u; c < GNSS_CHANNELS; c++) {
        gnss_channel *const channel = &receiver->channels[c];
        const size_t at = entry * GNSS_CHANNELS + c;
        if (channel->prn == 0u) {
            seen[c] = (gnss_observation){.prn = 0u};
            continue;
        }
        if (model->slips != NULL &&
            model->slips[at].chance * (double)tracked < model->slips_per_epoch) {
            slip(model, &model->slips[at], receiver, channel);
        }
        seen[c] = observe(model, now, &model->draws[entry], receiver, c);
        for (size_t f = 0u; model->wild_m != NULL && f < model->frequencies; f++) {
            seen[c].code_m[f] += model->wild_m[at];
        }
    }
}

static void write_packet(const gnss_observation seen[GNSS_CHANNELS], double sensed_delta_v_m_s,
                         fs_writer *writer) {
    fs_gnss_epoch_packet epoch = {.sensed_delta_v_m_s = sensed_delta_v_m_s};
    for (size_t c = 0u; c < GNSS_CHANNELS; c++) {
        epoch.satellites[c] = seen[c].prn;
        epoch.locks[c] = seen[c].lock;
        epoch.issues[c] = seen[c].issue;
        epoch.code_l1_m[c] = seen[c].code_m[0];
        epoch.code_l2_m[c] = seen[c].code_m[1];
        epoch.carrier_l1_cycles[c] = seen[c].carrier_cycles[0];
        epoch.carrier_l2_cycles[c] = seen[c].carrier_cycles[1];
        epoch.clocks_m[c] = seen[c].broadcast_clock_m;
        for (size_t k = 0u; k < 3u; k++) {
            epoch.positions_m[3u * c + k] = seen[c].broadcast_state[k];
            epoch.velocities_m_s[3u * c + k] = (float)seen[c].broadcast_state[3u + k];
        }
    }
    fs_write_gnss_epoch(writer, &epoch);
}

void lose_lock(gnss_receiver *receiver) {
    memset(receiver->channels, 0, sizeof receiver->channels);
}

void write_gnss_epoch(const packet_io *io, size_t row, size_t i, int64_t age_ns,
                      const double state[6], fs_writer *writer) {
    const dynamics *const world = io->world;
    const gnss_model *const model = io->gnss;
    gnss_receiver *const receiver = &model->receivers[i];
    const int64_t tick = world->first_tick + (int64_t)row;
    const size_t entry =
        (size_t)(tick / io->fix_interval_ticks - model->first_epoch) * world->fleet_size + i;

    reception now = {.time_ns = tick * world->step_ns - age_ns};
    now.time_s = (double)now.time_ns / 1e9;
    now.elapsed_s =
        receiver->has_measured ? fabs(now.time_s - receiver->last_time_s) : (double)INFINITY;
    receiver->clock_wander =
        wandered(receiver->clock_wander, exp(-now.elapsed_s / CLOCK_STEERING_TIME_S),
                 model->draws[entry].clock);
    now.clock_s = receiver->clock_bias_s + CLOCK_WANDER_S * receiver->clock_wander;
    now.clock_s = fmax(-MAX_CLOCK_OFFSET_S, fmin(now.clock_s, MAX_CLOCK_OFFSET_S));
    for (size_t k = 0u; k < 3u; k++) {
        now.place_m[k] = state[k] - now.clock_s * state[3u + k];
    }
    find_boresight(world, model->turns_with_body, row, i, state, now.boresight);
    for (size_t n = 0u; n < GPS_SATELLITES; n++) {
        gps_state_at(&model->constellation.satellites[n], now.time_s, now.satellites[n]);
    }

    gnss_observation seen[GNSS_CHANNELS];
    measure(model, &now, entry, receiver, seen);
    if (io->sensor_state[i] != SENSOR_STUCK || !receiver->has_measured) {
        memcpy(receiver->reported, seen, sizeof seen);
    }
    receiver->has_measured = true;
    receiver->last_time_s = now.time_s;
    const double noise_m_s =
        io->fix_noise != NULL ? io->fix_noise[7u * (row * world->fleet_size + i) + 6u] : 0.0;
    write_packet(receiver->reported, world->vehicles[i].last_delta_v_m_s + noise_m_s, writer);
}
