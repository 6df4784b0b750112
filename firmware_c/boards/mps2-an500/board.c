/* Arm's MPS2 with the AN500 image: a Cortex-M7 at 25 MHz, with CMSDK peripherals. */
#include "board.h"

#define UART_DATA REGISTER(0x40004000u)
#define UART_STATE REGISTER(0x40004004u)
#define UART_CTRL REGISTER(0x40004008u)
#define UART_INTCLEAR REGISTER(0x4000400Cu)
#define UART_BAUDDIV REGISTER(0x40004010u)
#define WDOG_LOAD REGISTER(0x40008000u)
#define WDOG_CONTROL REGISTER(0x40008008u)
#define WDOG_INTCLR REGISTER(0x4000800Cu)
#define WDOG_LOCK REGISTER(0x40008C00u)

#define UART_TX 1u /* full in STATE, enabled in CTRL */
#define UART_RX 2u /* likewise, and its interrupt in INTCLEAR */
#define UART_CTRL_RX_INTERRUPT 8u
#define WDOG_WARN_THEN_RESET 3u /* the warning is the NMI, whose handler resets with a note */
#define WDOG_UNLOCK 0x1ACCE551u

#define CLOCK_HZ 25000000u

uint32_t board_init(void) {
    WDOG_LOCK = WDOG_UNLOCK;
    WDOG_LOAD = 4u * CLOCK_HZ;
    WDOG_CONTROL = WDOG_WARN_THEN_RESET;
    UART_BAUDDIV = (CLOCK_HZ + BAUD / 2u) / BAUD;
    UART_CTRL = UART_TX | UART_RX | UART_CTRL_RX_INTERRUPT;
    (void)UART_DATA; /* without this read, QEMU delivers nothing for a second */
    return CLOCK_HZ / 1000000u;
}

fs_start_cause board_start_cause(void) {
    return FS_START_UNKNOWN;
}

bool board_receive(uint8_t *byte) {
    UART_INTCLEAR = UART_RX;
    if ((UART_STATE & UART_RX) == 0u) {
        return false;
    }
    *byte = (uint8_t)UART_DATA;
    return true;
}

void board_send(uint8_t byte) {
    while ((UART_STATE & UART_TX) != 0u) {
    }
    UART_DATA = byte;
}

void board_feed_watchdog(void) {
    WDOG_INTCLR = 1u;
}
