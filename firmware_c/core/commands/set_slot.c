#include "set_slot.h"

#include "../astro/coast.h"
#include "membership.h"

/* As the reference orbit's periapsis places it. */
static void nominal_offset(const fs_slot *slot, const fs_reference *reference, fs_roe *offset) {
    fs_slot nominal;
    fs_copy(&nominal, slot, sizeof nominal);
    nominal.follows_own_periapsis = false;
    fs_slot_offset(&nominal, reference, &nominal.fixed, offset);
}

static bool clears_other_slots(const fs_setup *setup, fs_reference *reference, double time_s,
                               size_t subject, const fs_slot *slot) {
    fs_roe ours;
    fs_reference_advance(reference, time_s);
    const float argp_rad = (float)fs_atan2(reference->periapsis.sin, reference->periapsis.cos);
    nominal_offset(slot, reference, &ours);
    for (size_t j = 0u; j < setup->config.formation_size; j++) {
        const fs_member_packet *const member = &setup->members[j];
        fs_slot other;
        fs_roe apart;
        float apart_m[FS_ROE_COUNT];
        if (j == subject || (setup->slotless_mask & fs_bit(j)) != 0u ||
            !fs_slot_init(&other, reference, &setup->body, (fs_slot_kind)member->slot_kind,
                          member->slot)) {
            continue;
        }
        nominal_offset(&other, reference, &apart);
        fs_roe_subtract(&apart, &ours);
        fs_roe_unwrap(reference, &apart);
        if (setup->steers_by_attitude) { /* drag reaches no other part of a slot */
            const double along_m = apart.m[FS_DLAMBDA];
            fs_roe_clear(&apart);
            apart.m[FS_DLAMBDA] = along_m;
        }
        fs_to_perifocal(reference, reference->periapsis, &apart);
        fs_roe_to_single(&apart, apart_m);
        if (!fs_orbit_clears((float)reference->e, argp_rad, apart_m,
                             (float)setup->guard.keep_out_m)) {
            return false;
        }
    }
    return true;
}

/* To make it anew would be most of the cost of a command, and 32 may come due in one tick. */
static bool find_reference(const fs_core *core, fs_reference *reference) {
    const fs_navigation *const navigation = &core->run.navigation;
    if (!navigation->has_reference) {
        return fs_reference_init(reference, &core->setup.body, &core->setup.config);
    }
    fs_copy(reference, &navigation->own.reference, sizeof *reference);
    return true;
}

double fs_command_time_s(const fs_core *core, const fs_packet *packet) {
    const int64_t epoch_ns = core->setup.epoch_ns;
    if (packet->time_ns > epoch_ns && packet->time_ns <= FS_LATEST_TIME_NS) {
        return fs_seconds(packet->time_ns - epoch_ns);
    }
    return core->run.has_ticked ? fs_seconds(core->run.time_ns - epoch_ns) : 0.0;
}

/* Every member's slot is kept, since the next is checked against them. */
fs_reason fs_set_slot(fs_core *core, const fs_packet *packet) {
    fs_setup *const setup = &core->setup;
    const double time_s = fs_command_time_s(core, packet);
    fs_set_slot_packet command;
    fs_reference reference;
    fs_slot slot;
    if (!core->law.profile.keeps_slots && !fs_standby_keeps_slots(&core->standby)) {
        return FS_REASON_NOT_FOR_THIS_LAW;
    }
    if (!fs_read_set_slot(packet, &command)) {
        return FS_REASON_OUT_OF_RANGE;
    }
    const size_t subject = fs_index_of(&setup->table, command.subject);
    if (subject >= setup->config.formation_size) {
        return fs_is_in_roster(setup, command.subject) ? FS_REASON_ACCEPTED
                                                       : FS_REASON_UNKNOWN_MEMBER;
    }
    if (!find_reference(core, &reference) ||
        !fs_slot_init(&slot, &reference, &setup->body, (fs_slot_kind)command.slot_kind,
                      command.slot)) {
        return FS_REASON_BAD_ORBIT;
    }
    if (command.is_checked == 0u && fs_has_keep_out(setup) &&
        !clears_other_slots(setup, &reference, time_s, subject, &slot)) {
        return FS_REASON_SLOT_TOO_NEAR;
    }
    setup->members[subject].slot_kind = command.slot_kind;
    fs_copy(setup->members[subject].slot, command.slot, sizeof command.slot);
    setup->slotless_mask &= ~fs_bit(subject);
    setup->rejoin.slots_set_s = time_s;
    if (subject == setup->self) {
        fs_copy(&core->law.slot, &slot, sizeof slot);
    }
    core->law.view.new_slot_mask |= fs_bit(subject);
    return FS_REASON_ACCEPTED;
}
