#include "transition.h"

#define COLUMNS FS_TRANSITION_COLUMNS

typedef struct {
    fs_vec3f acceleration_m_s2;
    float gradient_per_s2[3][3];
} local_field;

/* One stage of a step: gravity on the origin, and on each column. */
typedef struct {
    fs_vec3f origin_m_s2;
    float columns[3][COLUMNS];
} stage;

static void field_at(const fs_body *body, fs_vec3f position_m, local_field *field) {
    const float per_radius = 1.0f / fs_normf(position_m);
    const float up[3] = {position_m.x * per_radius, position_m.y * per_radius,
                         position_m.z * per_radius};
    const float point = (float)body->mu_m3_s2 * per_radius * per_radius * per_radius;
    const float nearness = (float)body->radius_m * per_radius;
    const float oblate = 1.5f * (float)body->j2 * nearness * nearness * point;
    const float sin2 = up[2] * up[2];
    const float inward = point + oblate * (1.0f - 5.0f * sin2);
    const float radial = 3.0f * point - oblate * (35.0f * sin2 - 5.0f);
    const float mixed = 10.0f * oblate * up[2];
    field->acceleration_m_s2 = fs_scalef(-inward, position_m);
    field->acceleration_m_s2.z -= 2.0f * oblate * position_m.z;
    FS_UNROLLED
    for (size_t i = 0u; i < 3u; i++) {
        FS_UNROLLED
        for (size_t j = 0u; j < 3u; j++) {
            field->gradient_per_s2[i][j] = radial * up[i] * up[j];
        }
        field->gradient_per_s2[i][i] -= inward;
    }
    FS_UNROLLED
    for (size_t i = 0u; i < 3u; i++) {
        field->gradient_per_s2[i][2] += mixed * up[i];
        field->gradient_per_s2[2][i] += mixed * up[i];
    }
    field->gradient_per_s2[2][2] -= 2.0f * oblate;
}

/* Gravity `ahead_s` on, where an earlier stage's would take us. */
static void evaluate(const fs_transition *transition, const fs_body *body, float ahead_s,
                     const stage *earlier, stage *out) {
    const float bend_s2 = 0.5f * ahead_s * ahead_s;
    float offset[3][COLUMNS];
    local_field field;
    field_at(body,
             fs_add_scaledf(fs_add_scaledf(transition->origin_m, ahead_s, transition->origin_m_s),
                            bend_s2, earlier->origin_m_s2),
             &field);
    for (size_t i = 0u; i < 3u; i++) {
        for (size_t j = 0u; j < COLUMNS; j++) {
            offset[i][j] = transition->position[i][j] + ahead_s * transition->velocity[i][j] +
                           bend_s2 * earlier->columns[i][j];
        }
        offset[i][i] += 1.0f;
        offset[i][i + 3u] += transition->elapsed_s + ahead_s;
    }
    out->origin_m_s2 = field.acceleration_m_s2;
    for (size_t i = 0u; i < 3u; i++) {
        const float *const row = field.gradient_per_s2[i];
        for (size_t j = 0u; j < COLUMNS; j++) {
            out->columns[i][j] =
                row[0] * offset[0][j] + row[1] * offset[1][j] + row[2] * offset[2][j];
        }
    }
}

void fs_transition_start(fs_transition *transition, const fs_state *origin) {
    fs_clear(transition, sizeof *transition);
    transition->origin_m = fs_to_single(origin->position_m);
    transition->origin_m_s = fs_to_single(origin->velocity_m_s);
}

float fs_transition_rate_rad_s(const fs_transition *transition, const fs_body *body) {
    const float per_radius = 1.0f / fs_normf(transition->origin_m);
    return per_radius * fs_sqrtf((float)body->mu_m3_s2 * per_radius);
}

/* Nystrom's fourth-order method, as in propagation.c. */
void fs_transition_step(fs_transition *transition, const fs_body *body, float step_s) {
    static const stage NO_GRAVITY = {{0.0f, 0.0f, 0.0f}, {{0.0f}}};
    const float sixth_s = step_s * (1.0f / 6.0f);
    stage first;
    stage middle;
    stage last;
    evaluate(transition, body, 0.0f, &NO_GRAVITY, &first);
    evaluate(transition, body, 0.5f * step_s, &first, &middle);
    evaluate(transition, body, step_s, &middle, &last);
    for (size_t i = 0u; i < 3u; i++) {
        for (size_t j = 0u; j < COLUMNS; j++) {
            const float early = first.columns[i][j] + 2.0f * middle.columns[i][j];
            transition->position[i][j] += step_s * (transition->velocity[i][j] + sixth_s * early);
            transition->velocity[i][j] +=
                sixth_s * (early + 2.0f * middle.columns[i][j] + last.columns[i][j]);
        }
    }
    const fs_vec3f early = fs_add_scaledf(first.origin_m_s2, 2.0f, middle.origin_m_s2);
    const fs_vec3f late = fs_add_scaledf(last.origin_m_s2, 2.0f, middle.origin_m_s2);
    transition->origin_m = fs_add_scaledf(transition->origin_m, step_s,
                                          fs_add_scaledf(transition->origin_m_s, sixth_s, early));
    transition->origin_m_s = fs_add_scaledf(transition->origin_m_s, sixth_s, fs_addf(early, late));
    transition->elapsed_s += step_s;
}

void fs_position_rows(const fs_transition *transition, float rows[3][6]) {
    for (size_t i = 0u; i < 3u; i++) {
        for (size_t j = 0u; j < 6u; j++) {
            rows[i][j] = transition->position[i][j];
        }
        rows[i][i] += 1.0f;
        rows[i][i + 3u] += transition->elapsed_s;
    }
}
