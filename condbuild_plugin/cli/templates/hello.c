#include <stdio.h>

int main(void) {
    puts("Hello from condbuild.");
    return 0;
}
