/* Which links hold at a tick. */
#ifndef LINKS_H
#define LINKS_H

#include "kernel.h"

typedef struct {
    const link_model *model;
    const dynamics *world;
    size_t row;
    const uint8_t *hears; /* [receiver][transmitter] */
    bool is_compact;      /* so small a fleet that neither the range nor the limb cuts a link */
} link_state;

link_state links_at(const link_model *model, const dynamics *world, size_t row);

bool is_in_reach(const link_state *links, size_t one, size_t other);

bool is_lost(const link_state *links, size_t receiver, size_t transmitter);

/* It is judged by where the two are when a packet arrives. */
static inline bool link_holds(const link_state *links, size_t receiver, size_t transmitter) {
    return links->hears[receiver * links->world->fleet_size + transmitter] != 0u &&
           (links->is_compact || is_in_reach(links, receiver, transmitter)) &&
           (links->model->loss == 0.0 || !is_lost(links, receiver, transmitter));
}

#endif
