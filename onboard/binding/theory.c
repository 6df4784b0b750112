/* The core's pure functions, on plain arrays. */
#include "binding.h"

#include "astro/range_bounds.h"
#include "crosslink/wmsr.h"
#include "laws/mean_element/barycenter.h"

static fs_body body_of(const double *values) {
    return (fs_body){values[0], values[1], values[2]};
}

static bool polar_of(const fs_body *body, const double *values, fs_polar_state *polar) {
    const fs_state state = {fs_vec3_of(values), fs_vec3_of(&values[3])};
    return fs_polar_from_state(body, &state, polar);
}

void theory_sincos(double angle_rad, double *cos_sin) {
    const fs_cos_sin turn = fs_sincos(angle_rad);
    fs_copy(cos_sin, &turn, sizeof turn);
}

double theory_atan2(double y, double x) {
    return fs_atan2(y, x);
}

double theory_wrap(double angle_rad) {
    return fs_wrap(angle_rad);
}

double theory_software_sqrt(double value) {
    return fs_software_sqrt(value);
}

bool theory_osculating_of(const double *body, const double *state, double *elements) {
    const fs_body central = body_of(body);
    fs_polar_state polar;
    fs_osculating_elements result;
    if (!polar_of(&central, state, &polar)) {
        return false;
    }
    fs_osculating_from_polar(&central, &polar, &result);
    fs_copy(elements, &result, sizeof result);
    return true;
}

bool theory_mean_of(const double *body, const double *state, double *elements) {
    const fs_body central = body_of(body);
    fs_polar_state polar;
    fs_mean_elements result;
    if (!polar_of(&central, state, &polar)) {
        return false;
    }
    fs_mean_from_polar(&central, &polar, &result);
    fs_copy(elements, &result, sizeof result);
    return true;
}

void theory_state_of_osculating(const double *body, const double *elements, double *state) {
    const fs_body central = body_of(body);
    fs_osculating_elements orbit;
    fs_state result;
    fs_copy(&orbit, elements, sizeof orbit);
    fs_state_from_osculating(&central, &orbit, &result);
    fs_copy(state, &result, sizeof result);
}

bool theory_state_of_mean(const double *body, const double *elements, double *state) {
    const fs_body central = body_of(body);
    fs_mean_elements orbit;
    fs_state result;
    fs_copy(&orbit, elements, sizeof orbit);
    fs_polar_state polar;
    const bool is_orbit = fs_state_from_mean(&central, &orbit, 6u, &result) &&
                          fs_polar_from_state(&central, &result, &polar);
    fs_copy(state, &result, sizeof result);
    return is_orbit;
}

void theory_secular_rates(const double *body, const double *elements, double *rates) {
    const fs_body central = body_of(body);
    fs_mean_elements orbit;
    fs_secular_rates result;
    fs_copy(&orbit, elements, sizeof orbit);
    fs_secular_rates_of(&central, &orbit, &result);
    fs_copy(rates, &result, sizeof result);
}

uint32_t theory_wmsr_keep(const double *values, size_t count, double own, size_t tolerated_faults) {
    return fs_wmsr_keep(values, count, UINT32_MAX, own, tolerated_faults);
}

void theory_consensus(const double *opinions, const double *weights, size_t count, size_t self,
                      size_t tolerated_faults, double *error, double *gate_centre) {
    fs_opinions known = {.count = count, .self = self};
    fs_consensus consensus;
    known.weight = weights;
    for (size_t j = 0u; j < count; j++) {
        known.known_mask |= fs_bit(j);
        known.voter_mask |= weights[j] > 0.0 ? fs_bit(j) : 0u;
        for (size_t k = 0u; k < FS_ROE_COUNT; k++) {
            known.offset_m[k][j] =
                opinions[j * FS_ROE_COUNT + k] - opinions[self * FS_ROE_COUNT + k];
        }
    }
    known.has_sole_leader = fs_count_bits(known.voter_mask) == 1u;
    fs_find_consensus(&known, tolerated_faults, &consensus);
    fs_copy(error, &consensus.error, sizeof consensus.error);
    fs_copy(gate_centre, &consensus.gate_centre, sizeof consensus.gate_centre);
}

double theory_gate_fraction(const double *centre, const double *change) {
    fs_roe sphere;
    fs_roe burn;
    fs_copy(&sphere, centre, sizeof sphere);
    fs_copy(&burn, change, sizeof burn);
    return fs_gate_fraction(&sphere, &burn);
}

float theory_allocate(const float *directions, const float *most, const float *costs, size_t count,
                      const float *direction, float *impulses) {
    fs_vec3f vectors[FS_MAX_NOZZLES];
    fs_allocation_problem problem = {.count = count, .directions = vectors};
    for (size_t i = 0u; i < count; i++) {
        vectors[i] = fs_vec3f_of(&directions[3u * i]);
        problem.most[i] = most[i];
        problem.costs[i] = costs[i];
    }
    return fs_allocate(&problem, fs_vec3f_of(direction), impulses);
}

bool theory_range_bounds(const double *body, const double *reference, const double *own,
                         const double *other, float ahead_s, float *bounds) {
    const fs_body central = body_of(body);
    fs_configure_packet config = {.reference_a_m = reference[0], .reference_e = reference[1]};
    fs_reference origin;
    fs_drift drift;
    fs_roe elements[2];
    fs_copy(config.reference_angles_rad, &reference[2], sizeof config.reference_angles_rad);
    if (!fs_reference_init(&origin, &central, &config)) {
        return false;
    }
    for (size_t n = 0u; n < 2u; n++) {
        fs_polar_state polar;
        fs_mean_elements mean;
        if (!polar_of(&central, n == 0u ? own : other, &polar)) {
            return false;
        }
        fs_mean_from_polar(&central, &polar, &mean);
        fs_roe_of(&origin, &mean, &elements[n]);
    }
    fs_path_ahead path;
    float apart_m[FS_ROE_COUNT];
    fs_roe_subtract(&elements[1], &elements[0]);
    fs_roe_unwrap(&origin, &elements[1]);
    fs_to_perifocal(&origin, origin.periapsis, &elements[1]);
    fs_roe_to_single(&elements[1], apart_m);
    fs_drift_init(&drift, &origin);
    fs_path_ahead_init(&path, &central, &origin, &drift, &elements[0], 0.0);
    bounds[0] = fs_range_floor_m(&path, apart_m, ahead_s);
    bounds[1] = fs_farthest_m(&path, apart_m, ahead_s);
    bounds[2] = fs_max_leverage_s(&path, ahead_s);
    return true;
}

uint16_t theory_crc16(const uint8_t *bytes, size_t length, bool is_portable) {
    return is_portable ? fs_portable_crc16(bytes, length) : fs_crc16(bytes, length);
}
