/* Lays a program out in the FLASH and RAM of the board's memory.ld. There is no heap.
 * firmware.mk gives stack_bytes. */
ENTRY(on_reset)

/* What is in no segment is left alone by a loader, so a fault's note survives an emulator's reset. */
PHDRS {
    code PT_LOAD;
    data PT_LOAD;
}

SECTIONS {
    .text : {
        KEEP(*(.vectors))
        *(.text .text.* .rodata .rodata.*)
        . = ALIGN(8);
    } > FLASH :code

    /* First in RAM, so that an overflow leaves memory rather than overwriting the core. */
    .stack (NOLOAD) : ALIGN(8) {
        stack_bottom = .;
        . += stack_bytes;
        stack_top = .;
        . += 64;
        fault_stack_top = .;
        *(.noinit)
    } > RAM :NONE

    .data : ALIGN(8) {
        data_start = .;
        *(.data .data.*)
        data_end = .;
    } > RAM AT > FLASH :data

    .bss (NOLOAD) : ALIGN(8) {
        bss_start = .;
        *(.bss .bss.* COMMON)
        bss_end = .;
    } > RAM AT > RAM :NONE

    /DISCARD/ : { *(.ARM.exidx*) }

    data_image = LOADADDR(.data);
}
