#ifndef SIGHTINGS_H
#define SIGHTINGS_H

#include "generated/packets.h"
#include "kernel.h"

/* What one spacecraft's camera and rangefinder see at a tick. */
void write_sightings(const packet_io *io, size_t row, size_t i, fs_writer *writer);

#endif
