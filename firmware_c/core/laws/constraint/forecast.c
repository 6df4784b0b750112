#include "forecast.h"

#include "../../astro/propagation.h"

#define STEPS 128u
#define STEP_RAD 0.098   /* within one step of the propagator, on a round orbit */
#define RENEWAL_RAD 0.08 /* of the orbit, over which a forecast is spread */
#define NUDGE_M_S 1e-3

void fs_begin_forecast(fs_forecast *forecast, const fs_view *view, const fs_motion members[],
                       const fs_problem *problem) {
    const fs_state *const own = &view->own->inertial;
    const fs_rtn_axes *const axes = &view->own->polar.axes;
    const double per_a_m = 2.0 / view->own->polar.radius_m -
                           fs_dot(own->velocity_m_s, own->velocity_m_s) / view->mu_m3_s2;
    fs_clear(forecast, sizeof *forecast);
    forecast->rate_rad_s = per_a_m * fs_sqrt(view->mu_m3_s2 * per_a_m);
    forecast->steps_left = STEPS;
    forecast->elapsed_s = view->time_s;
    forecast->member_mask = fs_bit(view->index);
    for (size_t k = 0u; k < problem->row_count; k++) {
        const fs_row *const row = &problem->rows[k];
        if (row->ends[0] == view->index || row->ends[1] == view->index) {
            forecast->constraints[forecast->count++] = row->constraint;
            forecast->member_mask |= fs_bit(row->ends[0]) | fs_bit(row->ends[1]);
        }
    }
    for (size_t j = 0u; j < problem->fleet_size; j++) {
        forecast->members[j] = members[j].now;
    }
    const fs_vec3 *const ways[3] = {&axes->radial, &axes->transverse, &axes->normal};
    for (size_t axis = 0u; axis < 3u; axis++) {
        forecast->nudged[axis].position_m = own->position_m;
        forecast->nudged[axis].velocity_m_s =
            fs_add(own->velocity_m_s, fs_scale(NUDGE_M_S, *ways[axis]));
    }
}

static fs_vec3f times(const fs_vec3f rows[3], fs_vec3f vector) {
    return (fs_vec3f){fs_dotf(rows[0], vector), fs_dotf(rows[1], vector), fs_dotf(rows[2], vector)};
}

/* `responses` are the displacements by each nudge, in units of the nudge over the mean motion. */
static void add_error(fs_forecast *forecast, size_t self,
                      const fs_constraint_entry_packet *constraint, const fs_vec3f responses[3]) {
    const fs_vec3 *const first_m = &forecast->members[constraint->first].position_m;
    const fs_vec3 *const second_m = &forecast->members[constraint->second].position_m;
    fs_vec3f way = fs_to_single(fs_sub(*first_m, *second_m));
    float length_m = fs_normf(way);
    if (constraint->kind != FS_CONSTRAINT_KIND_DISTANCE) {
        way = fs_to_single(*first_m);
        length_m = (float)(fs_norm(*first_m) - fs_norm(*second_m));
    }
    float goal_m = (float)constraint->value_m;
    if (!fs_is_within(constraint->amplitude_m, 0.0)) {
        const float sine =
            (float)fs_sincos(FS_TWO_PI * forecast->elapsed_s / constraint->period_s).sin;
        goal_m += (float)constraint->amplitude_m *
                  (constraint->wave == FS_WAVE_RECTIFIED ? fs_absf(sine) : sine);
    }
    const float wanted_m = constraint->first == self ? goal_m - length_m : length_m - goal_m;
    forecast->descent_m_s =
        fs_add_scaledf(forecast->descent_m_s, (float)forecast->rate_rad_s * wanted_m,
                       times(responses, fs_unitf(way)));
}

static void take_step(fs_forecast *forecast, const fs_view *view,
                      const fs_constraint_entry_packet constraints[]) {
    const double step_s = STEP_RAD / forecast->rate_rad_s;
    fs_vec3f responses[3];
    forecast->elapsed_s += step_s;
    for (uint32_t left = forecast->member_mask; left != 0u; left &= left - 1u) {
        fs_propagate(view->body, step_s, &forecast->members[fs_lowest_bit(left)]);
    }
    for (size_t axis = 0u; axis < 3u; axis++) {
        fs_propagate(view->body, step_s, &forecast->nudged[axis]);
        responses[axis] =
            fs_scalef((float)forecast->rate_rad_s / (float)NUDGE_M_S,
                      fs_to_single(fs_sub(forecast->nudged[axis].position_m,
                                          forecast->members[view->index].position_m)));
    }
    for (size_t axis = 0u; axis < 3u; axis++) {
        forecast->normal[axis] = fs_addf(forecast->normal[axis], times(responses, responses[axis]));
    }
    for (size_t k = 0u; k < forecast->count; k++) {
        add_error(forecast, view->index, &constraints[forecast->constraints[k]], responses);
    }
}

bool fs_advance_forecast(fs_forecast *forecast, const fs_view *view,
                         const fs_constraint_entry_packet constraints[]) {
    const float due = (float)(forecast->rate_rad_s * view->step_s * (STEPS / RENEWAL_RAD));
    for (uint32_t n = 0u; (float)n < due && forecast->steps_left > 0u; n++) {
        take_step(forecast, view, constraints);
        forecast->steps_left--;
    }
    return forecast->steps_left == 0u;
}

/* The normal matrix counts a displacement in any direction as an error, and counts it twice since
 * the other end moves too. So the step never overshoots, whatever the others do (stress
 * majorisation). Levenberg's damping keeps it within reach. */
fs_vec3f fs_best_change_m_s(const fs_forecast *forecast, float max_m_s) {
    const fs_vec3f descent_m_s =
        fs_scalef(0.5f / (float)(uint32_t)forecast->count, forecast->descent_m_s);
    const float damping = fs_normf(descent_m_s) / max_m_s;
    fs_vec3f rows[3] = {forecast->normal[0], forecast->normal[1], forecast->normal[2]};
    rows[0].x += damping;
    rows[1].y += damping;
    rows[2].z += damping;
    const float scale = 1.0f / rows[1].y; /* or the determinant could overflow */
    fs_vec3f cofactors[3];
    for (size_t axis = 0u; axis < 3u; axis++) {
        cofactors[axis] = fs_crossf(fs_scalef(scale, rows[(axis + 1u) % 3u]),
                                    fs_scalef(scale, rows[(axis + 2u) % 3u]));
    }
    const fs_vec3f change_m_s =
        fs_scalef(1.0f / fs_dotf(rows[0], cofactors[0]), times(cofactors, descent_m_s));
    return fs_is_finite_f32(fs_normf(change_m_s)) ? change_m_s : fs_zerof();
}
