#include "lib/models/team.h"

#include <pthread.h>
#include <signal.h>
#include <stdlib.h>

#include "lib/base/memory.h"

typedef struct {
    pthread_t thread;
    void (*job)(void *data, int index);
    void *data;
    int index;
} member;

static void *work(void *data) {
    const member *m = data;
    m->job(m->data, m->index);
    return NULL;
}

void team_run(int count, void (*job)(void *data, int index), void *data) {
    if (count <= 1) {
        job(data, 0);
        return;
    }
    member *members = must_have(calloc((size_t)count, sizeof *members));
    sigset_t all, before;
    sigfillset(&all);
    pthread_sigmask(SIG_SETMASK, &all, &before);
    for (int k = 1; k < count; k++) {
        members[k] = (member){.job = job, .data = data, .index = k};
        must(pthread_create(&members[k].thread, NULL, work, &members[k]) == 0);
    }
    pthread_sigmask(SIG_SETMASK, &before, NULL);
    job(data, 0);
    for (int k = 1; k < count; k++)
        pthread_join(members[k].thread, NULL);
    free(members);
}
