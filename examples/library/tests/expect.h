#include <stdio.h>
#include <stdlib.h>

/* Unlike assert, this holds under mode=release too. */
#define EXPECT(claim) expect(claim, #claim)

static void expect(int holds, const char *claim) {
    printf("%s: %s\n", holds ? "ok" : "FAILED", claim);
    if (!holds)
        exit(1);
}
