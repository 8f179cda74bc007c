package gateway

import (
	"fmt"
	"log/slog"
	"net/netip"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"testing"

	"github.com/isthmus/isthmus/internal/config"
	"github.com/isthmus/isthmus/internal/test/siptest"
	"github.com/isthmus/isthmus/sip"
)

// fileRig is a gateway that was started from a file, in which SPARE is a third peer.
type fileRig struct {
	rig
	t     *testing.T
	spare *siptest.Peer
	path  string
	level slog.LevelVar
}

func startFile(t *testing.T, text string) *fileRig {
	t.Helper()
	peer := func() *siptest.Peer { return siptest.Listen(t, "udp", "127.0.0.1") }
	r := &fileRig{rig: rig{office: peer(), carrier: peer()}, t: t, spare: peer(), path: filepath.Join(t.TempDir(), "f")}
	r.save(text)
	cfg, err := config.Load(r.path)
	if err == nil {
		r.Gateway, err = Start(t.Context(), cfg, Options{Level: &r.level})
	}
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = r.Shutdown(t.Context()) })
	r.office.Target = netip.AddrPortFrom(netip.MustParseAddr(r.SIP()[0].Host), r.SIP()[0].Port)
	r.carrier.Target, r.spare.Target = r.office.Target, r.office.Target
	return r
}

func (r *fileRig) save(text string) {
	text = strings.NewReplacer("OFFICE", r.office.URL(), "CARRIER", r.carrier.URL(), "SPARE", r.spare.URL()).Replace(text)
	if err := os.WriteFile(r.path, []byte("sip: {listen: udp://127.0.0.1:0}\n"+text), 0o600); err != nil {
		r.t.Error(err)
	}
}

func (r *fileRig) reload(text string) string {
	r.save(text)
	done, err := r.Reload(r.t.Context())
	if err != nil {
		r.t.Error(err)
	}
	return strings.Join(done.Changes, "; ")
}

// reaches places a call from the office that a peer must get, and returns its INVITE.
func (r *fileRig) reaches(peer *siptest.Peer) *siptest.Message {
	r.t.Helper()
	a, b := r.office.Invite("0701740605", offer), peer.Accept()
	b.Respond(486)
	b.Expect("ACK")
	a.ExpectFailure(486)
	return b.Invite
}

func TestCallsOutlastTheirTrunks(t *testing.T) {
	r := startFile(t, twoTrunks)
	a1, b1 := r.answeredCall()
	a2, b2 := r.answeredCall()
	wantIn(t, r.reload("log: {level: error}\ntrunks: {phones: {users: {bob: {password: b}}}}"), "log.level changed; trunk phones added; trunk office removed; trunk carrier removed; routes: 1 removed")
	wantIn(t, r.level.String(), "ERROR")
	r.office.Invite("0701740605", offer).Expect("401")

	for _, sides := range [][2]*siptest.Dialog{{a1, b1}, {b2, a2}} {
		from, to := sides[0], sides[1]
		from.Request("INVITE", siptest.SDP(siptest.Audio(4002)))
		to.Confirm("INVITE", offer)
		from.Expect("200 INVITE")
		from.Ack()
		to.Expect("ACK")
		from.Request("BYE")
		from.Expect("200 BYE")
		to.Confirm("BYE")
	}
}

func TestARefusedReloadChangesNothing(t *testing.T) {
	r := startFile(t, twoTrunks)
	moved, first := "log: {level: error}"+strings.Replace(twoTrunks, "CARRIER", "SPARE", 1), r.Config()
	for want, text := range map[string]string{
		"f:7:1: unknown key": moved + "limit: 1",
		"f:7:9: admin.listen: a change here needs a restart": moved + "admin: {listen: 127.0.0.1:0}",
	} {
		r.save(text)
		done, err := r.Reload(t.Context())
		wantIn(t, fmt.Sprint(err), want)
		wantIn(t, done.Problems.Error(), want)
		r.reaches(r.carrier)
	}
	if s := r.Reloads(); s.Refused != 2 || s.Applied != 0 || s.Last.Err == nil || r.Config() != first || r.level.Level() != slog.LevelInfo {
		t.Errorf("got %+v", s)
	}
	r.reload(moved)
	r.reaches(r.spare)
	if s := r.Reloads(); s.Applied != 1 || s.Last.Err != nil || s.Loaded != s.Last.At {
		t.Errorf("got %+v", s)
	}

	_ = r.Shutdown(t.Context())
	_, err := r.Reload(t.Context())
	wantIn(t, fmt.Sprint(err), "shutting down")
}

