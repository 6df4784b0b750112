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

/* A sixteenth of the turn has a tangent of at most 0.2, where the arc tangent's series is
 * good to 2e-9. That is ten times quicker than fs_atan2 on the M4F. */
fs_vec3f fs_turn_between_rad(fs_quaternion from, fs_quaternion to) {
    const fs_quaternion turn = fs_compose(to, fs_inverse(from));
    const float sine2 = fs_dotf(turn.v, turn.v);
    float adjacent = fs_absf(turn.w);
    for (size_t halving = 0u; halving < 3u; halving++) {
        adjacent += fs_sqrtf(adjacent * adjacent + sine2);
    }
    const float t2 = sine2 / (adjacent * adjacent);
    const float series =
        1.0f - t2 * (1.0f / 3.0f - t2 * (1.0f / 5.0f - t2 * (1.0f / 7.0f - t2 * (1.0f / 9.0f))));
    return fs_scalef((turn.w < 0.0f ? -16.0f : 16.0f) * series / adjacent, turn.v);
}
