/* The mean cross-entropy of section 6.1 of the paper. */
#include "core/host.h"
#include "objectives/model.h"

typedef struct {
  const machine *machine;
  class_margins margins;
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

void softmax_model(model *m, const int *label) {
  softmax *s = host_memory(1, sizeof *s);
  s->machine = m->design.machine;
  s->margins =
      (class_margins){.rows = m->design.rows, .classes = m->design.outputs, .label = label};
  m->self = s;
  m->loss = softmax_loss;
}
