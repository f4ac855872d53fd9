// condbuild: use_ssl and bundled_roots

#include "fetch.h"

const char *roots(void) { return "TLS, with built-in certificates"; }
