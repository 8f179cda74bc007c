package rig

import "golang.org/x/sys/unix"

// LimitFileSize makes the process's writes fail beyond a size, as on a full disk.
func (p *Process) LimitFileSize(bytes uint64) {
	p.t.Helper()
	var limit unix.Rlimit
	check(p.t, unix.Prlimit(p.cmd.Process.Pid, unix.RLIMIT_FSIZE, nil, &limit))
	limit.Cur = min(bytes, limit.Max)
	check(p.t, unix.Prlimit(p.cmd.Process.Pid, unix.RLIMIT_FSIZE, &limit, nil))
}
