#include "fetch.h"

const char *transport(void) { return roots(); }
