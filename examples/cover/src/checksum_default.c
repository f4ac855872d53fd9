#include "fetch.h"

const char *checksum(void) { return "portable"; }
