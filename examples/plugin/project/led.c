// condbuild: has_led
#include "blink.h"
#include "devkit_pins.h"

void blink(void) { say("Blinking pin " TEXT_OF(PIN_LED)); }
