/* From reset to main, on any Cortex-M. The symbols are those of sections.ld. */
extern char stack_top[], data_image[], data_start[], data_end[], bss_end[];

int main(void);

/* Semihosting: asks the debugger, or qemu, to end the program. */
static void stop(int status) {
    register unsigned operation __asm__("r0") = 0x18;
    register unsigned reason __asm__("r1") = status ? 0x20023 : 0x20026;
    __asm__ volatile("bkpt 0xab" : : "r"(operation), "r"(reason));
}

void reset(void) {
    for (volatile char *byte = data_start; byte < bss_end; byte++)
        *byte = byte < data_end ? data_image[byte - data_start] : 0;
    stop(main());
    for (;;) {
    }
}

__attribute__((section(".vectors"))) const struct {
    char *stack;
    void (*reset)(void);
} vectors = {stack_top, reset};
