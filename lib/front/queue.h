/* The nodes that wait to be finished, earliest first: a heap in which each entry has four children.
 * Those share a cache line, and slots past the end hold an infinite time. */
#ifndef DGI_QUEUE_H
#define DGI_QUEUE_H

#include <math.h>
#include <stdint.h>

typedef struct {
  double time;
  int64_t node;
} dgi_waiting;

/* Slot i has the children 4 i - 8 to 4 i - 5. */
enum { DGI_QUEUE_ROOT = 3, DGI_NOT_QUEUED = 0, DGI_FINISHED = -1 };

typedef struct {
  dgi_waiting *slots;
  int32_t end, capacity;
  int32_t *slot_of; /* for each node: its slot, DGI_NOT_QUEUED or DGI_FINISHED */
} dgi_queue;

static inline void dgi_queue_rise(const dgi_queue *queue, int32_t slot, dgi_waiting entry) {
  dgi_waiting *slots = queue->slots;
  while (slot > DGI_QUEUE_ROOT) {
    const int32_t parent = (slot >> 2) + 2;
    if (slots[parent].time <= entry.time) break;
    slots[slot] = slots[parent];
    queue->slot_of[slots[slot].node] = slot;
    slot = parent;
  }
  slots[slot] = entry;
  queue->slot_of[entry.node] = slot;
}

/* Adds a node, for which there must be room, or brings it forward. */
static inline void dgi_queue_offer(dgi_queue *queue, dgi_waiting entry) {
  const int32_t slot = queue->slot_of[entry.node];
  dgi_queue_rise(queue, slot == DGI_NOT_QUEUED ? queue->end++ : slot, entry);
}

/* The hole sinks to the bottom without a branch on the times, and the last entry rises from it. */
static inline dgi_waiting dgi_queue_take(dgi_queue *queue) {
  dgi_waiting *slots = queue->slots;
  const dgi_waiting first = slots[DGI_QUEUE_ROOT];
  const int32_t end = --queue->end;
  const dgi_waiting last = slots[end];
  slots[end].time = INFINITY;
  int64_t hole = DGI_QUEUE_ROOT;
  for (int64_t child = 4; child < end; child = 4 * hole - 8) {
    const int64_t left = child + (slots[child + 1].time < slots[child].time);
    const int64_t right = child + 2 + (slots[child + 3].time < slots[child + 2].time);
    child = left + ((right - left) & -(int64_t)(slots[right].time < slots[left].time));
    slots[hole] = slots[child];
    queue->slot_of[slots[hole].node] = (int32_t)hole;
    hole = child;
  }
  if (end > DGI_QUEUE_ROOT) dgi_queue_rise(queue, (int32_t)hole, last);
  queue->slot_of[first.node] = DGI_FINISHED;
  return first;
}

#endif