func TestCountsAndDrainingOutlastAReload(t *testing.T) {
	const text = `
trunks:
  office: {peers: OFFICE, numbers: {plan: se, origin: 074}}
  carrier: {type: sip-i, peers: CARRIER, numbers: {plan: se}%s}
  spare: {peers: SPARE}
routes: {from: office, to: [carrier, spare]}
`
	r := startFile(t, fmt.Sprintf(text, ""))
	r.answeredCall()
	r.reload(fmt.Sprintf(text, ", limits: {calls: 1}"))
	r.reaches(r.spare)
	r.reload(fmt.Sprintf(text, ", limits: {calls: 2}"))
	r.reaches(r.carrier)

	if err := r.calls.DrainTrunk("carrier", true); err != nil {
		t.Fatal(err)
	}
	r.reload(fmt.Sprintf(text, ""))
	r.reaches(r.spare)
	r.carrier.Request("OPTIONS", "gateway")
	r.carrier.Expect("503")
	r.spare.Request("OPTIONS", "gateway")
	r.spare.Expect("200")

	r.reload("trunks: {spare: {peers: SPARE}}")
	r.reload(fmt.Sprintf(text, ""))
	r.reaches(r.carrier)
}

func TestRegistrationsAndNoncesOutlastAReload(t *testing.T) {
	r := startFile(t, "trunks: {phones: {users: {alice: {password: a}, bob: {password: b}, carol: {password: c}}}}")
	for _, user := range []string{"alice", "bob", "carol"} {
		r.office.Register(user, user[:1])
	}
	request := r.spare.Send(r.spare.NewRegister("alice"))
	challenge := r.spare.Expect("401")

	r.reload("trunks: {desks: {users: {alice: {password: a}, bob: {password: new}, carol: {password: c}}}}")
	r.reload("trunks: {desks: {users: {alice: {password: a}, bob: {password: new}}}}")
	proof := siptest.Credentials(challenge, "alice", "a", 1)
	request = r.spare.Send(r.spare.Again(request, proof))
	r.spare.Expect("200")
	r.reload("trunks: {desks: {users: {alice: {password: a}, bob: {password: b}, carol: {password: c}}}}")
	r.spare.Send(r.spare.Again(request, proof))
	r.spare.Expect("401") // a replay

	var users []string
	for _, registration := range r.sip.Registrations("desks") {
		users = append(users, registration.User)
	}
	wantIn(t, fmt.Sprint(users), "[alice alice]")
}

func TestHealthAndLoginOutlastAReload(t *testing.T) {
	const text = "trunks: {carrier: {peers: CARRIER%s}, provider: {peers: SPARE, login: {user: u, password: %s, register: true}}}"
	const probe = ", probe: {interval: 1h, failures: 1}"
	r := startFile(t, fmt.Sprintf(text, probe, "p"))
	r.carrier.Respond(r.carrier.Expect("OPTIONS"), 503)
	r.spare.Respond(r.spare.Expect("REGISTER"), 200)
	settled := func() bool {
		return r.sip.Peers("carrier")[0].Health == sip.Down && r.sip.Peers("provider")[0].Registered
	}
	siptest.Eventually(t, "the one is down, and the other has our registration", settled)

	r.reload(fmt.Sprintf(text, probe+", trusted: true", "p"))
	for _, peer := range []*siptest.Peer{r.carrier, r.spare} {
		peer.Ping()
		peer.ExpectNothing(0)
	}
	r.reload(fmt.Sprintf(text, probe+", advertise: 192.0.2.1", "p"))
	if !settled() {
		t.Error(r.sip.Peers("carrier"), r.sip.Peers("provider"))
	}
	wantIn(t, r.carrier.Expect("OPTIONS").Get("Via"), "192.0.2.1")

	r.reload(fmt.Sprintf(text, "", "another"))
	r.spare.Expect("REGISTER")
	wantIn(t, string(r.sip.Peers("carrier")[0].Health), "unknown")
}

// The two files give the office's peer another trunk and another number. A call
// that was read by one and routed by the other would fail, or show the wrong number.
func TestNoCallSeesHalfOfEach(t *testing.T) {
	const text = "trunks: {%s: {peers: OFFICE, numbers: {country_code: %d}}, out: {peers: CARRIER, headers: {add: {X-Country: '%[2]d'}}}}\nroutes: {from: %[1]s, to: out}"
	files := []string{fmt.Sprintf(text, "sweden", 46), fmt.Sprintf(text, "austria", 43)}
	r := startFile(t, files[0])
	var reloading sync.WaitGroup
	done := make(chan struct{})
	defer reloading.Wait()
	defer close(done)
	reloading.Go(func() {
		for i := 1; ; i++ {
			select {
			case <-done:
				return
			default:
				r.reload(files[i%2])
			}
		}
	})
	for seen := map[string]int{}; min(seen["46"], seen["43"]) < 30 && !t.Failed(); {
		invite := r.reaches(r.carrier)
		country := invite.Get("X-Country")
		wantIn(t, invite.URI(), "+"+country+"701740605")
		seen[country]++
	}
}
