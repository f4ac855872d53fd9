const char *greeting(void);
void say(const char *text);
