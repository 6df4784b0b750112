/* Eva's entry points for authentication: any keys, and any bytes from the crosslink. */
#include "__fc_builtin.h"
#include "crosslink/authentication.h"

#define ANY(object) Frama_C_make_unknown((char *)&(object), sizeof(object))

static fs_setup setup;
static fs_keyring keyring;
static uint8_t bytes[FS_MAX_INPUT_BYTES];

int any_bit(unsigned mask) { /* for __builtin_ctz */
    /*@ assert mask != 0; */
    return Frama_C_interval(0, 31);
}

void fs_raise(fs_reporter *reporter, fs_event event, size_t subject, double value) {
    /*@ assert subject < FS_MAX_SPACECRAFT || subject == FS_NO_SUBJECT; */
}

#ifndef WITH_MAC /* which `mac` covers, for all that is asked of it here */
void fs_prepare_mac_key(const uint8_t key[FS_MAC_KEY_BYTES], fs_mac_key *prepared) {
    /*@ assert \valid_read(key + (0 .. FS_MAC_KEY_BYTES - 1)) && \valid(prepared); */
}

void fs_mac(const fs_mac_key *key, const uint8_t *message, size_t length,
            uint8_t mac[FS_MAC_BYTES]) {
    /*@ assert 0 < length <= FS_MAX_TAGGED_PACKETS * FS_BROADCAST_BYTES; */
    /*@ assert \valid_read(key) && \valid_read(message + (0 .. length - 1)); */
    Frama_C_make_unknown((char *)mac, FS_MAC_BYTES);
}
#endif

static fs_packet any_packet(size_t at, size_t length) {
    fs_packet packet;
    ANY(packet);
    packet.bytes = &bytes[at];
    packet.length = length;
    return packet;
}

void authentication(void) {
    ANY(setup), ANY(keyring), ANY(bytes);
    keyring.has_test_key = Frama_C_interval(0, 1);
    setup.config.formation_size = (uint8_t)Frama_C_interval(1, FS_MAX_SPACECRAFT);
    setup.table.count = setup.config.formation_size;
    const fs_packet key = any_packet(0u, (size_t)Frama_C_interval(0, FS_MAX_INPUT_BYTES));
    (void)fs_configure_key(&keyring, &setup, &key);

    /* One more packet than can wait for a tag, each of any kind and sender and as long as the
     * longest, and then a tag. */
    const fs_tick tick = {&setup, 0, NULL};
    fs_unverified unverified = {0};
    size_t at = 0u;
    const int count = Frama_C_interval(0, FS_MAX_TAGGED_PACKETS + 1);
    /*@ loop unroll 6; */
    for (int n = 0; n < count; n++) {
        const fs_packet packet = any_packet(at, FS_BROADCAST_BYTES);
        (void)fs_verify(&keyring, &tick, &unverified, &packet);
        at += packet.length;
    }
    const fs_packet tag = any_packet(at, FS_BROADCAST_TAG_BYTES);
    const size_t verified = fs_verify(&keyring, &tick, &unverified, &tag);
    /*@ assert verified <= FS_MAX_TAGGED_PACKETS; */
    fs_refuse_unverified(&tick, &unverified);
}

/* The table that says whose a packet is, from any `configure`; or else the checks that use it. */
void table_or_authentication(void) {
    static fs_configure_packet config;
    ANY(bytes);
    const fs_packet packet = any_packet(0u, (size_t)Frama_C_interval(0, FS_MAX_INPUT_BYTES));
    if (Frama_C_interval(0, 1)) {
        authentication();
    } else if (fs_read_configure(&packet, &config)) {
        (void)fs_fill_table(&setup.table, &config);
    }
}

/* A message of any length that the analysis above gives it, which is several blocks. */
void mac(void) {
    uint8_t result[FS_MAC_BYTES];
    ANY(keyring), ANY(bytes);
    const size_t length = (size_t)Frama_C_interval(1, FS_MAX_TAGGED_PACKETS * FS_BROADCAST_BYTES);
    /*@ split length; */
    fs_prepare_mac_key(bytes, &keyring.shared_with[0]);
    fs_mac(&keyring.shared_with[0], &bytes[sizeof bytes - length], length, result);
}
