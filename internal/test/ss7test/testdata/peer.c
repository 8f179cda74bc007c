#include "peer.h"

#include <signal.h>
#include <unistd.h>

struct ss7 *stack;
unsigned far_pc;

void die(const char *what)
{
	perror(what);
	exit(1);
}

static void log_text(struct ss7 *unused, char *text)
{
	fputs(text, stderr);
}

void take_events(void)
{
	for (ss7_event *e; (e = ss7_check_event(stack));) {
		switch (e->e) {
		case SS7_EVENT_UP: puts("up"); break;
		case SS7_EVENT_DOWN: puts("down"); break;
		case MTP2_LINK_UP: puts("aligned"); break;
		case MTP2_LINK_DOWN: puts("failed"); break;
		default: call_event(e);
		}
	}
}

static void obey(const char *line)
{
	char verb[32] = "", a[32] = "", b[32] = "", c[32] = "";
	sscanf(line, "%31s %31s %31s %31s", verb, a, b, c);
	bool done = strcmp(verb, "manage") == 0
		? strncmp(mtp3_net_mng(stack, atoi(a), b, atoi(c)), "OK", 2) == 0
		: line_command(verb, atoi(a)) || call_command(verb, a, b, c);
	puts(done ? "done yes" : "done no");
}

/* Reads an octet at a time, so that no command waits in a buffer that poll cannot see. */
static void read_command(void)
{
	char line[160] = "";
	for (size_t n = 0; n < sizeof line - 1 && !strchr(line, '\n'); n++)
		if (read(STDIN_FILENO, &line[n], 1) != 1)
			exit(0);
	obey(line);
}

static int next_timer_ms(void)
{
	struct timeval now, *due = ss7_schedule_next(stack);
	if (!due)
		return -1;
	gettimeofday(&now, NULL);
	long ms = (due->tv_sec - now.tv_sec) * 1000 + (due->tv_usec - now.tv_usec) / 1000 + 1;
	return ms > 0 ? ms : 0;
}

int main(int argc, char **argv)
{
	if (argc < 6 || argc > 5 + MAX_LINKS) {
		fputs("usage: peer paced|flood|changes OWN_PC FAR_PC NETWORK_INDICATOR (SOCKET_PATH|dahdi:CHANNEL)...\n", stderr);
		return 2;
	}
	setvbuf(stdout, NULL, _IOLBF, 0);
	signal(SIGPIPE, SIG_IGN);
	ss7_set_message(log_text);
	ss7_set_error(log_text);
	calls_init();
	if (!(stack = ss7_new(SS7_ITU)))
		die("ss7_new");
	ss7_set_pc(stack, atoi(argv[2]));
	far_pc = atoi(argv[3]);
	ss7_set_network_ind(stack, atoi(argv[4]));
	/* Without these, traffic that waits for a changeover or changeback may wait for ever. */
	char *timers[] = {"t1", "t2", "t3", "t4", "t5"};
	for (size_t i = 0; i < sizeof timers / sizeof *timers; i++)
		ss7_set_mtp3_timer(stack, timers[i], 800);

	int transport = strcmp(argv[1], "changes") == 0 ? SS7_TRANSPORT_DAHDIMTP2 : SS7_TRANSPORT_DAHDIDCHAN;
	for (int i = 5; i < argc; i++)
		line_add(argv[i], transport, strcmp(argv[1], "flood") == 0);
	lines_open();
	puts("ready");

	for (;;) {
		struct pollfd fds[MAX_LINKS + 1] = {[MAX_LINKS] = {STDIN_FILENO, POLLIN}};
		int timeout = next_timer_ms();
		lines_watch(fds, &timeout);
		poll(fds, MAX_LINKS + 1, timeout);
		lines_serve(fds);
		if (fds[MAX_LINKS].revents)
			read_command();
		ss7_schedule_run(stack);
		take_events();
	}
}
