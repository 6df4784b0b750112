/* Eva's entry point for the guard: any demand, state, tracks and settings, NaNs included. */
#include "__fc_builtin.h"
#include "astro/range_bounds.h"
#include "safety/guard.h"
#include "safety/half_spaces.h"

#define ANY(object) Frama_C_make_unknown((char *)&(object), sizeof(object))
#define ANY_TIME_NS                                                                                \
    Frama_C_long_long_interval(0, 4600000000000000000) /* as the tick has checked                  \
                                                        */

static volatile double any_double;
static volatile float any_float;
static volatile uint32_t any_mask;

/* In place of what lies outside the guard. Each may answer anything. */
int any_bit(unsigned mask) { /* for __builtin_ctz */
    /*@ assert mask != 0; */
    return Frama_C_interval(0, 31);
}

void fs_raise(fs_reporter *reporter, fs_event event, size_t subject, double value) {
}

double fs_software_sqrt(double value) {
    return any_double;
}

double fs_wrap(double angle_rad) {
    return any_double;
}

double fs_atan2(double y, double x) {
    return any_double;
}

fs_cos_sin fs_sincos(double angle_rad) {
    return (fs_cos_sin){any_double, any_double};
}

double fs_slew_wait_s(const fs_vehicle *vehicle, const fs_capability *thruster, double step_s,
                      fs_vec3 burn_rtn_m_s, float slack_m_s) {
    return any_double;
}

static fs_track any_track;

const fs_track *fs_locate_track(fs_navigation *navigation, size_t subject) {
    /*@ assert subject < FS_MAX_SPACECRAFT; */
    return &any_track;
}

uint32_t fs_tracked_mask(const fs_navigation *navigation) {
    return any_mask;
}

uint32_t fs_missing_mask(const fs_navigation *navigation) {
    return any_mask;
}

uint32_t fs_charge_rests(fs_navigation *navigation, float size_m_s, float clear_s) {
    return any_mask;
}

bool fs_rest_track(fs_navigation *navigation, size_t subject, int64_t wake_ns, float spare_m_s,
                   float clear_s) {
    /*@ assert subject < FS_MAX_SPACECRAFT; */
    return Frama_C_interval(0, 1);
}

fs_rest fs_rest_until_turn(const fs_navigation *navigation, size_t turn) {
    return (fs_rest){ANY_TIME_NS, any_float};
}

bool fs_outline_track(fs_navigation *navigation, size_t subject, fs_outline *outline) {
    /*@ assert subject < FS_MAX_SPACECRAFT; */
    ANY(*outline);
    return Frama_C_interval(0, 1);
}

void fs_path_ahead_init(fs_path_ahead *path, const fs_body *body, const fs_reference *reference,
                        const fs_drift *drift, const fs_roe *own, double since_epoch_s) {
    /*@ assert \valid(path) && \valid_read(reference) && \valid_read(drift) && \valid_read(own); */
}

float fs_range_floor_m(const fs_path_ahead *path, const float m[FS_ROE_COUNT], float ahead_s) {
    return any_float;
}

float fs_farthest_m(const fs_path_ahead *path, const float m[FS_ROE_COUNT], float ahead_s) {
    return any_float;
}

float fs_max_leverage_s(const fs_path_ahead *path, float ahead_s) {
    return any_float;
}

float fs_least_range_m(const fs_navigation *navigation, size_t subject, float ahead_s) {
    /*@ assert subject < FS_MAX_SPACECRAFT; */
    return any_float;
}

void fs_find_unannounced(fs_navigation *navigation, size_t subject, fs_unannounced *ours) {
    /*@ assert subject < FS_MAX_SPACECRAFT; */
    ours->position_m = ours->velocity_m_s = (fs_vec3f){any_float, any_float, any_float};
}

float fs_position_sigma_m(const fs_track *track) {
    return any_float;
}

float fs_velocity_sigma_m_s(const fs_track *track) {
    return any_float;
}

bool fs_coast_of(fs_navigation *navigation, size_t subject, fs_coast *coast) {
    /*@ assert subject < FS_MAX_SPACECRAFT; */
    ANY(*coast);
    return Frama_C_interval(0, 1);
}

/* eva_coast.c covers these, for any numbers. */
void fs_chief_orbit_init(fs_chief_orbit *chief, const fs_reference *reference,
                         const fs_drift *drift, const fs_roe *own, double since_epoch_s) {
    /*@ assert \valid_read(reference) && \valid_read(drift) && \valid_read(own); */
    *chief =
        (fs_chief_orbit){drift, any_float, any_float, any_float, any_float, any_float, any_float};
}

void fs_gauss_terms_at(const fs_chief_orbit *chief, float time_s, fs_gauss_terms *phase) {
    ANY(*phase);
}

void fs_change_by_burn(const fs_chief_orbit *chief, const fs_gauss_terms *phase, float time_s,
                       fs_vec3f burn_m, float change_m[FS_ROE_COUNT]) {
    Frama_C_make_unknown((char *)change_m, FS_ROE_COUNT * sizeof *change_m);
}

void fs_allow_for_burn(fs_coast *coast, float sigma_m) {
    ANY(*coast);
}

float fs_along_sigma_m(const fs_chief_orbit *chief, const fs_coast *coast, float time_s) {
    return any_float;
}

