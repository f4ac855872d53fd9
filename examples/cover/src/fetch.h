const char *transport(void);
const char *roots(void);
const char *checksum(void);
void trace(const char *step);
