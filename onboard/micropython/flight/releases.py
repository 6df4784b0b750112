"""Generated from onboard/released/ by `make generate`. Do not edit."""

# By a released dictionary's hash: the length of each output by APID, and the events.
# fmt: off
RELEASES = {
    0xBD184734: ({
        0x001:57, 0x002:91, 0x010:38, 0x011:27, 0x012:185, 0x013:22, 0x020:57, 0x028:93, 0x021:33,
        0x023:54, 0x022:31, 0x070:29, 0x071:29,
    }, bytes((
        0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16, 17, 18, 19, 20, 24, 25, 28, 29,
        34, 35, 36, 37, 38, 39, 40, 42, 43, 44, 45, 46, 47, 48, 49, 50, 51,
    ))),
}
# fmt: on
