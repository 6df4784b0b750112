/* The attitude control unit. It turns about the eigenaxis to its target in the least time that its
 * limits allow, after first stopping any rate across that axis. Attitudes rotate body axes into
 * the orbit frame, and rates are relative to that frame and in its axes. */
#include "kernel.h"

#define ACROSS_NEGLIGIBLE 1e-7 /* of the rate */
#define STEP_SHARE 0.01        /* of the rate or the angle, in a step while the axis changes */
#define MAX_STEPS 20000
#define PI 3.141592653589793

static void compose(const double second[4], const double first[4], double out[4]) {
    double product[4] = {second[0] * first[0] - dot3(&second[1], &first[1])};
    cross3(&second[1], &first[1], &product[1]);
    for (int k = 1; k < 4; k++) {
        product[k] += second[0] * first[k] + first[0] * second[k];
    }
    const double length = sqrt(product[0] * product[0] + dot3(&product[1], &product[1]));
    for (int k = 0; k < 4; k++) {
        out[k] = product[k] / length;
    }
}

static void rotation_by(const double vector[3], double factor, double out[4]) {
    const double length = norm3(vector);
    const double scale = length > 0.0 ? sin(0.5 * factor * length) / length : 0.0;
    out[0] = cos(0.5 * factor * length);
    for (int k = 0; k < 3; k++) {
        out[k + 1] = scale * vector[k];
    }
}

static void turn(double attitude[4], const double vector[3], double factor) {
    double rotation[4];
    rotation_by(vector, factor, rotation);
    compose(rotation, attitude, attitude);
}

/* The least angle from one attitude to another. `axis` is zero if there is none. */
static double angle_between_rad(const double from[4], const double to[4], double axis[3]) {
    const double back[4] = {from[0], -from[1], -from[2], -from[3]};
    double rotation[4];
    compose(to, back, rotation);
    const double sine = norm3(&rotation[1]) > 1e-14 ? norm3(&rotation[1]) : 0.0;
    for (int k = 0; k < 3; k++) {
        axis[k] = sine > 0.0 ? rotation[k + 1] / copysign(sine, rotation[0]) : 0.0;
    }
    return 2.0 * atan2(sine, fabs(rotation[0]));
}

/* About one axis: full acceleration, a coast at the greatest rate, and full braking. Returns how
 * long it moves for. */
static double follow_axis(const attitude_unit *unit, double axis[3], double angle_rad,
                          double duration_s, attitude_motion *motion) {
    const double alpha = unit->max_acceleration_rad_s2;
    double rate_rad_s = dot3(axis, motion->rate_rad_s);
    if (rate_rad_s < 0.0 && angle_rad + 0.5 * rate_rad_s * rate_rad_s / alpha > PI) {
        angle_rad -= 2.0 * PI; /* it cannot stop short of half a turn, so it goes on round */
    }
    /* One that cannot stop in time overshoots, and comes back. */
    const double sense = angle_rad >= 0.5 * rate_rad_s * fabs(rate_rad_s) / alpha ? 1.0 : -1.0;
    rate_rad_s *= sense;
    const double span_rad = fmax(0.0, sense * angle_rad + 0.5 * rate_rad_s * rate_rad_s / alpha);
    const double peak_rad_s = fmin(unit->max_rate_rad_s, sqrt(alpha * span_rad));
    const double lengths_s[3] = {
        fmax(0.0, peak_rad_s - rate_rad_s) / alpha,
        peak_rad_s > 0.0 ? fmax(0.0, span_rad / peak_rad_s - peak_rad_s / alpha) : 0.0,
        peak_rad_s / alpha};
    const double total_s = lengths_s[0] + lengths_s[1] + lengths_s[2];
    if (total_s <= duration_s) {
        memcpy(motion->attitude, unit->target, sizeof motion->attitude);
        memset(motion->rate_rad_s, 0, sizeof motion->rate_rad_s);
        return total_s;
    }
    double turned_rad = 0.0;
    double left_s = duration_s;
    for (int phase = 0; phase < 3; phase++) {
        const double time_s = fmin(left_s, lengths_s[phase]);
        const double gain_rad_s = (1 - phase) * alpha * time_s;
        turned_rad += (rate_rad_s + 0.5 * gain_rad_s) * time_s;
        rate_rad_s += gain_rad_s;
        left_s -= time_s;
    }
    turn(motion->attitude, axis, sense * turned_rad);
    for (int k = 0; k < 3; k++) {
        motion->rate_rad_s[k] = sense * rate_rad_s * axis[k];
    }
    return duration_s;
}

