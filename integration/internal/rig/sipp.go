package rig

import (
	"net/netip"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/isthmus/isthmus/internal/test/testenv"
)

// SIPp plays a scenario over UDP.
type SIPp struct {
	// Addr is where it listens and sends from.
	Addr netip.AddrPort

	t       testing.TB
	cmd     *exec.Cmd
	process *Process
}

// NewSIPp gives a scenario its ports, so that a gateway can be configured for
// it before it starts.
func NewSIPp(t testing.TB, scenario string) *SIPp {
	t.Helper()
	path, err := filepath.Abs(scenario)
	check(t, err)
	port, host := freePorts(t), localhost.String()
	cmd := exec.Command(testenv.Tool(t, "sipp"), "-sf", path, "-i", host, "-mi", host, "-ci", host, "-bind_local",
		"-p", strconv.Itoa(int(port)), "-cp", strconv.Itoa(int(port+1)), "-mp", strconv.Itoa(int(port+2)),
		"-nostdin", "-buff_size", "4194304", "-fd", "1", "-trace_stat", "-stf", "stat.csv", "-trace_counts")
	cmd.Dir = t.TempDir()
	return &SIPp{Addr: loopback(port), t: t, cmd: cmd}
}

// URL returns SIPp's address, for a trunk's peers.
func (s *SIPp) URL() string { return "udp://" + s.Addr.String() }

// Start starts SIPp with further arguments, and waits until it listens.
func (s *SIPp) Start(args ...string) {
	s.t.Helper()
	s.cmd.Args = append(s.cmd.Args, args...)
	s.process = Start(s.t, s.cmd)
	s.process.until("report", func() bool { return len(s.counters()) > 0 })
}

// Wait waits for SIPp to exit with 0, and returns its last statistics and
// message counts by their column, such as "FailedCall(C)" or "2_180_Recv".
func (s *SIPp) Wait(limit time.Duration) map[string]string {
	s.t.Helper()
	s.process.wait(limit)
	return s.counters()
}

func (s *SIPp) counters() map[string]string {
	s.t.Helper()
	paths, err := filepath.Glob(filepath.Join(s.cmd.Dir, "*.csv"))
	check(s.t, err)
	counters := map[string]string{}
	for _, path := range paths {
		text, err := os.ReadFile(path)
		check(s.t, err)
		rows := strings.Split(strings.TrimSpace(string(text)), "\n")
		names, values := strings.Split(rows[0], ";"), strings.Split(rows[len(rows)-1], ";")
		for i := 0; len(rows) > 1 && i < min(len(names), len(values)); i++ {
			counters[names[i]] = values[i]
		}
	}
	return counters
}
