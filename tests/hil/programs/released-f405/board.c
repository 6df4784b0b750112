/* STM32F405 and STM32F407 at 168 MHz on 2.7 to 3.6 V, with USART1 on PB6 (TX) and PB7 (RX).
 * Registers and fields are named as in ST's reference manual, RM0090. */
#include "board.h"

#define RCC_CR REGISTER(0x40023800u)
#define RCC_PLLCFGR REGISTER(0x40023804u)
#define RCC_CFGR REGISTER(0x40023808u)
#define RCC_AHB1ENR REGISTER(0x40023830u)
#define RCC_APB1ENR REGISTER(0x40023840u)
#define RCC_APB2ENR REGISTER(0x40023844u)
#define RCC_CSR REGISTER(0x40023874u)
#define PWR_CR REGISTER(0x40007000u)
#define FLASH_ACR REGISTER(0x40023C00u)
#define GPIOB_MODER REGISTER(0x40020400u)
#define GPIOB_PUPDR REGISTER(0x4002040Cu)
#define GPIOB_AFRL REGISTER(0x40020420u)
#define USART1_SR REGISTER(0x40011000u)
#define USART1_DR REGISTER(0x40011004u)
#define USART1_BRR REGISTER(0x40011008u)
#define USART1_CR1 REGISTER(0x4001100Cu)
#define IWDG_KR REGISTER(0x40003000u)
#define IWDG_PR REGISTER(0x40003004u)
#define IWDG_RLR REGISTER(0x40003008u)
#define IWDG_SR REGISTER(0x4000300Cu)

#define RCC_CR_HSEON (1u << 16)
#define RCC_CR_HSERDY (1u << 17)
#define RCC_CR_PLLON (1u << 24)
#define RCC_CR_PLLRDY (1u << 25)
#define RCC_PLLCFGR_RESERVED 0xF0BC8000u
#define RCC_PLLCFGR_PLLN(n) ((n) << 6)
#define RCC_PLLCFGR_PLLSRC (1u << 22)
#define RCC_PLLCFGR_PLLQ(q) ((q) << 24)
#define RCC_CFGR_SW_PLL 2u
#define RCC_CFGR_SWS (3u << 2)
#define RCC_CFGR_SWS_PLL (2u << 2)
#define RCC_CFGR_PPRE1_BY_4 (5u << 10)
#define RCC_CFGR_PPRE2_BY_2 (4u << 13)
#define RCC_AHB1ENR_GPIOBEN (1u << 1)
#define RCC_APB1ENR_PWREN (1u << 28)
#define RCC_APB2ENR_USART1EN (1u << 4)
#define RCC_CSR_RMVF (1u << 24)
#define RCC_CSR_BORRSTF (1u << 25)
#define RCC_CSR_PINRSTF (1u << 26)
#define RCC_CSR_PORRSTF (1u << 27)
#define RCC_CSR_SFTRSTF (1u << 28)
#define RCC_CSR_IWDGRSTF (1u << 29)
#define PWR_CR_VOS (1u << 14)
#define FLASH_ACR_LATENCY 7u
#define FLASH_ACR_PRFTEN (1u << 8)
#define FLASH_ACR_ICEN (1u << 9)
#define FLASH_ACR_DCEN (1u << 10)
#define USART1_SR_ORE (1u << 3)
#define USART1_SR_RXNE (1u << 5)
#define USART1_SR_TXE (1u << 7)
#define USART1_CR1_RE (1u << 2)
#define USART1_CR1_TE (1u << 3)
#define USART1_CR1_RXNEIE (1u << 5)
#define USART1_CR1_UE (1u << 13)

#define HSI_MHZ 16u
#define PLL_MHZ 168u
#define WAIT_STATES 5u /* for 150 to 168 MHz */
#define TX_PIN 6u
#define RX_PIN 7u
#define MAX_POLLS 200000u /* over 50 ms at 16 MHz: enough for a crystal to start */

#if CRYSTAL_MHZ != 0 && (CRYSTAL_MHZ < 4 || CRYSTAL_MHZ > 26)
#error "the STM32F405 takes a crystal of 4 to 26 MHz"
#endif

static bool comes_to(const volatile uint32_t *reg, uint32_t mask, uint32_t value) {
    for (uint32_t polls = 0u; polls < MAX_POLLS; polls++) {
        if ((*reg & mask) == value) {
            return true;
        }
    }
    return false;
}

/* A peripheral cannot be reached for two bus cycles after its clock starts (errata, ES0182). */
static void enable_clock(volatile uint32_t *reg, uint32_t bit) {
    *reg |= bit;
    (void)*reg;
}

static bool start_crystal(void) {
    RCC_CR |= RCC_CR_HSEON;
    return comes_to(&RCC_CR, RCC_CR_HSERDY, RCC_CR_HSERDY);
}

