const char *system_name(void) { return "Windows"; }
