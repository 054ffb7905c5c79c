#include "boundary/entry.h"

#include <R_ext/Visibility.h>

#define ENTRY(name, arguments)                                                                     \
  { #name, (DL_FUNC)(void (*)(void))zosub_##name, arguments }

static const R_CallMethodDef entries[] = {ENTRY(advance, 6),
                                          ENTRY(points, 3),
                                          ENTRY(stage_names, 0),
                                          ENTRY(values, 4),
                                          ENTRY(work, 4),
                                          ENTRY(task_points, 2),
                                          ENTRY(pointer_is_live, 1),
                                          ENTRY(checksum, 1),
                                          ENTRY(kernels, 0),
                                          ENTRY(normals, 2),
                                          ENTRY(parse_libsvm, 2),
                                          ENTRY(transpose, 2),
                                          ENTRY(join_bytes, 1),
                                          ENTRY(repair, 3),
                                          ENTRY(numerics, 1),
                                          ENTRY(longer_column, 4),
                                          ENTRY(column_checksum, 1),
                                          {NULL, NULL, 0}};

void attribute_visible R_init_zosub(DllInfo *dll);

void attribute_visible R_init_zosub(DllInfo *dll) {
  R_registerRoutines(dll, NULL, entries, NULL, NULL);
  register_record_class(dll);
  R_useDynamicSymbols(dll, FALSE);
  R_forceSymbols(dll, TRUE);
}
