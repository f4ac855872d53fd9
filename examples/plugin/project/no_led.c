// condbuild: not has_led
#include "blink.h"

void blink(void) { say("Nothing to blink"); }
