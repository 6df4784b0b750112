/* From reset to main, and from a fault back to reset. */
#include "processor.h"

#define VTOR REGISTER(0xE000ED08u)
#define AIRCR REGISTER(0xE000ED0Cu)
#define CFSR REGISTER(0xE000ED28u)
#define CPACR REGISTER(0xE000ED88u)
#define AIRCR_RESET 0x05FA0004u
#define CPACR_FPU (0xFu << 20)

enum {
    RESET = 1,
    NMI = 2,
    HARD_FAULT = 3,
    SYSTICK = 15,
    UART = 16 + UART_IRQ
};

#define STACKED_PC 6u /* words into an exception frame */
#define UNUSED_STACK 0xC5C5C5C5u
#define NOTE_IS_VALID 0x4E4F5445u

/* From sections.ld. */
extern uint32_t stack_bottom[], stack_top[];
extern uint8_t data_image[], data_start[], data_end[], bss_start[], bss_end[];

/* Left by a fault for the next start. */
static volatile struct {
    uint32_t validity;
    uint32_t exception;
    uint32_t address;
    uint32_t status;
} note __attribute__((section(".noinit")));

__attribute__((used, noreturn)) static void leave_note_and_reset(const uint32_t *frame,
                                                                 uint32_t exception) {
    const bool was_stacked = (uintptr_t)frame >= (uintptr_t)stack_bottom &&
                             (uintptr_t)&frame[STACKED_PC] < (uintptr_t)stack_top;
    note.exception = exception;
    note.address = was_stacked ? frame[STACKED_PC] : 0u;
    note.status = CFSR;
    note.validity = NOTE_IS_VALID;
    SYNCHRONISE();
    AIRCR = AIRCR_RESET;
    SYNCHRONISE();
    for (;;) {
    }
}

/* Moves to a fresh stack first, since the fault may be that the old one ran out. */
__attribute__((naked)) static void on_fault(void) {
    __asm volatile("mov r0, sp\n"
                   "mrs r1, ipsr\n"
                   "ldr r2, =fault_stack_top\n"
                   "mov sp, r2\n"
                   "b leave_note_and_reset\n"
                   ".ltorg");
}

void on_uart(void) __attribute__((weak, alias("on_fault")));

typedef union {
    uint32_t *stack;
    void (*handler)(void);
} vector;

/* The other faults are left disabled, so each arrives as a hard fault, with its cause in CFSR. */
__attribute__((used, section(".vectors"))) static const vector VECTORS[] = {
    [0] = {.stack = stack_top},        [RESET] = {.handler = on_reset},
    [NMI] = {.handler = on_fault},     [HARD_FAULT] = {.handler = on_fault},
    [SYSTICK] = {.handler = on_timer}, [UART] = {.handler = on_uart},
};

void on_reset(void) {
    VTOR = (uintptr_t)VECTORS; /* a boot loader leaves its own */
    CPACR |= CPACR_FPU;
    SYNCHRONISE();
    fs_copy(data_start, data_image, (uintptr_t)data_end - (uintptr_t)data_start);
    fs_clear(bss_start, (uintptr_t)bss_end - (uintptr_t)bss_start);

    uintptr_t stack_pointer = 0u;
    __asm volatile("mov %0, sp" : "=r"(stack_pointer));
    for (volatile uint32_t *word = stack_bottom; (uintptr_t)word < stack_pointer; word++) {
        *word = UNUSED_STACK;
    }
    (void)main();
    __builtin_trap();
}

fs_start processor_last_start(void) {
    fs_start start = {board_start_cause(), 0u, 0u};
    if (note.validity == NOTE_IS_VALID) {
        start.cause = note.exception == NMI ? FS_START_WATCHDOG : FS_START_FAULT;
        start.address = note.address;
        start.status = note.status;
    }
    note.validity = 0u;
    return start;
}

uint32_t fs_port_stack_used_bytes(void) {
    const volatile uint32_t *word = stack_bottom;
    while ((uintptr_t)word < (uintptr_t)stack_top && *word == UNUSED_STACK) {
        word++;
    }
    return (uintptr_t)stack_top - (uintptr_t)word;
}
