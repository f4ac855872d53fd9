#include <stdio.h>

#include "fetch.h"

int main(void) {
    trace("connecting");
    printf("transport: %s\nchecksum: %s\n", transport(), checksum());
    return 0;
}
