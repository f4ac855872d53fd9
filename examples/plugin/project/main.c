#include "blink.h"

int main(void) {
    say(board_name);
    blink();
    return 0;
}
