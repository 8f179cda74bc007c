/* A far exchange for tests, on libss7. ../ss7test.go lists its commands and events. */
#include <poll.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/time.h>

#include <libss7.h>

#define MAX_LINKS 8

extern struct ss7 *stack;
extern unsigned far_pc;

/* peer.c */
void die(const char *what);
void take_events(void);

/* lines.c */
void line_add(const char *address, int transport, bool flood);
void lines_open(void);
void lines_watch(struct pollfd fds[MAX_LINKS], int *timeout_ms);
void lines_serve(const struct pollfd fds[MAX_LINKS]);
bool line_command(const char *verb, int index);

/* calls.c */
void calls_init(void);
void call_event(ss7_event *e);
void call_preview(const unsigned char *unit, int length);
bool call_command(const char *verb, const char *a, const char *b, const char *c);
