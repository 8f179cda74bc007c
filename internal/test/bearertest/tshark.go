package bearertest

import (
	"fmt"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/isthmus/isthmus/internal/test/testenv"
)

// Dissect has tshark read UDP datagrams as a protocol, and returns a line for
// each with the fields between bars. A malformed frame or a warning fails the test.
func Dissect(t testing.TB, protocol string, datagrams [][]byte, fields ...string) (lines []string) {
	t.Helper()
	var dump strings.Builder
	for _, d := range datagrams {
		fmt.Fprintf(&dump, "000000 % x\n", d)
	}
	capture := filepath.Join(t.TempDir(), "udp.pcap")
	Run(t, []byte(dump.String()), "text2pcap", "-q", "-u", "2727,2427", "-", capture)

	args := []string{"-n", "-r", capture, "-d", "udp.port==2427," + protocol, "-d", "udp.port==2727," + protocol, "-T", "fields", "-E", "separator=|"}
	for _, field := range append([]string{"_ws.malformed", "_ws.expert.message"}, fields...) {
		args = append(args, "-e", field)
	}
	for line := range strings.Lines(string(Run(t, nil, "tshark", args...))) {
		rest, clean := strings.CutPrefix(strings.TrimSuffix(line, "\n"), "||")
		if !clean {
			t.Errorf("tshark objects to datagram %d: %s", len(lines), line)
		}
		lines = append(lines, rest)
	}
	if len(lines) != len(datagrams) {
		t.Fatalf("tshark shows %d of %d datagrams", len(lines), len(datagrams))
	}
	return lines
}

// Run returns what an outside program writes.
func Run(t testing.TB, input []byte, tool string, args ...string) []byte {
	t.Helper()
	var stderr strings.Builder
	cmd := exec.CommandContext(t.Context(), testenv.Tool(t, tool), args...)
	cmd.Stdin, cmd.Stderr = strings.NewReader(string(input)), &stderr
	out, err := cmd.Output()
	if err != nil {
		t.Fatalf("%s: %v\n%s", tool, err, &stderr)
	}
	return out
}
