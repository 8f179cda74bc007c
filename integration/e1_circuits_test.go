package integration

import (
	"fmt"
	"testing"

	"github.com/isthmus/isthmus/integration/internal/rig"
	"github.com/isthmus/isthmus/internal/test/ss7test"
)

func TestE1CircuitsWithLibss7(t *testing.T) {
	t.Parallel()
	withLibss7(t, ss7test.Paced, map[string]func(libss7Scene){
		"unsuccessful calls": libss7Scene.unsuccessfulCalls,
		"resets":             libss7Scene.resets,
		"blocking":           libss7Scene.blocking,
		"dual seizure":       libss7Scene.dualSeizure,
		"cut link":           libss7Scene.cutLink,
		"silent link":        libss7Scene.silentLink,
	})
}

func (s libss7Scene) unsuccessfulCalls() {
	s.start()
	s.exchange.Do("on 701 busy")
	d := s.dial()
	cic := s.seized()
	contains(s.t, "the Reason", d.ExpectFailure(486).Get("Reason"), "cause=17")
	s.exchange.Expect("RLC %d", cic)

	s.exchange.Do("on 701 ring")
	d = s.dial()
	cic = s.seized()
	d.Expect("183")
	d.Cancel()
	d.Expect("200 CANCEL")
	d.ExpectFailure(487)
	s.exchange.Expect("REL %d", cic)

	s.exchange.Do("call 7 846500401 701740605")
	d = s.office.Accept()
	d.Respond(486)
	d.Expect("ACK")
	s.exchange.Expect("REL 7 17")

	s.exchange.Do("call 8 313900600 701740605") // no route leads to Göteborg
	s.exchange.Expect("REL 8 3")
}

func (s libss7Scene) resets() {
	s.start()
	inside, outside := s.callIn(10), s.callIn(20)
	s.exchange.Do("blo 11")
	s.circuits(1, 2)
	s.exchange.Do("grs 2 15")
	equal(s.t, "blocked circuits", len(s.exchange.Expect("GRA 2 15")), 0)
	inside.Confirm("BYE")
	s.circuits(0, 1)

	s.exchange.Do("rsc 20")
	s.exchange.Expect("RLC 20")
	outside.Confirm("BYE")
	s.exchangeHangsUp(s.callIn(10))
}

func (s libss7Scene) blocking() {
	s.start()
	talking := s.callIn(10)
	s.exchange.Do("cgb 2 30")
	equal(s.t, "circuits in the CGBA", len(s.exchange.Expect("CGBA 2 30 maintenance")), 29)
	last := s.callOut()
	equal(s.t, "the one circuit left", last.cic, 31)
	s.exchange.Do("blo 31")
	s.exchange.Expect("BLA 31")
	s.officeHangsUp(last) // blocking for maintenance has ended neither call
	s.exchangeHangsUp(talking)
	s.circuits(switchCircuits, 0)
	contains(s.t, "the Reason", s.dial().ExpectFailure(503).Get("Reason"), "cause=34")

	s.exchange.Do("ubl 31")
	s.exchange.Expect("UBA 31")
	last = s.callOut()
	equal(s.t, "the unblocked circuit", last.cic, 31)
	s.exchange.Do("cgu 2 30")
	s.exchange.Expect("CGUA 2 30 maintenance")
	s.circuits(0, 1)

	s.exchange.Do("cgb 30 31 hardware")
	s.exchange.Expect("CGBA 30 31 hardware 30 31")
	last.Confirm("BYE") // and no REL
	s.circuits(2, 0)
	s.exchange.Do("cgu 30 31 hardware")
	s.exchange.Expect("CGUA 30 31 hardware 30 31")
}

// The gateway has the lower point code, so it keeps the odd circuits.
func (s libss7Scene) dualSeizure() {
	s.start()
	s.exchange.Do("cross any 846500401 701740605")
	won := s.callOut()
	equal(s.t, "the circuit that libss7 gave up", fmt.Sprint(s.exchange.Expect("yielded")), fmt.Sprint([]int{won.cic}))
	s.exchange.Expect("crossed %d", won.cic)
	s.officeHangsUp(won)

	// It picks even ones only when it must.
	for cic := 3; cic <= 31; cic += 2 {
		s.exchange.Do("blo %d", cic)
	}
	s.circuits(15, 0)
	s.exchange.Do("cross any 846500401 701740605")
	moved := s.callOut()
	theirs := s.accept(number(s.t, s.exchange.Expect("crossed")[0]))
	if moved.cic == theirs.cic {
		s.t.Fatalf("both calls are on circuit %d", moved.cic)
	}
	s.officeHangsUp(moved)
	s.exchangeHangsUp(theirs)
	s.exchange.Do("cgu 2 31")
}

func (s libss7Scene) unreachable() {
	s.t.Helper()
	s.gateway.ExpectSS7("switch", "out of reach", func(s rig.SS7Trunk) bool { return !s.Reachable })
	contains(s.t, "the Reason", s.dial().ExpectFailure(503).Get("Reason"), "cause=38")
}

func (s libss7Scene) cutLink() {
	s.start()
	kept, abandoned := s.callOut(), s.callIn(10)
	s.exchange.Do("cut 0")
	s.unreachable()
	abandoned.Request("BYE")
	abandoned.Expect("200 BYE")

	s.exchange.Do("restore 0")
	s.exchange.Expect("up")
	s.exchange.Expect("REL 10 16") // it has waited for the link
	s.circuits(0, 1)
	s.officeHangsUp(kept)
	s.calls()
}

func (s libss7Scene) silentLink() {
	s.start()
	s.circuits(0, 0)
	s.exchange.Do("mute 0")
	s.dial().ExpectFailure(503) // its IAM is not acknowledged
	s.unreachable()
	s.exchange.Do("restore 0")
	s.exchange.Expect("up")
	s.exchange.Expect("REL") // in case the IAM had arrived
	s.calls()
}
