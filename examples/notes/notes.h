#ifndef NOTES_H
#define NOTES_H

#include <sqlite3.h>

/* Notes in an SQLite database, each compressed with zlib. */

sqlite3 *notes_open(const char *file);

/* The new note's number, or 0 after an error. */
long notes_add(sqlite3 *db, const char *text);

/* A string for free(), or NULL if there is no such note. */
char *notes_get(sqlite3 *db, long number);

#endif
