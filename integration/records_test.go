package integration

import (
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/isthmus/isthmus/integration/internal/rig"
	"github.com/isthmus/isthmus/internal/test/siptest"
)

type callRecord map[string]any

// has takes fields as "in.called.number=112".
func (r callRecord) has(t *testing.T, fields ...string) {
	t.Helper()
	for _, field := range fields {
		path, want, _ := strings.Cut(field, "=")
		var v any = map[string]any(r)
		for key := range strings.SplitSeq(path, ".") {
			switch parent := v.(type) {
			case map[string]any:
				v = parent[key]
			case []any:
				i, _ := strconv.Atoi(key)
				v = append(parent, nil)[min(i, len(parent))]
			}
		}
		equal(t, path, fmt.Sprint(v), want)
	}
}

// awaitRecords waits for a file to have n lines.
func awaitRecords(t *testing.T, path string, n int) (records []callRecord) {
	t.Helper()
	var text []byte
	siptest.Eventually(t, fmt.Sprintf("there are %d records", n), func() bool {
		text, _ = os.ReadFile(path)
		return strings.Count(string(text), "\n") == n
	})
	for line := range strings.Lines(string(text)) {
		var r callRecord
		if err := json.Unmarshal([]byte(line), &r); err != nil {
			t.Fatalf("%v: %s", err, line)
		}
		records = append(records, r)
	}
	return records
}

// startRecording starts officeConfig with further keys of "records".
func startRecording(t *testing.T, keys string) (g *rig.Gateway, office, carrier *siptest.Peer, path string) {
	t.Helper()
	g, path = rig.NewGateway(t), filepath.Join(t.TempDir(), "calls.jsonl")
	office, carrier = g.Peer("udp", "127.0.0.1"), g.Peer("udp", "127.0.0.1")
	g.Start(officeConfig+"records: {path: '{{.Path}}', "+keys+"}", rig.Vars{"Office": office.URL(), "Carrier": carrier.URL(), "Path": path})
	return g, office, carrier, path
}

var (
	assertedMobile = siptest.Header("P-Asserted-Identity", "<tel:+46701740605>")
	privacyID      = siptest.Header("Privacy", "id")
)

func TestRecordsOfEachEnd(t *testing.T) {
	t.Parallel()
	g, office, carrier, path := startRecording(t, "")
	a := office.Invite("112", audio, assertedMobile)
	b := connect(a, carrier)
	clearDown(a, b)
	r := awaitRecords(t, path, 1)[0]
	r.has(t, "version=1", "type=call", "outcome=answered", "cause=16", "released_by=caller", "emergency=true",
		"calling=+46701740605", "called=112", "presentation=allowed", fmt.Sprint("trace_id=", g.ExpectLog("call ended")["trace_id"]),
		"in.trunk=office", "in.peer="+office.Addr.String(), "in.call_id="+a.Invite.Get("Call-ID"), "in.called.number=112", "in.status=200",
		"out.trunk=carrier", "out.call_id="+b.Invite.Get("Call-ID"), "out.called.number=379112274", "out.called.noa=3", "out.calling.number=701740605")

	busy(office.Invite(stockholm, audio, assertedMobile, privacyID), carrier.Accept())
	r = awaitRecords(t, path, 2)[1]
	r.has(t, "outcome=busy", "in.status=486", "attempts.0.status=486", "attempts.1=<nil>", "presentation=restricted", "calling=[masked]", "answered_at=<nil>")
	equal(t, "the withheld number is in the record", strings.Contains(fmt.Sprint(r), "1740605"), false)

	a = office.Invite(stockholm, audio)
	b = carrier.Accept()
	b.Respond(180, siptest.ISUP(acm))
	a.Expect("180")
	a.Cancel()
	awaitRecords(t, path, 3)[2].has(t, "outcome=cancelled", "in.status=487")
	b.Confirm("CANCEL")
	b.Respond(487)
	b.Expect("ACK")

	if err := os.Rename(path, path+".1"); err != nil { // as logrotate does
		t.Fatal(err)
	}
	carrier.Invite("+46846500401", audio, siptest.ISUP(iam)).ExpectFailure(404)
	awaitRecords(t, path, 1)[0].has(t, "cause=3", "reason=no route matches the call", "in.called.number=846500401", "out=<nil>")
	if info, err := os.Stat(path); err != nil || info.Mode() != 0o600 {
		t.Errorf("the new file: %v, %v", info, err)
	}
}

func TestRecordOfACallThatShutdownEnds(t *testing.T) {
	t.Parallel()
	g, office, carrier, path := startRecording(t, "reveal_restricted: true")
	connect(office.Invite(stockholm, audio, assertedMobile, privacyID), carrier)
	g.Stop() // neither peer answers its BYE
	awaitRecords(t, path, 1)[0].has(t, "outcome=dropped", "released_by=gateway", "presentation=restricted", "calling=+46701740605")
	equal(t, "the withheld number is in the log", strings.Contains(g.Output(), "1740605"), false)
}

func TestRecordOfAUserAndACircuit(t *testing.T) {
	t.Parallel()
	west, east, path := rig.NewGateway(t), rig.NewGateway(t), filepath.Join(t.TempDir(), "calls.jsonl")
	phone, carrier := west.Peer("udp", "127.0.0.1"), east.Peer("udp", "127.0.0.1")
	url := "tcp://" + rig.FreeAddress(t).String()
	east.Start(eastConfig, rig.Vars{"Carrier": carrier.URL(), "Signalling": "listen: " + url, "Bearer": staticBearer})
	withAlice := strings.Replace(westConfig, `peers: "{{.Office}}", trusted: true`, "users: {alice: {password: hemligt}}", 1)
	west.Start(withAlice+"records: {path: '{{.Path}}'}", rig.Vars{"Signalling": "peers: " + url, "Bearer": staticBearer, "Path": path})
	west.ExpectCircuitsIdle("stp")
	east.ExpectCircuitsIdle("stp")

	busy(phone.Dialog(phone.Login(phone.NewRequest("INVITE", stockholm, audio), "alice", "hemligt")), carrier.Accept())
	awaitRecords(t, path, 1)[0].has(t, "user=alice", "out.circuit.opc=1", "out.circuit.dpc=2", "out.called.number=846500412", "cause=17")
}

func TestRunRefusesRecordsThatItCannotOpen(t *testing.T) {
	t.Parallel()
	config := filepath.Join(t.TempDir(), "b2bua.yaml")
	if err := os.WriteFile(config, []byte("sip: {listen: udp://127.0.0.1:0}\nrecords: {path: missing/calls.jsonl}"), 0o600); err != nil {
		t.Fatal(err)
	}
	cmd := rig.B2BUA(t, "run", "-c", config)
	out, _ := cmd.CombinedOutput()
	equal(t, "the exit status", cmd.ProcessState.ExitCode(), 1)
	contains(t, "the error", string(out), "cannot open the file of call records", "missing/calls.jsonl: no such file")
}
