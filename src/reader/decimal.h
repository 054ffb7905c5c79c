#ifndef ZOSUB_DECIMAL_H
#define ZOSUB_DECIMAL_H

/* Reads all of the text from `begin` to `end` as a finite decimal number, correctly rounded and
   whatever the locale. Returns whether it is one. */
int read_decimal(const char *begin, const char *end, double *out);

#endif
