/* The last few ticks of each spacecraft's path, so that a sensor can measure at any instant. */
#include "kernel.h"

static flown_tick *entry_of(const dynamics *world, int64_t tick, size_t body) {
    const int64_t depth = (int64_t)world->history_ticks;
    return &world->history[(size_t)((tick + depth) % depth) * world->fleet_size + body];
}

void remember_paths(const dynamics *world, size_t row, const tick_path *paths) {
    for (size_t i = 0u; i < world->fleet_size; i++) {
        flown_tick *const entry = entry_of(world, world->first_tick + (int64_t)row, i);
        memcpy(entry->state, truth_of(world, row, i), sizeof entry->state);
        entry->path = paths[i];
        if (has_faces(paths[i].craft)) { /* its areas change from tick to tick */
            entry->craft = *paths[i].craft;
            entry->unit = *paths[i].craft->attitude;
            entry->craft.attitude = &entry->unit;
            entry->path.craft = &entry->craft;
        }
    }
}

bool state_at_age(const dynamics *world, size_t row, size_t body, int64_t age_ns, double state[6]) {
    const int64_t tick = world->first_tick + (int64_t)row;
    if (age_ns <= 0) {
        const tick_path coast = {.world = world,
                                 .craft = &world->vehicles[body],
                                 .start_s = (double)(tick * world->step_ns) / 1e9,
                                 .mass_kg = truth_of(world, row, body)[COLUMN_MASS]};
        memcpy(state, truth_of(world, row, body), 6u * sizeof *state);
        return age_ns == 0 || follow_path(&coast, 0.0, (double)-age_ns / 1e9, state);
    }
    const int64_t ticks_back = (age_ns + world->step_ns - 1) / world->step_ns;
    const int64_t into_ns = ticks_back * world->step_ns - age_ns;
    const flown_tick *const entry = entry_of(world, tick - ticks_back, body);
    memcpy(state, entry->state, sizeof entry->state);
    return entry->path.world != NULL &&
           (into_ns == 0 || follow_path(&entry->path, 0.0, (double)into_ns / 1e9, state));
}
