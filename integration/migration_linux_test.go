package integration

import (
	"bytes"
	"fmt"
	"io"
	"net/http"
	"net/netip"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/gopacket/gopacket/layers"
	"github.com/gopacket/gopacket/pcapgo"

	"github.com/isthmus/isthmus/integration/internal/rig"
	ct "github.com/isthmus/isthmus/internal/test/capturetest"
	"github.com/isthmus/isthmus/internal/test/siptest"
)

// night is a run of docs/guides/migration.md, with "b2bua answer" for the other operator.
type night struct {
	t        *testing.T
	dir      string
	admin    netip.AddrPort
	config   string
	old, new *rig.Process
}

// The guide's blocks are run in order. After each change of route, calls from the
// core show where the traffic goes.
func TestMigrationGuide(t *testing.T) {
	t.Parallel()
	text, err := os.ReadFile("../docs/guides/migration.md")
	n := &night{t: t, dir: t.TempDir(), admin: rig.FreeAddress(t)}
	n.check(err)
	n.writeCapture()
	// The circuits' ports get an address of their own, as there are too many for a free block.
	port := n.admin.Port()
	guide := strings.NewReplacer(
		"192.0.2.1:5060", rig.FreeAddress(t).String(), "192.0.2.1:5099", rig.FreeAddress(t).String(), "127.0.0.1:8080", n.admin.String(),
		"192.0.2.10:5060", rig.FreeAddress(t).String(), "203.0.113.1:5060", rig.FreeAddress(t).String(),
		"sctp://198.51.100.1:2905", "tcp://"+rig.FreeAddress(t).String(), "198.51.100.2", fmt.Sprintf("127.77.%d.%d", port>>8, port&0xff),
	).Replace(string(text))

	// Of 20 calls, how many may take the new trunk after each of those changes.
	shares := [][2]int{{1, 4}, {0, 0}, {0, 0}, {0, 0}, {20, 20}}
	for _, block := range regexp.MustCompile("(?s)```(sh|yaml)\n(.*?)```").FindAllStringSubmatch(guide, -1) {
		if block[1] == "yaml" {
			n.configure(block[2])
			continue
		}
		for line := range strings.Lines(block[2]) {
			command, _, _ := strings.Cut(line, "#")
			n.run(command)
			if strings.HasSuffix(line, " reload\n") || strings.HasSuffix(line, "drain new\n") {
				if got := n.traffic(20); got < shares[0][0] || got > shares[0][1] {
					t.Errorf("after %q, %d calls took the new trunk, want %v", line, got, shares[0])
				}
				shares = shares[1:]
			}
		}
	}
	equal(t, "the changes that the guide left out", len(shares), 0)
	contains(t, "the calls on the new trunk", n.new.Output(), "[masked] → +46701740605", "+46846500400 → 112")
	metrics := n.get("/metrics")
	for _, name := range regexp.MustCompile(`isthmus_\w+`).FindAllString(guide, -1) {
		contains(t, "the metrics", metrics, "# TYPE "+name+" ")
	}
}

func (n *night) check(err error) {
	n.t.Helper()
	if err != nil {
		n.t.Fatal(err)
	}
}

func (n *night) path() string { return filepath.Join(n.dir, "b2bua.yaml") }

// configure takes the whole file, or routes that replace those with the same start.
func (n *night) configure(block string) {
	first := n.config == ""
	if first {
		n.config = block
	} else {
		for route := range strings.Lines(block) {
			start, _, _ := strings.Cut(route, "to: ")
			n.config = regexp.MustCompile(regexp.QuoteMeta(start)+"to: .*\n").ReplaceAllLiteralString(n.config, route)
		}
	}
	n.check(os.WriteFile(n.path(), []byte(n.config), 0o600))
	if first {
		n.old = answerer(n.t, "-c %s --trunk old --far-end --ring 0", n.path())
		n.new = answerer(n.t, "-c %s --trunk new --far-end --ring 0", n.path())
	}
}

func (n *night) run(command string) {
	words := strings.Fields(command)
	cmd := rig.B2BUA(n.t, words[1:]...)
	cmd.Dir = n.dir
	p := rig.Start(n.t, cmd)
	if words[1] == "run" {
		n.t.Cleanup(p.Stop)
		p.Expect(`listening.*admin`)
		siptest.Eventually(n.t, "both trunks are up", func() bool {
			trunks := n.get("/api/trunks")
			return strings.Contains(trunks, `"idle":30`) && strings.Contains(n.get("/api/status"), `"up":2`)
		})
	} else if p.Status() != 0 {
		n.t.Fatalf("%s failed", command)
	}
}

// traffic places calls from the core, which must all succeed, and returns how many took the new trunk.
func (n *night) traffic(calls int) int {
	const number = "+46701740699"
	taken := func(p *rig.Process) int { return strings.Count(p.Output(), number) }
	oldBefore, newBefore := taken(n.old), taken(n.new)
	exits(n.t, tool(n.t, "call -c %s --trunk core --far-end --count %d --rate 200 --hold 20ms %s", n.path(), calls, number), 0)
	siptest.Eventually(n.t, "each call is reported", func() bool { return taken(n.old)+taken(n.new) == oldBefore+newBefore+calls })
	return taken(n.new) - newBefore
}

func (n *night) get(path string) string {
	res, err := http.Get("http://" + n.admin.String() + path)
	n.check(err)
	defer res.Body.Close()
	body, err := io.ReadAll(res.Body)
	n.check(err)
	return string(body)
}

// writeCapture writes one call from the other operator.
func (n *night) writeCapture() {
	var octets []byte
	_, err := fmt.Sscanf(strings.ReplaceAll(iam, " ", ""), "%x", &octets)
	n.check(err)
	data := ct.Data(ct.Whole, 1, 1, 3, ct.ISUP{OPC: 2, DPC: 1, CIC: 1, Octets: octets}.M3UA())
	frame := ct.Ethernet(ct.IPv4(ct.Host(2), ct.Host(1), ct.ProtocolSCTP, ct.SCTP(2905, 1, data)))
	var file bytes.Buffer
	w := pcapgo.NewWriter(&file)
	n.check(w.WriteFileHeader(1<<16, layers.LinkTypeEthernet))
	n.check(w.WritePacket(ct.Info(0, frame), frame))
	n.check(os.WriteFile(filepath.Join(n.dir, "week.pcap"), file.Bytes(), 0o600))
}
