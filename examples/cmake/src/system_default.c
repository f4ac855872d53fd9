const char *system_name(void) { return "another system"; }
