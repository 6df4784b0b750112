/* The core's GNSS filters on recorded epochs, with no flight round them. */
#include "binding.h"
#include "navigation/gnss/baseline.h"
#include "navigation/gnss/lambda.h"

typedef struct {
    fs_body body;
    fs_gnss_config_packet config;
    bool has_begun;
    double time_s;
    double baseline_s;
    fs_gnss_orbit orbits[2];
    fs_baseline baseline;
} navigator;

size_t gnss_navigator_bytes(void) {
    return sizeof(navigator);
}

bool gnss_configure(void *memory, const double *body, const uint8_t *config, size_t length) {
    navigator *const self = memory;
    fs_packet packet;
    self->body = (fs_body){body[0], body[1], body[2]};
    return fs_parse_packet(config, length, &packet) && fs_read_gnss_config(&packet, &self->config);
}

#define COPY_FIELD(name) fs_copy(packet.name, epoch->name, sizeof packet.name)

static bool take_epoch(const fs_gnss_model *model, fs_gnss_orbit *orbit, const gnss_epoch *epoch,
                       double time_s, fs_reduced_epoch *reduced, fs_gnss_residuals *residuals) {
    const fs_epoch_lag lag = {.age_s = time_s - epoch->time_s};
    fs_gnss_epoch_packet packet;
    uint8_t any_satellite = 0u;
    for (size_t n = 0u; n < FS_CHANNELS; n++) {
        any_satellite |= epoch->satellites[n];
    }
    COPY_FIELD(satellites);
    COPY_FIELD(locks);
    COPY_FIELD(issues);
    COPY_FIELD(code_l1_m);
    COPY_FIELD(code_l2_m);
    COPY_FIELD(carrier_l1_cycles);
    COPY_FIELD(carrier_l2_cycles);
    COPY_FIELD(positions_m);
    COPY_FIELD(velocities_m_s);
    COPY_FIELD(clocks_m);
    fs_clear_residuals(residuals);
    return any_satellite != 0u &&
           fs_update_own_orbit(model, orbit, &packet, &lag, reduced, residuals);
}

/* From a filter's slots to the epoch's channels. */
static void by_channel(const gnss_epoch *epoch, const uint8_t slots[], const float residuals_m[],
                       float out_m[]) {
    for (size_t n = 0u; n < FS_CHANNELS * FS_CHANNELS; n++) {
        const size_t slot = n % FS_CHANNELS;
        if (slots[slot] == epoch->satellites[n / FS_CHANNELS] &&
            fs_is_residual(residuals_m[slot])) {
            out_m[n / FS_CHANNELS] = residuals_m[slot];
        }
    }
}

static float total_sigma_m(const fs_ud *ud) {
    return fs_sqrtf(3.0f) * fs_axis_sigma(ud, FS_GNSS_POSITION);
}

static void solve(navigator *self, const gnss_epoch *first, const gnss_epoch *second,
                  gnss_solution *solution) {
    const fs_gnss_model model = {&self->body, &self->config, 0.0f};
    const fs_thrust_effect no_thrust = {.size_m_s = 0.0f};
    fs_reduced_epoch reduced[2];
    fs_gnss_residuals residuals;
    for (size_t n = 0u; n < 2u && self->has_begun; n++) {
        fs_advance_own_orbit(&model, &self->orbits[n], first->time_s - self->time_s, &no_thrust);
    }
    self->has_begun = true;
    self->time_s = first->time_s;
    const bool has_second = second != NULL && take_epoch(&model, &self->orbits[1], second,
                                                         self->time_s, &reduced[1], &residuals);
    if (!take_epoch(&model, &self->orbits[0], first, self->time_s, &reduced[0], &residuals)) {
        return;
    }
    const fs_ud own = fs_own_orbit_filter(&self->orbits[0]);
    fs_vec3_store(self->orbits[0].inertial.position_m, solution->position_m);
    fs_vec3_store(self->orbits[0].inertial.velocity_m_s, solution->velocity_m_s);
    solution->sigma_m = total_sigma_m(&own);
    solution->satellites = (uint8_t)fs_count_bits(residuals.used_mask);
    by_channel(first, self->orbits[0].satellites, residuals.code_m, solution->code_residuals_m);
    by_channel(first, self->orbits[0].satellites, residuals.carrier_m,
               solution->carrier_residuals_m);
    if (has_second) {
        const fs_ud relative = fs_baseline_filter(&self->baseline);
        fs_advance_baseline(&model, &self->baseline, self->time_s - self->baseline_s,
                            &reduced[0].said, &reduced[1].said);
        fs_update_baseline(&model, &self->baseline, &reduced[0], &reduced[1].said, &residuals);
        self->baseline_s = self->time_s;
        fs_vec3_store(self->baseline.relative.position_m, solution->baseline_m);
        solution->baseline_sigma_m = total_sigma_m(&relative);
        solution->is_fixed = fs_is_fixed(&self->baseline.integers);
        by_channel(first, self->baseline.satellites, residuals.carrier_m,
                   solution->baseline_residuals_m);
    }
}

void gnss_navigate(void *memory, const gnss_epoch *first, const gnss_epoch *second, size_t count,
                   gnss_solution *solutions) {
    for (size_t n = 0u; n < count; n++) {
        solve(memory, &first[n], second != NULL ? &second[n] : NULL, &solutions[n]);
    }
}

bool gnss_resolve_integers(float *floats, float *factors, size_t count, float *integers) {
    const fs_ud ud = {count, floats, factors};
    return fs_resolve_integers(&ud, integers) == FS_INTEGERS_SAFE;
}
