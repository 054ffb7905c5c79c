#include "reader/libsvm.h"

#include "reader/decimal.h"

#include <limits.h>
#include <stdlib.h>
#include <string.h>

typedef struct {
  const char *begin, *end;
} span;

void libsvm_measure(const char *text, size_t length, size_t *rows, size_t *entries) {
  size_t ends = 1, colons = 0;
  for (size_t i = 0; i < length; i++) {
    ends += text[i] == '\n' || text[i] == '\r';
    colons += text[i] == ':';
  }
  *rows = ends;
  *entries = colons;
}

static int ends_line(char c) { return c == '\n' || c == '\r'; }

size_t libsvm_whole_lines(const char *text, size_t length) {
  /* A last CR may be the first half of a CRLF. */
  if (length > 0 && text[length - 1] == '\r') length--;
  while (length > 0 && !ends_line(text[length - 1])) length--;
  return length;
}

static int begins_with(const char *at, const char *end, const char *word) {
  return (size_t)(end - at) >= strlen(word) && memcmp(at, word, strlen(word)) == 0;
}

/* The bytes of white space at `at`. Editors leave no-break spaces, joined files leave byte-order
   marks, and old programs end a file with Ctrl-Z. */
static size_t blank_length(const char *at, const char *end) {
  if (*at == ' ' || *at == '\t' || *at == '\f' || *at == '\v' || *at == '\x1a') return 1;
  if ((unsigned char)*at < 0x80) return 0;
  if (begins_with(at, end, "\xc2\xa0")) return 2;
  return begins_with(at, end, "\xef\xbb\xbf") ? 3 : 0;
}

/* Empty at the end of a line, where it leaves `rest`. */
static span next_token(span *rest) {
  const char *at = rest->begin, *end = rest->end;
  for (size_t blank; at < end && (blank = blank_length(at, end));) at += blank;
  if (at < end && *at == '#')
    while (at < end && !ends_line(*at)) at++;
  span token = {at, at};
  while (at < end &&
         ((*at >= '-' && *at <= ':') || !(ends_line(*at) || *at == '#' || blank_length(at, end))))
    at++;
  rest->begin = token.end = at;
  return token;
}

static int is_empty(span s) { return s.begin == s.end; }

static const char *find(span s, char c) { return memchr(s.begin, c, (size_t)(s.end - s.begin)); }

static libsvm_fault read_label(span token, double *label) {
  if (read_decimal(token.begin, token.end, label)) return LIBSVM_OK;
  const char *comma = find(token, ',');
  if (comma && read_decimal(token.begin, comma, label)) return LIBSVM_SEVERAL_LABELS;
  const char *colon = find(token, ':');
  return colon && read_decimal(token.begin, colon, label) ? LIBSVM_NO_LABEL : LIBSVM_BAD_LABEL;
}

static int is_count(span s) {
  for (const char *at = s.begin; at < s.end; at++)
    if (*at < '0' || *at > '9') return 0;
  return !is_empty(s);
}

static libsvm_fault read_pair(span token, libsvm_table *t) {
  const char *at = token.begin;
  int index = 0;
  for (; at < token.end && *at >= '0' && *at <= '9'; at++)
    if (index <= LIBSVM_LARGEST_INDEX) index = 10 * index + (*at - '0');
  if (at == token.begin || at == token.end || *at != ':') {
    if (begins_with(token.begin, token.end, "qid:"))
      return is_count((span){token.begin + 4, token.end}) ? LIBSVM_OK : LIBSVM_BAD_PAIR;
    return find(token, ':') ? LIBSVM_BAD_INDEX : LIBSVM_BAD_PAIR;
  }
  if (index > LIBSVM_LARGEST_INDEX) return LIBSVM_HUGE_INDEX;
  if (index > t->most_allowed) return LIBSVM_BEYOND_FEATURES;
  if (index < t->least_allowed) return LIBSVM_ZERO_INDEX;
  if (!read_decimal(at + 1, token.end, t->value + t->entries))
    return find(token, ',') ? LIBSVM_DECIMAL_COMMA : LIBSVM_BAD_VALUE;
  if (index < t->least_index) t->least_index = index;
  if (index > t->most_index) t->most_index = index;
  t->index[t->entries++] = index;
  return LIBSVM_OK;
}

static int compare_ints(const void *a, const void *b) {
  const int left = *(const int *)a, right = *(const int *)b;
  return (left > right) - (left < right);
}

/* An index that the row holds twice, or -1. */
static int duplicate_index(const int *index, size_t count, int *scratch) {
  size_t sorted = 1;
  while (sorted < count && index[sorted] > index[sorted - 1]) sorted++;
  if (sorted >= count) return -1;
  memcpy(scratch, index, count * sizeof(int));
  qsort(scratch, count, sizeof(int), compare_ints);
  for (size_t k = 1; k < count; k++)
    if (scratch[k] == scratch[k - 1]) return scratch[k];
  return -1;
}

/* The last pair of a row, already known to be well formed, that has this index. */
static span pair_with_index(span row, int index) {
  span found = {row.begin, row.begin};
  for (span token; !is_empty(token = next_token(&row));)
    if (*token.begin != 'q' && strtol(token.begin, NULL, 10) == index) found = token;
  return found;
}

static libsvm_fault read_row(span *rest, span *token, libsvm_table *t) {
  const span pairs = *rest;
  const size_t first = t->entries;
  libsvm_fault fault = read_label(*token, t->label + t->rows);
  while (!fault && !is_empty(*token = next_token(rest))) fault = read_pair(*token, t);
  if (fault) return fault;
  const int twice = duplicate_index(t->index + first, t->entries - first, t->scratch);
  if (twice >= 0) {
    *token = pair_with_index(pairs, twice);
    return LIBSVM_DUPLICATE;
  }
  t->start[++t->rows] = (int)t->entries;
  return LIBSVM_OK;
}

libsvm_fault libsvm_parse(const char *text, size_t length, libsvm_table *t) {
  span rest = {text, text + length};
  t->rows = t->entries = 0;
  t->start[0] = 0;
  t->least_index = INT_MAX;
  t->most_index = -1;
  for (t->line = 1; !is_empty(rest); t->line++) {
    span token = next_token(&rest);
    const libsvm_fault fault = is_empty(token) ? LIBSVM_OK : read_row(&rest, &token, t);
    if (fault) {
      t->token_offset = (size_t)(token.begin - text);
      t->token_length = (size_t)(token.end - token.begin);
      return fault;
    }
    if (!is_empty(rest)) rest.begin += begins_with(rest.begin, rest.end, "\r\n") ? 2 : 1;
  }
  return LIBSVM_OK;
}
