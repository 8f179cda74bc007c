package integration

import (
	"fmt"
	"strconv"
	"sync"
	"testing"

	"github.com/isthmus/isthmus/e1bridge/mtp"
	"github.com/isthmus/isthmus/integration/internal/rig"
	"github.com/isthmus/isthmus/internal/test/siptest"
	"github.com/isthmus/isthmus/internal/test/ss7test"
)

// switchConfig joins a PBX to an exchange, and leaves all that it can to the defaults.
const switchConfig = `
trunks:
  office:
    type: sip
    peers: ["{{.Office}}"]
    trusted: true
    numbers: {plan: se, area_code: "8", origin: "274"}
  switch:
    type: e1
    links: ["{{.Link}}"]
    opc: 1
    dpc: 3
    network: national
    circuits: 2-31
    bearer: {type: static, address: 127.0.0.1, base_port: 31000}
    numbers: {plan: se}
routes:
  - {from: office, to: [switch]}
  - {from: switch, prefix: "+468", to: [office]}
`

const switchCircuits = 30

// libss7Scene is the gateway between a scripted PBX and libss7.
type libss7Scene struct {
	t        *testing.T
	gateway  *rig.Gateway
	office   *siptest.Peer
	exchange *ss7test.Peer
}

func (s libss7Scene) start() {
	s.gateway.Start(switchConfig, rig.Vars{"Office": s.office.URL(), "Link": s.exchange.Links[0]})
	s.exchange.Expect("up")
}

// circuits waits for the gateway to have so many circuits out of service, and so many in a call.
func (s libss7Scene) circuits(unavailable, busy int) {
	s.t.Helper()
	s.gateway.ExpectCircuits("switch", switchCircuits-unavailable-busy, busy)
}

// circuitCall is an answered call, as the PBX and the exchange know it.
type circuitCall struct {
	*siptest.Dialog
	cic int
}

func (s libss7Scene) dial() *siptest.Dialog {
	return s.office.Invite("0701740605", audio, siptest.Header("P-Asserted-Identity", "<tel:+46846500401>"))
}

// seized waits for an IAM of dial, and returns its circuit.
func (s libss7Scene) seized() int {
	s.t.Helper()
	words := s.exchange.Expect("IAM")
	equal(s.t, "the numbers that libss7 reads", fmt.Sprint(words[1:]), "[701740605 846500401]")
	return number(s.t, words[0])
}

func number(t *testing.T, text string) int {
	t.Helper()
	n, err := strconv.Atoi(text)
	if err != nil {
		t.Fatal(err)
	}
	return n
}

func (s libss7Scene) callOut() circuitCall {
	s.t.Helper()
	return s.answered(s.dial())
}

func (s libss7Scene) answered(d *siptest.Dialog) circuitCall {
	s.t.Helper()
	cic := s.seized()
	d.Expect("183") // libss7's ACM does not say that the subscriber is free
	contains(s.t, "the answer", d.Expect("200").SDP(), fmt.Sprintf("m=audio %d ", 31000+2*cic))
	d.Ack()
	return circuitCall{d, cic}
}

func (s libss7Scene) callIn(cic int) circuitCall {
	s.t.Helper()
	s.exchange.Do("call %d 846500401 701740605", cic)
	return s.accept(cic)
}

func (s libss7Scene) accept(cic int) circuitCall {
	s.t.Helper()
	d := s.office.Accept()
	contains(s.t, "the INVITE", d.Invite.String(), "INVITE sip:+46846500401@", "+46701740605", fmt.Sprintf("m=audio %d ", 31000+2*cic))
	d.Respond(180)
	s.exchange.Expect("ACM %d", cic)
	d.Respond(200, audio)
	d.Expect("ACK")
	s.exchange.Expect("ANM %d", cic)
	return circuitCall{d, cic}
}

func (s libss7Scene) officeHangsUp(c circuitCall) {
	s.t.Helper()
	c.Request("BYE")
	c.Expect("200 BYE")
	s.exchange.Expect("REL %d 16", c.cic)
}

func (s libss7Scene) exchangeHangsUp(c circuitCall) {
	s.t.Helper()
	s.exchange.Do("release %d", c.cic)
	contains(s.t, "the Reason", c.Confirm("BYE").Get("Reason"), "cause=16")
	s.exchange.Expect("RLC %d", c.cic)
}

// calls has each side call, and each side hang up.
func (s libss7Scene) calls() {
	s.t.Helper()
	s.exchangeHangsUp(s.callIn(2))
	s.officeHangsUp(s.callIn(31))
	s.officeHangsUp(s.callOut())
	s.exchangeHangsUp(s.callOut())
}

// withLibss7 runs scripts all at once, whatever -parallel says, since they mostly
// wait for a link to align. Each must leave every circuit idle.
func withLibss7(t *testing.T, pace ss7test.Pace, scripts map[string]func(libss7Scene)) {
	var all sync.WaitGroup
	defer all.Wait()
	for name, script := range scripts {
		all.Go(func() {
			t.Run(name, func(t *testing.T) {
				exchange := ss7test.Start(t, ss7test.Config{PointCode: 3, Adjacent: 1, Network: mtp.National, Sockets: 1, Pace: pace})
				g := rig.NewGateway(t)
				s := libss7Scene{t, g, g.Peer("udp", "127.0.0.1"), exchange}
				script(s)
				s.circuits(0, 0)
				g.ExpectIdle()
				equal(t, "messages that the gateway refused", g.SS7("switch").Linkset.Refused, 0)
				for _, event := range []string{"unexpected", "IAM", "REL", "RSC", "UCIC"} {
					if exchange.Saw("%s", event) {
						t.Errorf("libss7 reported a stray %q", event)
					}
				}
			})
		})
	}
}

// Programs on libss7 differ in how they write to a link, and in what they do once it is up.
func TestE1StartsWithAnyLibss7(t *testing.T) {
	t.Parallel()
	for _, pace := range []ss7test.Pace{ss7test.Paced, ss7test.Flood, ss7test.Changes} {
		t.Run(string(pace), func(t *testing.T) {
			t.Parallel()
			withLibss7(t, pace, map[string]func(libss7Scene){
				"calls at once, and after a cut": func(s libss7Scene) {
					s.start()
					s.calls()
					s.exchange.Expect("GRS 2 31")
					s.exchange.Do("cut 0")
					s.exchange.Do("restore 0")
					s.exchange.Expect("up")
					s.calls()
				},
			})
		})
	}
	t.Run("resets", func(t *testing.T) {
		t.Parallel()
		withLibss7(t, ss7test.Paced, map[string]func(libss7Scene){
			"sends GRS, from a circuit that we lack": func(s libss7Scene) {
				s.start()
				s.exchange.Do("grs 1 31")
				equal(s.t, "blocked circuits", len(s.exchange.Expect("GRA 1 31")), 0)
				s.calls()
			},
			"ignores ours": func(s libss7Scene) {
				s.gateway.ExpectedError = "the reset at start-up is not acknowledged"
				s.exchange.Do("ignore grs")
				s.start()
				s.officeHangsUp(s.callOut()) // it waits for start_up
				s.calls()
			},
		})
	})
}
