#include "serial.h"

#define QUOTED(word) #word
#define TEXT(macro) QUOTED(macro)

int main(void) {
    serial_start();
    for (const char *c = "hello from " TEXT(BOARD) "\n"; *c; c++)
        serial_put(*c);
    return 0;
}
