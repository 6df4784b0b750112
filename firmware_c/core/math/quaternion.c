#include "quaternion.h"

#define MAX_LENGTH2_ERROR 0.01f
#define NEARLY_OPPOSITE (-0.9f) /* the cosine beyond which the bisector is ill defined */

bool fs_normalise(fs_quaternion *q) {
    const float length2 = q->w * q->w + fs_dotf(q->v, q->v);
    if (!(fs_absf(length2 - 1.0f) < MAX_LENGTH2_ERROR)) {
        return false;
    }
    const float length = fs_sqrtf(length2);
    *q = (fs_quaternion){q->w / length, {q->v.x / length, q->v.y / length, q->v.z / length}};
    return true;
}

fs_quaternion fs_compose(fs_quaternion second, fs_quaternion first) {
    const fs_vec3f v = fs_add_scaledf(fs_crossf(second.v, first.v), second.w, first.v);
    return (fs_quaternion){second.w * first.w - fs_dotf(second.v, first.v),
                           fs_add_scaledf(v, first.w, second.v)};
}

fs_vec3f fs_rotate(fs_quaternion q, fs_vec3f v) {
    const fs_vec3f twice = fs_scalef(2.0f, fs_crossf(q.v, v));
    return fs_addf(fs_add_scaledf(v, q.w, twice), fs_crossf(q.v, twice));
}

fs_quaternion fs_rotation_about(fs_vec3f axis, float angle_rad) {
    const fs_cos_sin half = fs_sincos(0.5 * (double)angle_rad);
    return (fs_quaternion){(float)half.cos, fs_scalef((float)half.sin, axis)};
}

static fs_quaternion by_bisector(fs_vec3f from, fs_vec3f to) {
    const fs_vec3f bisector = fs_unitf(fs_addf(from, to));
    return (fs_quaternion){fs_dotf(from, bisector), fs_crossf(from, bisector)};
}

fs_quaternion fs_rotation_between(fs_vec3f from, fs_vec3f to) {
    if (fs_dotf(from, to) > NEARLY_OPPOSITE) {
        return by_bisector(from, to);
    }
    /* Half a turn, and then back by the rest. Between exact opposites, any axis will do. */
    fs_vec3f axis = fs_crossf(from, to);
    if (fs_normf(axis) < 1e-4f) {
        axis = fs_absf(from.x) < 0.7f ? (fs_vec3f){1.0f, 0.0f, 0.0f} : (fs_vec3f){0.0f, 0.0f, 1.0f};
    }
    const fs_quaternion half_turn = {0.0f,
                                     fs_unitf(fs_add_scaledf(axis, -fs_dotf(axis, from), from))};
    return fs_compose(by_bisector(fs_scalef(-1.0f, from), to), half_turn);
}

fs_vec3f fs_turn_between_rad(fs_quaternion from, fs_quaternion to) {
    const fs_quaternion turn = fs_compose(to, fs_inverse(from));
    const float sine = fs_normf(turn.v);
    /* The arc tangent is costly, and of no use for the small angles of most ticks. */
    const float per_sine =
        sine < 1e-3f ? 2.0f : 2.0f * (float)fs_atan2((double)sine, (double)fs_absf(turn.w)) / sine;
    return fs_scalef(turn.w < 0.0f ? -per_sine : per_sine, turn.v);
}
