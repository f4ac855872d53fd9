const char *system_name(void) { return "Linux"; }
