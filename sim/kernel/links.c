/* The range of the radios, the central body's limb, and loss. */
#include "links.h"

/* Below twice the grazing height, a link may dip half way from its lower end to the ground. So
 * neighbours on a very low orbit still hear each other. */
static double grazing_radius_m(const link_model *model, double lower_end_m) {
    return model->limb_radius_m +
           fmin(model->grazing_height_m, 0.5 * (lower_end_m - model->limb_radius_m));
}

link_state links_at(const link_model *model, const dynamics *world, size_t row) {
    const double *const first_m = truth_of(world, row, 0u);
    double spread_m2 = 0.0;
    for (size_t i = 1u; i < world->fleet_size; i++) {
        const double *const r = truth_of(world, row, i);
        const double apart_m[3] = {r[0] - first_m[0], r[1] - first_m[1], r[2] - first_m[2]};
        const double apart_m2 = dot3(apart_m, apart_m);
        spread_m2 = apart_m2 > spread_m2 ? apart_m2 : spread_m2;
    }
    /* Every link lies in the ball of this radius about the first spacecraft. */
    const double spread_m = sqrt(spread_m2);
    const bool is_compact =
        2.0 * spread_m <= model->range_m &&
        norm3(first_m) - spread_m >= model->limb_radius_m + model->grazing_height_m;
    return (link_state){model, world, row, &model->hears[row * model->row_stride], is_compact};
}

bool is_in_reach(const link_state *links, size_t one, size_t other) {
    const link_model *const model = links->model;
    const double *const a = truth_of(links->world, links->row, one);
    const double *const b = truth_of(links->world, links->row, other);
    const double way_m[3] = {b[0] - a[0], b[1] - a[1], b[2] - a[2]};
    const double length_m2 = dot3(way_m, way_m);
    if (length_m2 > model->range_m * model->range_m) {
        return false;
    }
    const double descent_m2 = -dot3(a, way_m);
    if (descent_m2 <= 0.0 || descent_m2 >= length_m2 || model->limb_radius_m == 0.0) {
        return true; /* its lowest point is one of its ends */
    }
    const double lowest_m2 = dot3(a, a) - descent_m2 * descent_m2 / length_m2;
    const double highest_limb_m = model->limb_radius_m + model->grazing_height_m;
    if (lowest_m2 >= highest_limb_m * highest_limb_m) {
        return true;
    }
    const double limb_m = grazing_radius_m(model, fmin(norm3(a), norm3(b)));
    return lowest_m2 >= limb_m * limb_m;
}

/* SplitMix64, read at the place that the tick and the link give, so only links in use cost. */
bool is_lost(const link_state *links, size_t receiver, size_t transmitter) {
    const uint64_t tick = (uint64_t)links->world->first_tick + links->row;
    uint64_t bits =
        links->model->loss_key + (tick << 16 | receiver << 8 | transmitter) * 0x9E3779B97F4A7C15u;
    bits = (bits ^ bits >> 30) * 0xBF58476D1CE4E5B9u;
    bits = (bits ^ bits >> 27) * 0x94D049BB133111EBu;
    bits ^= bits >> 31;
    return (double)(bits >> 11) * 0x1p-53 < links->model->loss;
}
