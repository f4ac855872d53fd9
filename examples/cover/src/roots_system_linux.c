// condbuild: use_ssl and not bundled_roots

#include "fetch.h"

const char *roots(void) { return "TLS, with /etc/ssl/certs"; }
