package console_test

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/isthmus/isthmus/internal/test/siptest"
	"github.com/isthmus/isthmus/internal/test/testenv"
)

// dissect returns a line of fields for each frame of the calls' captures.
func dissect(r *rig, ids []string, fields ...string) []string {
	const fileHeader = 24
	var joined string // since tshark is slow to start
	for _, id := range ids {
		joined += r.get("api/history/" + id + "/pcap")[min(len(joined), fileHeader):]
	}
	path := filepath.Join(r.t.TempDir(), "calls.pcap")
	if err := os.WriteFile(path, []byte(joined), 0o600); err != nil {
		r.t.Fatal(err)
	}
	args := []string{"-n", "-r", path, "-T", "fields", "-E", "separator=|"}
	for _, field := range fields {
		args = append(args, "-e", field)
	}
	out, err := exec.CommandContext(r.t.Context(), testenv.Tool(r.t, "tshark"), args...).Output()
	if err != nil {
		r.t.Fatal(err)
	}
	return strings.Split(strings.TrimSpace(string(out)), "\n")
}

func TestTsharkReadsBothLegs(t *testing.T) {
	t.Parallel()
	r := start(t, "7", "")
	r.awaitCircuits()
	hangUp(connect(r.office.Invite("0313900612", offer, caller("0846500400")), r.lines))
	frames := dissect(r, []string{r.ended()}, "ip.src", "exported_pdu.src_port", "exported_pdu.dst_port", "sip.Method", "sip.Status-Code", "sdp.media.port",
		"mtp3.network_indicator", "mtp3.opc", "mtp3.dpc", "isup.cic", "isup.message_type", "isup.called", "isup.calling", "_ws.expert.message")
	peer, own := r.office.Addr.Port(), r.SIP()[0].Port
	contains(t, "tshark's reading", strings.Join(frames, "\n")+"\n",
		fmt.Sprintf("127.0.0.1|%d|%d|INVITE||4000||||||||\n", peer, own),
		"||||||0x02|1|2|7|1|313900612|846500400|\n",
		"||||||0x02|2|1|7|9|||\n",
		fmt.Sprintf("127.0.0.1|%d|%d||200|30014||||||||\n", own, peer),
		fmt.Sprintf("127.0.0.1|%d|%d|BYE||||||||||\n", peer, own),
		"||||||0x02|1|2|7|12|||\n",
	)
}

func TestTsharkReadsTCPOverIPv6(t *testing.T) {
	t.Parallel()
	peer := siptest.Listen(t, "tcp", "::1")
	r := &rig{t: t, Gateway: startGateway(t, "\nsip: {listen: 'tcp://[::1]:0'}\ntrunks: {a: {type: sip, peers: ['"+peer.URL()+"']}}", peer)}
	peer.Invite("+46846500412", offer).ExpectFailure(404)
	frames := dissect(r, []string{r.ended()}, "ipv6.src", "ipv6.dst", "exported_pdu.port_type", "sip.Method", "sip.Status-Code", "_ws.expert.message")
	contains(t, "tshark's reading", strings.Join(frames, "\n")+"\n", "::1|::1|2|INVITE||\n", "::1|::1|2||404|\n")
}

func TestTsharkReadsWhatIsMasked(t *testing.T) {
	t.Parallel()
	r := start(t, "1-2", "")
	r.awaitCircuits()
	var ids []string
	for what, place := range restrictedCalls {
		if what != "an IAM that is cut short" {
			place(r)
			ids = append(ids, r.ended())
		}
	}
	frames := dissect(r, ids, "_ws.malformed", "frame.protocols", "isup.calling", "isup.connected_number", "isup.redirecting", "sip.from.user")
	for _, frame := range frames {
		if !strings.HasPrefix(frame, "|exported_pdu:sip") && !strings.HasPrefix(frame, "|exported_pdu:mtp3:isup") || len(leaks(frame)) > 0 {
			t.Errorf("tshark reads %s", frame)
		}
	}
	contains(t, "tshark's reading", strings.Join(frames, "\n"), ":isup|EEEEEEEEE||", ":isup||EEEEEEEEE|", "|xxxxxxxxxxxx\n")
}
