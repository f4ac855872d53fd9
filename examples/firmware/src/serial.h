#ifndef SERIAL_H
#define SERIAL_H

void serial_start(void);
void serial_put(char c);

#endif
