/*
 * libss7 keeps one descriptor for a link's whole life, so it gets one end of a
 * socket pair, and each signal unit is relayed between that and the real line.
 * The line can then come and go, and be paced.
 */
#include "peer.h"

#include <errno.h>
#include <fcntl.h>
#include <sys/ioctl.h>
#include <sys/socket.h>
#include <sys/un.h>
#include <time.h>
#include <unistd.h>

#define OCTET_US 125
#define AHEAD_US 5000 /* how far writes may run ahead of 64 kbit/s */

#define DAHDI_GETEVENT _IOR(0xda, 8, int)
#define DAHDI_SET_BUFINFO _IOW(0xda, 27, int[6])
#define DAHDI_SPECIFY _IOW(0xda, 38, int)

static struct line {
	const char *address;
	int channel;      /* of DAHDI, or 0 for a socket */
	int listener, fd; /* -1 when closed */
	int ours, theirs; /* the socket pair */
	bool flood, mute;
	long long free_us; /* when a timeslot would have sent all that was written */
} lines[MAX_LINKS];
static int count;

static long long now_us(void)
{
	struct timespec t;
	clock_gettime(CLOCK_MONOTONIC, &t);
	return t.tv_sec * 1000000LL + t.tv_nsec / 1000;
}

void line_add(const char *address, int transport, bool flood)
{
	int pair[2];
	if (socketpair(AF_UNIX, SOCK_SEQPACKET | SOCK_NONBLOCK, 0, pair) || ss7_add_link(stack, transport, pair[1], count, far_pc))
		die("adding a link");
	struct line *l = &lines[count++];
	*l = (struct line){address, .listener = -1, .fd = -1, .ours = pair[0], .theirs = pair[1], .flood = flood};
	sscanf(address, "dahdi:%d", &l->channel);
}

static void open_line(struct line *l)
{
	if (l->channel) {
		int buffers[6] = {0, 0, 32, 512};
		l->fd = open("/dev/dahdi/channel", O_RDWR | O_NONBLOCK);
		if (l->fd < 0 || ioctl(l->fd, DAHDI_SPECIFY, &l->channel) || ioctl(l->fd, DAHDI_SET_BUFINFO, buffers))
			die(l->address);
		ss7_link_noalarm(stack, l->theirs);
		return;
	}
	struct sockaddr_un name = {AF_UNIX};
	snprintf(name.sun_path, sizeof name.sun_path, "%s", l->address);
	l->listener = socket(AF_UNIX, SOCK_SEQPACKET, 0);
	if (bind(l->listener, (struct sockaddr *)&name, sizeof name) || listen(l->listener, 1))
		die(l->address);
}

void lines_open(void)
{
	ss7_start(stack);
	for (struct line *l = lines; l < lines + count; l++) {
		ss7_link_alarm(stack, l->theirs);
		open_line(l);
	}
}

static void hang_up(struct line *l)
{
	if (l->fd >= 0) {
		close(l->fd);
		l->fd = -1;
		ss7_link_alarm(stack, l->theirs);
	}
}

static bool wants_write(struct line *l)
{
	return ss7_pollflags(stack, l->theirs) & POLLOUT;
}

static bool may_write(struct line *l)
{
	return l->flood || l->free_us < now_us() + AHEAD_US;
}

void lines_watch(struct pollfd fds[MAX_LINKS], int *timeout_ms)
{
	for (int i = 0; i < MAX_LINKS; i++) {
		struct line *l = &lines[i];
		fds[i] = (struct pollfd){i >= count ? -1 : l->fd >= 0 ? l->fd : l->listener, POLLIN | POLLPRI};
		if (i >= count || l->fd < 0 || !wants_write(l))
			continue;
		if (may_write(l))
			fds[i].events |= POLLOUT;
		else if (*timeout_ms < 0 || *timeout_ms > 3)
			*timeout_ms = 3;
	}
}

static void relay_in(struct line *l)
{
	unsigned char unit[512];
	int n = read(l->fd, unit, sizeof unit);
	if (n > 0 && !l->mute) {
		call_preview(unit, n);
		if (write(l->ours, unit, n) != n)
			die("relaying");
		ss7_read(stack, l->theirs);
		take_events();
	} else if (!l->channel && (n == 0 || (n < 0 && errno != EAGAIN))) {
		hang_up(l);
	}
}

static void relay_out(struct line *l)
{
	unsigned char unit[512];
	ss7_write(stack, l->theirs);
	int n = read(l->ours, unit, sizeof unit);
	if (n <= 0)
		return;
	long long now = now_us();
	l->free_us = (l->free_us > now ? l->free_us : now) + (n + 1) * OCTET_US;
	if (!l->mute && write(l->fd, unit, n) != n)
		perror(l->address); /* level 2 recovers, or the next read finds the line gone */
}

void lines_serve(const struct pollfd fds[MAX_LINKS])
{
	for (int i = 0; i < count; i++) {
		struct line *l = &lines[i];
		int ready = fds[i].revents, event;
		if (ready && l->fd < 0) {
			if ((l->fd = accept(l->listener, NULL, NULL)) < 0 || fcntl(l->fd, F_SETFL, O_NONBLOCK))
				die("accept");
			ss7_link_noalarm(stack, l->theirs);
			continue;
		}
		if (ready & POLLPRI)
			ioctl(l->fd, DAHDI_GETEVENT, &event); /* until it is fetched, reads and writes fail */
		if (ready & POLLOUT)
			relay_out(l);
		if (ready & (POLLIN | POLLHUP | POLLERR))
			relay_in(l);
	}
}

bool line_command(const char *verb, int index)
{
	if (index < 0 || index >= count)
		return false;
	struct line *l = &lines[index];
	if (strcmp(verb, "cut") == 0) {
		hang_up(l);
		if (l->listener >= 0) {
			close(l->listener);
			unlink(l->address);
			l->listener = -1;
		}
	} else if (strcmp(verb, "mute") == 0) {
		l->mute = true;
	} else if (strcmp(verb, "restore") == 0) {
		l->mute = false;
		if (l->fd < 0 && l->listener < 0)
			open_line(l);
	} else {
		return false;
	}
	return true;
}
