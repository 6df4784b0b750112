/* The method of exact_add.c in two thirds of the instructions: additions are a third of a tick,
 * where doubles are done in software. It leaves to that file the rare sums that might overflow or
 * underflow. */
    .syntax unified
    .thumb
    .section .text.quick_add, "ax", %progbits

    .equ SIGN, 0x80000000
    .equ HIDDEN_BIT, 0x00100000

/* Of the larger and the smaller number, each as its high and its low word. `lr` holds what lies
 * below the sum's last place, and the sum's high word takes the place of the smaller's. */
    .macro add_in_order large, large_low, small, small_low
    push    {r4, r5, lr}
    ubfx    r4, \large, #20, #11
    ubfx    r5, \small, #20, #11
    sub     ip, r5, #64
    cmp     ip, #0x700
    bhs     .Lextreme\@
    subs    r5, r4, r5                      /* the places by which the smaller is shifted down */
    rsbs    ip, r5, #32
    ble     .Lfar\@
    teq     \large, \small                  /* the flag lasts until the two are aligned */
    ubfx    \small, \small, #0, #20
    orr     \small, \small, #HIDDEN_BIT
    lsl     lr, \small_low, ip
    lsr     \small_low, \small_low, r5
    lsl     ip, \small, ip
    orr     \small_low, \small_low, ip
    lsr     \small, \small, r5
.Laligned\@:
    bmi     .Lsubtract\@
    adds    \large_low, \large_low, \small_low
    adc     \small, \large, \small
    eor     ip, \small, \large
    lsrs    ip, ip, #20
    beq     .Lround\@

    bfc     \large, #0, #20                 /* a carry: the mantissa is halved */
    sub     \small, \small, \large
    add     \small, \small, #HIDDEN_BIT
    and     ip, lr, #1
    lsrs    \small, \small, #1
    rrxs    \large_low, \large_low
    orr     lr, ip, lr, rrx
    add     \small, \small, \large
    b       .Lround\@

.Lsubtract\@:
    rsbs    lr, lr, #0
    sbcs    \large_low, \large_low, \small_low
    sbc     \small, \large, \small
    eor     ip, \small, \large
    lsrs    ip, ip, #20
    bne     .Lborrow\@
.Lround\@:
    lsrs    ip, \large_low, #1              /* ties go to even */
    sbcs    lr, lr, #SIGN
    adcs    r0, \large_low, #0
    adc     r1, \small, #0
    pop     {r4, r5, pc}

.Lborrow\@:                                 /* the fraction is the whole mantissa, and is doubled */
    ubfx    r4, \small, #0, #20
    sub     \small, \small, r4
    sub     \small, \small, #HIDDEN_BIT
    lsls    lr, lr, #1
    adcs    \large_low, \large_low, \large_low
    adcs    r4, r4, r4
    beq     .Lonly_low\@
    clz     r5, r4
    subs    r5, r5, #11
    itt     eq
    addeq   \small, \small, r4
    beq     .Lround\@
    rsb     ip, r5, #32                     /* still short, so there is nothing to round */
    lsl     r4, r4, r5
    lsr     ip, \large_low, ip
    orr     r4, r4, ip
    sub     \small, \small, r5, lsl #20
    lsl     r0, \large_low, r5
    add     r1, \small, r4
    pop     {r4, r5, pc}

.Lonly_low\@:
    cbz     \large_low, .Lzero\@
    clz     r5, \large_low
    lsl     r4, \large_low, r5
    adds    r5, r5, #21
    sub     \small, \small, r5, lsl #20
    add     r1, \small, r4, lsr #11
    lsls    r0, r4, #21
    pop     {r4, r5, pc}
.Lzero\@:
    movs    r0, #0
    movs    r1, #0
    pop     {r4, r5, pc}

.Lfar\@:                                    /* by a whole word or more */
    cmp     r5, #55
    bhi     .Lunchanged\@
    eor     r4, \large, \small
    ubfx    \small, \small, #0, #20
    orr     \small, \small, #HIDDEN_BIT
    subs    r5, r5, #32
    rsb     ip, r5, #32
    lsls    lr, \small_low, ip
    it      ne
    movne   lr, #1                          /* which stands for all that is lost */
    lsr     \small_low, \small_low, r5
    orr     lr, lr, \small_low
    lsl     ip, \small, ip
    orr     lr, lr, ip
    lsr     \small_low, \small, r5
    movs    \small, #0
    cmp     r4, #0
    b       .Laligned\@

.Lextreme\@:
    orrs    ip, \small_low, \small, lsl #1
    itt     ne
    popne   {r4, r5, lr}
    bne     fs_exact_add
    orrs    ip, \large_low, \large, lsl #1  /* two zeros give -0 only if both are */
    it      eq
    andeq   \large, \large, \small
.Lunchanged\@:
    mov     r0, \large_low
    mov     r1, \large
    pop     {r4, r5, pc}
    .endm

    .macro entry name
    .global \name
    .type \name, %function
\name:
    .endm

    entry __wrap___aeabi_drsub
    eor     r1, r1, #SIGN
    b       __wrap___aeabi_dadd

    entry __wrap___aeabi_dsub
    eor     r3, r3, #SIGN

    entry __wrap___aeabi_dadd
    lsl     ip, r1, #1
    cmp     ip, r3, lsl #1
    it      eq
    cmpeq   r0, r2
    blo     .Lsecond_is_larger
    add_in_order r1, r0, r3, r2
.Lsecond_is_larger:
    add_in_order r3, r2, r1, r0
