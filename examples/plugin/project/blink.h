#define QUOTED(text) #text
#define TEXT_OF(macro) QUOTED(macro)

extern const char board_name[];
void say(const char *line);
void blink(void);