/* The eigenaxis to the target, and the rate across it. Returns the angle. */
static double split_rate(const attitude_unit *unit, const attitude_motion *motion, double axis[3],
                         double across_rad_s[3]) {
    const double *const rate_rad_s = motion->rate_rad_s;
    const double angle_rad = angle_between_rad(motion->attitude, unit->target, axis);
    for (int k = 0; k < 3 && !(angle_rad > 0.0) && norm3(rate_rad_s) > 0.0; k++) {
        axis[k] = rate_rad_s[k] / norm3(rate_rad_s);
    }
    for (int k = 0; k < 3; k++) {
        across_rad_s[k] = rate_rad_s[k] - dot3(axis, rate_rad_s) * axis[k];
    }
    return angle_rad;
}

/* Full acceleration against a direction. */
static void brake(const attitude_unit *unit, const double against[3], double time_s,
                  attitude_motion *motion) {
    const double loss = unit->max_acceleration_rad_s2 * time_s / norm3(against);
    double mean_rad_s[3];
    for (int k = 0; k < 3; k++) {
        mean_rad_s[k] = motion->rate_rad_s[k] - 0.5 * loss * against[k];
        motion->rate_rad_s[k] -= loss * against[k];
    }
    turn(motion->attitude, mean_rad_s, time_s);
}

/* Returns how long it moves for. While the axis changes, steps are by the midpoint method. */
static double follow_target(const attitude_unit *unit, double duration_s, attitude_motion *motion) {
    const double alpha = unit->max_acceleration_rad_s2;
    double elapsed_s = 0.0;
    for (int step = 0; elapsed_s < duration_s; step++) {
        double axis[3];
        double across_rad_s[3];
        const double angle_rad = split_rate(unit, motion, axis, across_rad_s);
        const double speed_rad_s = norm3(motion->rate_rad_s);
        const double stop_s = norm3(across_rad_s) / alpha;
        if (!(alpha * stop_s > ACROSS_NEGLIGIBLE * speed_rad_s) || step == MAX_STEPS) {
            return elapsed_s + follow_axis(unit, axis, angle_rad, duration_s - elapsed_s, motion);
        }
        const double fine_s =
            STEP_SHARE * fmin(speed_rad_s / alpha,
                              fmax(angle_rad / speed_rad_s, STEP_SHARE * speed_rad_s / alpha));
        const double time_s = fmin(fmin(stop_s, fine_s), duration_s - elapsed_s);
        if (time_s < stop_s) {
            attitude_motion middle = *motion;
            brake(unit, across_rad_s, 0.5 * time_s, &middle);
            split_rate(unit, &middle, axis, across_rad_s);
        }
        if (norm3(across_rad_s) > 0.0) {
            brake(unit, across_rad_s, time_s, motion);
        }
        elapsed_s = time_s == duration_s - elapsed_s ? duration_s : elapsed_s + time_s;
    }
    return duration_s;
}

/* The errors are small turns about body axes: first the control error, which the unit sees and
 * reports, then the error of its knowledge, which it does not. `count` says how many to apply. */
static void with_errors(const double attitude[4], const double *errors_rad, int count,
                        double out[4]) {
    memcpy(out, attitude, 4u * sizeof *out);
    for (int n = 0; n < count && errors_rad != NULL; n++) {
        double error[4];
        rotation_by(&errors_rad[3 * n], 1.0, error);
        compose(out, error, out);
    }
}

