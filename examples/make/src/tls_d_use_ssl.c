const char *tls_version(void) { return "TLS 1.3"; }
