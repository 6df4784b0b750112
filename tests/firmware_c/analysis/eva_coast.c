/* Eva's entry point for the search of a coast: any orbit, coast, limit and burn, NaNs included. */
#include "__fc_builtin.h"
#include "astro/coast.h"

#define ANY(object) Frama_C_make_unknown((char *)&(object), sizeof(object))

static volatile double any_double;
static volatile float any_float;
static volatile uint32_t any_work;

double fs_software_sqrt(double value) {
    return any_double;
}

double fs_wrap(double angle_rad) {
    return any_double;
}

void coast(void) {
    static fs_reference reference;
    static fs_drift drift;
    static fs_roe own;
    static fs_coast path;
    static fs_coast_limit limit;
    static float change_m[FS_ROE_COUNT];
    fs_chief_orbit chief;
    fs_gauss_terms phase;
    fs_vec3f leverage;
    float reached_s;
    ANY(reference), ANY(drift), ANY(own), ANY(path), ANY(limit), ANY(change_m);
    reference.is_equatorial = Frama_C_interval(0, 1);
    limit.stops_early = Frama_C_interval(0, 1);
    fs_chief_orbit_init(&chief, &reference, &drift, &own, any_double);
    fs_gauss_terms_at(&chief, any_float, &phase);
    fs_change_by_burn(&chief, &phase, any_float, (fs_vec3f){any_float, any_float, any_float},
                      change_m);
    fs_allow_for_burn(&path, any_float);
    const float *const burn_m = Frama_C_interval(0, 1) ? change_m : NULL;
    const fs_pass pass = fs_nearest_pass(&chief, &path, &limit, burn_m, any_float);
    (void)fs_gap_at_pass_m(&chief, &path, &limit, pass, &leverage);
    (void)fs_nearest_pass_so_far(&chief, &path, &limit, burn_m, any_float, any_work, &reached_s);
    (void)fs_orbit_clears(any_float, any_float, path.m, any_float);
}
