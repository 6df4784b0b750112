#include "membership.h"

fs_reason fs_configure_swarm(fs_setup *setup, const fs_packet *packet) {
    fs_swarm_config_packet swarm;
    if (!fs_read_swarm_config(packet, &swarm)) {
        return FS_REASON_OUT_OF_RANGE;
    }
    if (setup->table.ids[setup->table.count - 1u] >= swarm.size) {
        return FS_REASON_UNKNOWN_MEMBER;
    }
    fs_copy(&setup->swarm, &swarm, sizeof swarm);
    return FS_REASON_ACCEPTED;
}

static void set_bit(uint32_t *mask, size_t place, bool is_set) {
    *mask = (*mask & ~fs_bit(place)) | (is_set ? fs_bit(place) : 0u);
}

static void take_from_roster(fs_setup *setup, size_t place) {
    const uint8_t entry = setup->swarm.roster[setup->table.ids[place] % FS_MAX_SWARM];
    setup->members[place].weight =
        (double)(setup->swarm.weight_unit * (float)(entry & FS_ROSTER_WEIGHT));
    set_bit(&setup->navigation.passive_mask, place, (entry & FS_ROSTER_PASSIVE) != 0u);
    set_bit(&setup->excluded_mask, place,
            (entry & FS_ROSTER_EXCLUDED) != 0u && place != setup->self);
}

/* Keys, carrier partners, sightings and the other laws are all configured by place. */
bool fs_open_table(fs_core *core) {
    fs_setup *const setup = &core->setup;
    const fs_law law = (fs_law)setup->config.law;
    for (size_t place = 0u; place < setup->table.count; place++) {
        take_from_roster(setup, place);
    }
    return (law == FS_LAW_NONE || law == FS_LAW_MEAN_ELEMENT || law == FS_LAW_USER) &&
           core->received.has_navigation && core->keyring.mask == 0u && !fs_has_receiver(setup) &&
           !fs_keeps_passive_safety(setup);
}

double fs_note_weight(fs_setup *setup, uint8_t id, double weight) {
    uint8_t *const entry = &setup->swarm.roster[id % FS_MAX_SWARM];
    const float units = fs_minf((float)weight / setup->swarm.weight_unit, (float)FS_ROSTER_WEIGHT);
    const uint8_t level = weight > 0.0 ? (uint8_t)fs_maxf(1.0f, units + 0.5f) : 0u;
    *entry = (uint8_t)((*entry & ~FS_ROSTER_WEIGHT) | level);
    return (double)(setup->swarm.weight_unit * (float)level);
}

void fs_note_exclusion(fs_setup *setup, uint8_t id, bool is_excluded) {
    uint8_t *const entry = &setup->swarm.roster[id % FS_MAX_SWARM];
    *entry = (uint8_t)((*entry & ~FS_ROSTER_EXCLUDED) | (is_excluded ? FS_ROSTER_EXCLUDED : 0u));
}

static void forget(fs_core *core, size_t place) {
    fs_run *const run = &core->run;
    fs_forget_neighbour(&run->neighbours, place);
    fs_forget_track(&run->navigation, place);
    /* The newcomer may have left our reach by the time that the radio listens for it. */
    run->navigation.out_of_reach_mask |= core->setup.guard.links_change != 0u ? fs_bit(place) : 0u;
    fs_forget_suspect(&run->suspicion, place);
    fs_forget_subject(&core->reporter, place);
    run->outcome.blocked_by =
        run->outcome.blocked_by == place ? (uint8_t)FS_NO_SUBJECT : run->outcome.blocked_by;
}

void fs_change_table(fs_core *core, fs_table_change change) {
    fs_setup *const setup = &core->setup;
    if (change.place < setup->table.count) {
        forget(core, change.place);
        setup->table.ids[change.place] = change.id;
        fs_clear(&setup->members[change.place], sizeof setup->members[change.place]);
        setup->members[change.place].subject = change.place;
        setup->slotless_mask |= fs_bit(change.place);
        take_from_roster(setup, change.place);
        fs_show_setup(&core->law, setup, &core->vehicle);
        core->law.view.new_neighbour_mask |= fs_bit(change.place);
    } else if (core->run.has_told_table) {
        return;
    }
    fs_neighbour_table_packet packet;
    for (size_t place = 0u; place < FS_MAX_SPACECRAFT; place++) {
        packet.ids[place] = fs_id_of(&setup->table, place);
    }
    fs_write_neighbour_table(&core->reporter.output, &packet);
    core->run.has_told_table = true;
}
