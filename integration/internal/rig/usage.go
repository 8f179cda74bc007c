package rig

import (
	"fmt"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"time"
)

// This file holds what benchmarks measure and limit. It needs Linux.

// Meter reads the CPU time and memory that some processes have used, from their folders in /proc.
type Meter []string

// Meter returns a meter for the process and its current children.
func (p *Process) Meter() Meter {
	self := "/proc/" + strconv.Itoa(p.cmd.Process.Pid)
	folders := []string{self}
	stats, _ := filepath.Glob("/proc/[0-9]*/stat")
	for _, path := range stats {
		if fields := statFields(filepath.Dir(path)); len(fields) > 1 && fields[1] == filepath.Base(self) {
			folders = append(folders, filepath.Dir(path))
		}
	}
	return folders
}

// statFields returns those from the state on, or none of a process that has gone.
func statFields(folder string) []string {
	text, _ := os.ReadFile(folder + "/stat")
	return strings.Fields(string(text[strings.LastIndexByte(string(text), ')')+1:]))
}

// CPU returns the time spent in user and kernel mode.
func (m Meter) CPU() (total time.Duration) {
	const tick = 10 * time.Millisecond // USER_HZ
	for _, folder := range m {
		if fields := statFields(folder); len(fields) > 12 {
			user, _ := strconv.Atoi(fields[11])
			kernel, _ := strconv.Atoi(fields[12])
			total += time.Duration(user+kernel) * tick
		}
	}
	return total
}

// Megabytes returns the proportional set size, which counts shared memory once.
func (m Meter) Megabytes() (total float64) {
	for _, folder := range m {
		text, _ := os.ReadFile(folder + "/smaps_rollup")
		var kilobytes float64
		if _, rest, ok := strings.Cut(string(text), "\nPss:"); ok {
			_, _ = fmt.Sscan(rest, &kilobytes)
		}
		total += kilobytes / 1024
	}
	return total
}

// LimitCPU gives the process a share of one core, as "docker run --cpus" would,
// in a control group of its own.
func (p *Process) LimitCPU(share float64) {
	p.t.Helper()
	const period = 100_000 // µs, the kernel's default
	quota, name := strconv.Itoa(int(share*period)), "isthmus-bench-"+strconv.Itoa(p.cmd.Process.Pid)
	group, file := "/sys/fs/cgroup/cpu/"+name, "cpu.cfs_quota_us"
	if _, err := os.Stat("/sys/fs/cgroup/cgroup.controllers"); err == nil {
		group, file = "/sys/fs/cgroup/"+name, "cpu.max"
	}
	if err := os.Mkdir(group, 0o755); err != nil {
		p.t.Skipf("limiting CPU needs root and control groups: %v", err)
	}
	p.t.Cleanup(func() {
		_ = p.cmd.Process.Kill() // a group goes only when it is empty
		<-p.exited
		check(p.t, os.Remove(group))
	})
	check(p.t, os.WriteFile(filepath.Join(group, file), []byte(quota), 0))
	check(p.t, os.WriteFile(filepath.Join(group, "cgroup.procs"), []byte(strconv.Itoa(p.cmd.Process.Pid)), 0))
}

// Progress returns SIPp's statistics, which are at most a second old, and
// whether it has exited.
func (s *SIPp) Progress() (counters map[string]string, exited bool) {
	select {
	case <-s.process.exited:
		exited = true
	default:
	}
	return s.counters(), exited
}