/* 1 MHz in, times 336, over 2. Without a crystal that starts, the source is the internal 16 MHz. */
static bool switch_to_pll(void) {
    enable_clock(&RCC_APB1ENR, RCC_APB1ENR_PWREN);
    PWR_CR |= PWR_CR_VOS; /* the core voltage for more than 144 MHz */
    const bool has_crystal = CRYSTAL_MHZ != 0u && start_crystal();
    RCC_PLLCFGR = (RCC_PLLCFGR & RCC_PLLCFGR_RESERVED) |
                  (has_crystal ? RCC_PLLCFGR_PLLSRC | CRYSTAL_MHZ : HSI_MHZ) |
                  RCC_PLLCFGR_PLLN(2u * PLL_MHZ) | RCC_PLLCFGR_PLLQ(7u);
    RCC_CR |= RCC_CR_PLLON;
    FLASH_ACR = WAIT_STATES | FLASH_ACR_PRFTEN | FLASH_ACR_ICEN | FLASH_ACR_DCEN;
    if (!comes_to(&RCC_CR, RCC_CR_PLLRDY, RCC_CR_PLLRDY) ||
        !comes_to(&FLASH_ACR, FLASH_ACR_LATENCY, WAIT_STATES)) {
        return false;
    }
    RCC_CFGR = RCC_CFGR_PPRE1_BY_4 | RCC_CFGR_PPRE2_BY_2; /* their limits: 42 and 84 MHz */
    RCC_CFGR |= RCC_CFGR_SW_PLL;
    if (comes_to(&RCC_CFGR, RCC_CFGR_SWS, RCC_CFGR_SWS_PLL)) {
        return true;
    }
    RCC_CFGR = 0u;
    return false;
}

static void set_pin_field(volatile uint32_t *reg, uint32_t pin, uint32_t bits, uint32_t value) {
    *reg = (*reg & ~(((1u << bits) - 1u) << pin * bits)) | value << pin * bits;
}

static void start_uart(uint32_t bus_mhz) {
    enum {
        USART1_FUNCTION = 7,
        ALTERNATE_MODE = 2,
        PULL_UP = 1
    };
    enable_clock(&RCC_AHB1ENR, RCC_AHB1ENR_GPIOBEN);
    enable_clock(&RCC_APB2ENR, RCC_APB2ENR_USART1EN);
    for (uint32_t pin = TX_PIN; pin <= RX_PIN; pin++) {
        set_pin_field(&GPIOB_AFRL, pin, 4u, USART1_FUNCTION);
        set_pin_field(&GPIOB_PUPDR, pin, 2u, PULL_UP); /* a loose wire reads as idle */
        set_pin_field(&GPIOB_MODER, pin, 2u, ALTERNATE_MODE);
    }
    USART1_BRR = (bus_mhz * 1000000u + BAUD / 2u) / BAUD; /* sixteenths, oversampling by 16 */
    USART1_CR1 = USART1_CR1_UE | USART1_CR1_TE | USART1_CR1_RE | USART1_CR1_RXNEIE;
}

/* 2,000 counts of 32 kHz over 64. That oscillator is loose: the 4 s may be 2.7 to 7.5 s. */
static void start_watchdog(void) {
    enum {
        START = 0xCCCC,
        UNLOCK = 0x5555,
        OVER_64 = 4
    };
    IWDG_KR = START;
    IWDG_KR = UNLOCK;
    IWDG_PR = OVER_64;
    IWDG_RLR = 2000u;
    (void)comes_to(&IWDG_SR, 3u, 0u);
    board_feed_watchdog();
}

uint32_t board_init(void) {
    start_watchdog();
    /* A chip shows the oscillator that it runs on. QEMU shows none, and runs at 168 MHz. */
    const bool is_fast = RCC_CR == 0u || switch_to_pll();
    start_uart(is_fast ? PLL_MHZ / 2u : HSI_MHZ);
    return is_fast ? PLL_MHZ : HSI_MHZ;
}

/* In this order, since power-on sets the brown-out flag too, and every reset the pin's. */
fs_start_cause board_start_cause(void) {
    const uint32_t flags = RCC_CSR;
    RCC_CSR |= RCC_CSR_RMVF;
    return (flags & RCC_CSR_PORRSTF) != 0u    ? FS_START_POWER_ON
           : (flags & RCC_CSR_BORRSTF) != 0u  ? FS_START_BROWN_OUT
           : (flags & RCC_CSR_IWDGRSTF) != 0u ? FS_START_WATCHDOG
           : (flags & RCC_CSR_SFTRSTF) != 0u  ? FS_START_SOFTWARE
           : (flags & RCC_CSR_PINRSTF) != 0u  ? FS_START_RESET_PIN
                                              : FS_START_UNKNOWN;
}

/* An overrun interrupts too, until the status and then the data have been read. */
bool board_receive(uint8_t *byte) {
    if ((USART1_SR & (USART1_SR_RXNE | USART1_SR_ORE)) == 0u) {
        return false;
    }
    *byte = (uint8_t)USART1_DR;
    return true;
}

void board_send(uint8_t byte) {
    while ((USART1_SR & USART1_SR_TXE) == 0u) {
    }
    USART1_DR = byte;
}

void board_feed_watchdog(void) {
    IWDG_KR = 0xAAAAu;
}
