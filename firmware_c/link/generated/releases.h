/* Generated from onboard/dictionary.toml by `make generate`. Do not edit. */
#ifndef FS_RELEASES_H
#define FS_RELEASES_H

#include "../narrowing.h"

static const uint16_t LENGTHS_BD184734[114] = {
    [0x001]=57u, [0x002]=91u, [0x010]=38u, [0x011]=27u, [0x012]=185u, [0x013]=22u, [0x020]=57u,
    [0x028]=93u, [0x021]=33u, [0x023]=54u, [0x022]=31u, [0x070]=29u, [0x071]=29u,
};
static const uint8_t EVENTS_BD184734[FS_EVENT_IDS] = {
    [0]=1u, [1]=1u, [2]=1u, [3]=1u, [4]=1u, [5]=1u, [6]=1u, [7]=1u, [8]=1u, [9]=1u, [10]=1u,
    [11]=1u, [12]=1u, [13]=1u, [14]=1u, [15]=1u, [16]=1u, [17]=1u, [18]=1u, [19]=1u, [20]=1u,
    [24]=1u, [25]=1u, [28]=1u, [29]=1u, [34]=1u, [35]=1u, [36]=1u, [37]=1u, [38]=1u, [39]=1u,
    [40]=1u, [42]=1u, [43]=1u, [44]=1u, [45]=1u, [46]=1u, [47]=1u, [48]=1u, [49]=1u, [50]=1u,
    [51]=1u,
};
static const fs_vocabulary RELEASE_BD184734 = {LENGTHS_BD184734, 114u, EVENTS_BD184734};

/* NULL unless this is the hash of a released dictionary. */
static inline const fs_vocabulary *fs_released_vocabulary(uint32_t hash) {
    switch (hash) {
    case 0xBD184734u:
        return &RELEASE_BD184734;
    default:
        return NULL;
    }
}

#endif
