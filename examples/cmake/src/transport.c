const char *transport(void) {
#ifdef USE_SSL
    extern const char *tls_version(void);
    return tls_version();
#else
    return "plain text";
#endif
}
