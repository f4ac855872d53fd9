#include "fetch.h"

const char *transport(void) {
#if defined(_WIN32) && defined(VERBOSE)
    trace("starting Winsock", 2);
#endif
    return "plain";
}