fs_pass fs_nearest_pass(const fs_chief_orbit *chief, const fs_coast *coast,
                        const fs_coast_limit *limit, const float *burn_m, float enough_m) {
    /*@ assert \valid_read(chief->drift) && \valid_read(coast) && \valid_read(limit); */
    return (fs_pass){any_float, any_float, any_mask};
}

float fs_gap_at_pass_m(const fs_chief_orbit *chief, const fs_coast *coast,
                       const fs_coast_limit *limit, fs_pass pass, fs_vec3f *leverage) {
    /*@ assert \valid_read(chief->drift) && \valid_read(coast) && \valid_read(limit); */
    ANY(*leverage);
    return any_float;
}

#ifndef WITH_HALF_SPACES /* which `half_spaces` covers, for any count that they can have */
void fs_add_half_space(fs_half_spaces *bounds, const fs_half_space *bound) {
    /*@ assert \valid_read(bound) && bounds->count <= FS_MAX_HALF_SPACES; */
    bounds->count = (size_t)Frama_C_interval(1, FS_MAX_HALF_SPACES);
}

fs_vec3f fs_nearest_allowed_m_s(const fs_half_spaces *bounds, fs_vec3f wanted_m_s) {
    /*@ assert bounds->count <= FS_MAX_HALF_SPACES; */
    return (fs_vec3f){any_float, any_float, any_float};
}

float fs_nearest_along_m_s(const fs_half_spaces *bounds, fs_vec3f direction, float wanted_m_s) {
    /*@ assert bounds->count <= FS_MAX_HALF_SPACES; */
    return any_float;
}
#endif

void half_spaces(void) {
    static fs_half_spaces bounds;
    static fs_half_space bound;
    ANY(bounds), ANY(bound);
    const size_t count = (size_t)Frama_C_interval(0, FS_MAX_HALF_SPACES);
    /*@ split count; */
    bounds.count = count;
    (void)fs_nearest_allowed_m_s(&bounds, bound.normal);
    (void)fs_nearest_along_m_s(&bounds, bound.normal, any_float);
    fs_add_half_space(&bounds, &bound);
    /*@ assert bounds.count <= FS_MAX_HALF_SPACES; */
}

void guard(void) {
    static fs_setup setup;
    static fs_state own;
    static fs_polar_state orbit;
    static fs_navigation navigation;
    static fs_vehicle vehicle;
    static fs_capability thruster;
    static fs_prediction workspace;
    static fs_guard_memory memory;
    static fs_spheres spheres;
    static fs_corridors corridors;
    static fs_state target;
    static fs_demand demand;
    uint8_t blocked_by;
    ANY(setup), ANY(own), ANY(orbit), ANY(any_track), ANY(thruster), ANY(workspace), ANY(memory);
    ANY(demand), ANY(spheres), ANY(target);
    spheres.count = (size_t)Frama_C_interval(0, FS_MAX_SPHERES);
    /*@ loop unroll FS_MAX_SPHERES; */
    for (size_t k = 0u; k < FS_MAX_SPHERES; k++) {
        spheres.of[k].keep_out = Frama_C_interval(0, 1);
    }
    ANY(corridors);
    corridors.count = (size_t)Frama_C_interval(1, FS_MAX_CORRIDORS);
    spheres.corridors = Frama_C_interval(0, 1) ? &corridors : NULL;
    setup.config.formation_size = (uint8_t)Frama_C_interval(1, FS_MAX_SPACECRAFT);
    setup.table.count = setup.config.formation_size;
    any_track.is_known = Frama_C_interval(0, 1);
    any_track.lacks_range = Frama_C_interval(0, 1);
    setup.epoch_ns = ANY_TIME_NS;
    navigation.began_ns = ANY_TIME_NS;
    navigation.resting_mask = any_mask;
    navigation.scales.fix_interval_s = any_float;
    memory.course.time_ns = ANY_TIME_NS;
    memory.conflict_ns = ANY_TIME_NS;
    memory.has_had_conflict = Frama_C_interval(0, 1);
    demand.is_continuous = Frama_C_interval(0, 1);
    demand.is_put_off = Frama_C_interval(0, 1);
    memory.course.is_spent = Frama_C_interval(0, 1);
    /* Eva cannot follow a test of a double's bits, so each setting is either 0 or one number. */
    const int variant = Frama_C_interval(0, 5);
    /*@ split variant; */
    setup.guard.keep_out_m = variant / 2 != 0 ? 100.0 : 0.0;
    setup.guard.passive_safety_s = variant / 2 == 2 ? 1e4 : 0.0;
    const fs_tick tick = {&setup, ANY_TIME_NS, NULL};
    const fs_guard_inputs in = {
        .tick = &tick,
        .own = &own,
        .orbit = &orbit,
        .navigation = &navigation,
        .traffic = {any_mask, any_mask, Frama_C_interval(0, 1), Frama_C_interval(0, 1)},
        .spheres = &spheres,
        .target = Frama_C_interval(0, 1) ? &target : NULL,
        .vehicle = &vehicle,
        .thruster = variant % 2 != 0 ? &thruster : NULL,
    };
    (void)fs_guard(&in, &workspace, &memory, &demand, &blocked_by);
}
