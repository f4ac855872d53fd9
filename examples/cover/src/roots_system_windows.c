// condbuild: use_ssl and not bundled_roots

#include "fetch.h"

const char *roots(void) {
    const char *store = "TLS, with the Windows certificate store";
    return stor;
}
