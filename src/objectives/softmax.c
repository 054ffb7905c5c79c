/* The mean cross-entropy of section 6.1 of the paper. */
#include "host/host.h"
#include "objectives/model.h"

typedef struct {
  const machine *machine;
  class_margins margins;
  /* Room for the labels of touched rows. */
  int *packed_labels;
} softmax;

static double loss_block(const void *context, size_t begin, size_t end) {
  const softmax *s = context;
  return s->machine->kernels->softmax_loss(&s->margins, begin, end);
}

static double softmax_loss(void *self, const model_point *at) {
  softmax *s = self;
  class_margins *z = &s->margins;
  z->base = at->base;
  z->change = at->change;
  z->scale = at->scale;
  return sum_blocks(s->machine, z->rows, 256, 5 * (double)z->classes, loss_block, s) /
         (double)z->rows;
}

static double part_of_loss(void *self, const touched_rows *t, double scale) {
  const softmax *s = self;
  const class_margins *all = &s->margins;
  for (size_t j = 0; j < t->count; j++) s->packed_labels[j] = all->label[t->rows[j]];
  const class_margins z = {t->base, t->change, scale, t->count, all->classes, s->packed_labels};
  return s->machine->kernels->softmax_loss(&z, 0, t->count) / (double)all->rows;
}

void softmax_model(model *m, const int *label) {
  softmax *s = host_memory(1, sizeof *s);
  s->machine = m->design.machine;
  s->margins =
      (class_margins){.rows = m->design.rows, .classes = m->design.outputs, .label = label};
  s->packed_labels = host_memory(most_touched(&m->design), sizeof(int));
  m->self = s;
  m->loss = softmax_loss;
  m->part_of_loss = part_of_loss;
}