static void add_pose(const double attitude[4], const double *errors_rad, double weight,
                     pose_mix *mix) {
    double q[4];
    with_errors(attitude, errors_rad, 2, q);
    mix->weights[mix->count] = weight;
    for (int i = 0; i < 3; i++) {
        const int j = (i + 1) % 3;
        const int k = (i + 2) % 3;
        double *const axis = mix->axes[mix->count][i];
        axis[i] = 1.0 - 2.0 * (q[j + 1] * q[j + 1] + q[k + 1] * q[k + 1]);
        axis[j] = 2.0 * (q[i + 1] * q[j + 1] + q[0] * q[k + 1]);
        axis[k] = 2.0 * (q[i + 1] * q[k + 1] - q[0] * q[j + 1]);
    }
    mix->count++;
}

void sample_poses(const attitude_unit *unit, const double *errors_rad, double from_s, double to_s,
                  pose_mix *mix) {
    attitude_motion motion = unit->motion;
    follow_target(unit, from_s, &motion);
    attitude_motion last = motion;
    const double share = follow_target(unit, to_s - from_s, &last) / (to_s - from_s);
    const double part_s = share * (to_s - from_s) / (MAX_POSES - 1);
    mix->count = 0u;
    for (int n = 0; n < MAX_POSES - 1 && share > 0.0; n++) {
        follow_target(unit, n == 0 ? 0.5 * part_s : part_s, &motion);
        add_pose(motion.attitude, errors_rad, share / (MAX_POSES - 1), mix);
    }
    add_pose(last.attitude, errors_rad, share > 0.0 ? 1.0 - share : 1.0, mix);
}

void advance_attitude(attitude_unit *unit, const double *errors_rad, double step_s,
                      double row[ATTITUDE_COLUMNS]) {
    double axis[3];
    if (unit->has_faces) {
        sample_poses(unit, errors_rad, 0.0, step_s, &unit->poses);
    }
    follow_target(unit, step_s, &unit->motion);
    with_errors(unit->motion.attitude, errors_rad, 1, unit->reported);
    with_errors(unit->motion.attitude, errors_rad, 2, row);
    row[4] = angle_between_rad(row, unit->target, axis) * 180.0 / PI;
}

void recover_poses(attitude_unit *unit, const double before[4], const double after[4],
                   double step_s) {
    double axis[3];
    const double angle_rad = angle_between_rad(before, after, axis);
    /* A turn that is too large to have begun and ended in the tick is taken as a steady one. */
    const double peak_rad_s =
        fmin(unit->max_rate_rad_s, sqrt(angle_rad * unit->max_acceleration_rad_s2));
    const bool is_steady =
        angle_rad / peak_rad_s + peak_rad_s / unit->max_acceleration_rad_s2 > step_s;
    attitude_unit flown = *unit;
    memcpy(flown.motion.attitude, before, sizeof flown.motion.attitude);
    memcpy(flown.target, after, sizeof flown.target);
    memset(flown.motion.rate_rad_s, 0, sizeof flown.motion.rate_rad_s);
    if (is_steady) {
        flown.max_rate_rad_s = angle_rad / step_s;
        flown.max_acceleration_rad_s2 = 1e3 * flown.max_rate_rad_s / step_s;
    }
    sample_poses(&flown, NULL, 0.0, step_s, &unit->poses);
}

double area_share(const attitude_unit *unit, const double r[3], const double v[3],
                  const double towards[3]) {
    double frame[3][3];
    orbit_frame(r, v, frame);
    const double way[3] = {dot3(frame[0], towards), dot3(frame[1], towards),
                           dot3(frame[2], towards)};
    double share = 0.0;
    for (size_t n = 0u; n < unit->poses.count; n++) {
        for (int k = 0; k < 3; k++) {
            share += unit->poses.weights[n] * unit->face_shares[k] *
                     fabs(dot3(unit->poses.axes[n][k], way));
        }
    }
    return share > 0.0 ? share / norm3(way) : 0.0;
}
