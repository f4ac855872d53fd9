#include "blink.h"

const char board_name[] = "A devkit at " TEXT_OF(DEVKIT_CLOCK_MHZ) " MHz";

enum { WRITE_TEXT = 0x04, STOP = 0x18, FINISHED = 0x20026, FAILED = 0x20023 };

/* ARM's semihosting: the board asks a debugger for help, and qemu can play the debugger. */
static void ask_debugger(long request, long argument) {
    register long r0 __asm__("r0") = request;
    register long r1 __asm__("r1") = argument;
    __asm__ volatile("svc 0x123456" : "+r"(r0) : "r"(r1) : "memory");
}

void say(const char *line) {
    ask_debugger(WRITE_TEXT, (long)line);
    ask_debugger(WRITE_TEXT, (long)"\n");
}

int main(void);

void _start(void) { ask_debugger(STOP, main() == 0 ? FINISHED : FAILED); }
