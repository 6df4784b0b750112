/* From half an orbit on, there are times at which no velocity moves a leg's end in some direction:
 * across the plane at each half orbit, and within it where 8 (1 - cos p) = 3 p sin p. A direction's
 * gain is how far the end moves along it, per unit of velocity over the orbit's rate. One with too
 * little gain is not steered, and its miss is deferred to a later burn. */
#include "arc.h"

#define MIN_CORRECTION_GAIN 0.5       /* so a correction costs at most twice its least */
#define LAST_CHANCE_RAD (0.5 * FS_PI) /* from here on, every gain only falls */

/* Which directions are steered. The swing is a miss over its gain: about the size of the detour. */
typedef struct {
    double min_gain;
    double max_swing_m;
} steering;

static bool is_steered(const steering *rule, double gain, double miss_m) {
    return fs_abs(gain) >= rule->min_gain && fs_abs(miss_m) <= rule->max_swing_m * fs_abs(gain);
}

/* In the plane, velocity moves the end by [sin coupling; -coupling along]. The strong direction is
 * the first left singular vector of that, and the weak one is square to it. */
static double steer_m(double rate_rad_s, const fs_vec3 *to_m, double time_s, const steering *rule,
                      fs_state *start) {
    fs_arc coast;
    fs_state end;
    fs_arc_from(rate_rad_s, start, &coast);
    fs_arc_at(&coast, time_s, &end);
    fs_vec3 miss_m = fs_sub(*to_m, end.position_m);

    const double angle_rad = rate_rad_s * time_s;
    const fs_cos_sin turn = fs_sincos(angle_rad);
    const double coupling = 2.0 * (1.0 - turn.cos);
    const double along = 4.0 * turn.sin - 3.0 * angle_rad;
    const double determinant = turn.sin * along + coupling * coupling;
    const double half_gap = 0.5 * (along * along - turn.sin * turn.sin);
    const double strong_x = coupling * (along - turn.sin);
    const double strong_y = half_gap + fs_sqrt(half_gap * half_gap + strong_x * strong_x);
    const double strong_gain2 = turn.sin * turn.sin + coupling * coupling + strong_y;
    const double length2 = strong_x * strong_x + strong_y * strong_y;
    const double weak_miss_m = (strong_y * miss_m.x - strong_x * miss_m.y) / fs_sqrt(length2);

    double deferred_m2 = 0.0;
    double scale_per_s = rate_rad_s;
    double radial_gain = along; /* these two make the adjugate, or else the transpose */
    double along_gain = turn.sin;
    if (is_steered(rule, determinant / fs_sqrt(strong_gain2), weak_miss_m)) {
        scale_per_s /= determinant;
    } else {
        scale_per_s *= (strong_x * miss_m.x + strong_y * miss_m.y) / (length2 * strong_gain2);
        miss_m.x = strong_x;
        miss_m.y = strong_y;
        radial_gain = turn.sin;
        along_gain = along;
        deferred_m2 = weak_miss_m * weak_miss_m;
    }
    start->velocity_m_s.x += scale_per_s * (radial_gain * miss_m.x - coupling * miss_m.y);
    start->velocity_m_s.y += scale_per_s * (coupling * miss_m.x + along_gain * miss_m.y);
    if (is_steered(rule, turn.sin, miss_m.z)) {
        start->velocity_m_s.z += rate_rad_s * miss_m.z / turn.sin;
    } else {
        deferred_m2 += miss_m.z * miss_m.z;
    }
    return fs_sqrt(deferred_m2);
}

/* Shakouri's equation 5, for under half an orbit. */
static fs_vec3 departure_velocity_m_s(double rate_rad_s, const fs_vec3 *from_m, const fs_vec3 *to_m,
                                      double time_s) {
    const double angle_rad = rate_rad_s * time_s;
    const fs_cos_sin turn = fs_sincos(angle_rad);
    /* What a start from rest would leave to do, and the matrix that turns velocity into it. */
    const double x_m = to_m->x - (4.0 - 3.0 * turn.cos) * from_m->x;
    const double y_m = to_m->y - from_m->y - 6.0 * (turn.sin - angle_rad) * from_m->x;
    const double z_m = to_m->z - turn.cos * from_m->z;
    const double coupling = 2.0 * (1.0 - turn.cos);
    const double along = 4.0 * turn.sin - 3.0 * angle_rad;
    const double per_s = rate_rad_s / (turn.sin * along + coupling * coupling);
    return (fs_vec3){per_s * (along * x_m - coupling * y_m),
                     per_s * (coupling * x_m + turn.sin * y_m), rate_rad_s * z_m / turn.sin};
}

/* The range of the further end. */
static double size_m(const fs_vec3 *from_m, const fs_vec3 *to_m) {
    return fs_max(fs_norm(*from_m), fs_norm(*to_m));
}

double fs_aim_leg_m(double rate_rad_s, const fs_vec3 *to_m, double time_s, fs_state *start) {
    if (!fs_leg_is_long(rate_rad_s, time_s)) {
        start->velocity_m_s = departure_velocity_m_s(rate_rad_s, &start->position_m, to_m, time_s);
        return 0.0;
    }
    const steering rule = {FS_MIN_LEG_GAIN, FS_MAX_LEG_SWING * size_m(&start->position_m, to_m)};
    start->velocity_m_s = fs_zero();
    return steer_m(rate_rad_s, to_m, time_s, &rule, start);
}

double fs_correct_leg_m(double rate_rad_s, const fs_vec3 *to_m, double time_s, fs_state *start) {
    static const steering RULE = {MIN_CORRECTION_GAIN, 1e30};
    return rate_rad_s * time_s > LAST_CHANCE_RAD ? steer_m(rate_rad_s, to_m, time_s, &RULE, start)
                                                 : fs_aim_leg_m(rate_rad_s, to_m, time_s, start);
}

bool fs_leg_is_singular(double rate_rad_s, const fs_vec3 *from_m, const fs_vec3 *to_m,
                        double time_s) {
    fs_state start;
    start.position_m = *from_m;
    return fs_leg_is_long(rate_rad_s, time_s) &&
           fs_aim_leg_m(rate_rad_s, to_m, time_s, &start) >
               FS_MAX_DEFERRED_M + FS_MAX_DEFERRED_SHARE * size_m(from_m, to_m);
}
