/* What each spacecraft's radio passes on to its flight computer. */
#ifndef RADIO_H
#define RADIO_H

#include "crosslink_slots.h"
#include "links.h"

/* For every radio of a fleet with open tables, before its broadcasts are written. */
void choose_strangers(packet_io *io, const link_state *links);

void write_broadcasts(const packet_io *io, const link_state *links, size_t receiver,
                      fs_writer *writer);

#endif
