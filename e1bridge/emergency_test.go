package e1bridge_test

import (
	"context"
	"encoding/binary"
	"fmt"
	"testing"
	"testing/synctest"
	"time"

	"github.com/isthmus/isthmus/call"
	"github.com/isthmus/isthmus/internal/test/emergencytest"
	"github.com/isthmus/isthmus/interwork"
	"github.com/isthmus/isthmus/isup"
)

// answeringPoint notes the calls that reach it, as a plain SIP trunk would be sent them.
type answeringPoint struct {
	*journal
	profile  interwork.Profile
	lastPart time.Time
	arrivals []emergencytest.Arrival
}

func (p *answeringPoint) Dial(s interwork.Setup) ([]call.Leg, error) {
	arrival := emergencytest.Arrival{Called: s.Called.String(), Emergency: s.Emergency(), Waited: time.Since(p.lastPart)}
	if asserted := must(p.profile.WriteInvite(s, "h", "h")).Asserted; asserted != nil {
		arrival.Caller = must(p.profile.Parse(asserted[0].URI)).String()
	}
	p.arrivals = append(p.arrivals, arrival)
	return []call.Leg{&party{journal: p.journal}}, nil
}

func (g *gateway) receiveOctets(cic isup.CIC, message []byte) {
	m := transfer(cic, rlc)
	m.Data = append(binary.LittleEndian.AppendUint16(nil, uint16(cic)), message...)
	g.Receive(m)
}

// place sends a generated call on circuit 1, and clears the circuit again.
func (g *gateway) place(c emergencytest.Call, point *answeringPoint) {
	point.arrivals = nil
	for i, digits := range c.Parts {
		if c.ST && i == len(c.Parts)-1 {
			digits += "F"
		}
		time.Sleep(emergencytest.Pause)
		point.lastPart = time.Now()
		if i == 0 {
			g.receiveOctets(1, c.IAM(digits))
		} else if must(g.Status("ss7")).Circuits[0].State != "idle" {
			g.receive(1, isup.New(isup.SAM, isup.SubsequentNumber{Digits: digits}))
		}
	}
	time.Sleep(5 * time.Second)
	synctest.Wait()
	g.receive(1, isup.New(isup.RSC))
	g.receive(1, rlc)
	g.take()
}

func TestGeneratedEmergencyCalls(t *testing.T) {
	for _, network := range emergencytest.Networks {
		for _, obstacle := range emergencytest.Obstacles {
			t.Run(fmt.Sprint(network.Name, ", ", obstacle), func(t *testing.T) {
				point := &answeringPoint{profile: network.Profile(false)}
				run(t, func(g *gateway) {
					g.trunk().Profile, g.trunk().Overlap = network.Profile(true), true
					g.routes.Trunks[0].Profile, g.routes.Trunks[0].Dialer = point.profile, point
					if obstacle == emergencytest.Full {
						g.routes.MaxCalls = 1
					}
				}, func(g *gateway) {
					if obstacle == emergencytest.Full {
						g.receive(2, iam("112F"))
					}
					obstacle.Raise(g.t, g.calls, "ss7")
					for c := range network.Calls(obstacle) {
						g.place(c, point)
						c.Judge(g.t, point.arrivals)
					}
				})
			})
		}
	}
}

// A trunk that is not set for overlap passes a part of a number on, and then takes it
// back. It must never do that to an emergency service.
func TestNoPartOfANumberReachesTheEmergencyService(t *testing.T) {
	for _, network := range emergencytest.Networks {
		point := &answeringPoint{profile: network.Profile(false)}
		run(t, func(g *gateway) {
			g.trunk().Profile = network.Profile(true)
			g.routes.Trunks[0].Profile, g.routes.Trunks[0].Dialer = point.profile, point
		}, func(g *gateway) {
			for c := range network.Calls(emergencytest.Clear) {
				if c.Damage != emergencytest.Sound || c.Kind != emergencytest.Ordinary {
					continue
				}
				g.place(c, point)
				for i, arrival := range point.arrivals {
					if arrival.Emergency || i == len(point.arrivals)-1 && arrival.Called != c.Called {
						t.Errorf("%s: %s arrived as %+v", network.Name, c, point.arrivals)
					}
				}
			}
		})
	}
}

// hostile returns a message with an unknown parameter whose instruction is to release the call.
func hostile(m *isup.Message) *isup.Message {
	m = m.Clone()
	m.Parameters = append(m.Parameters, isup.RawParameter{Code: 0xfe, Value: []byte{1}})
	m.Add(isup.ParameterCompatibilityInformation{Instructions: []isup.ParameterInstruction{{Parameter: 0xfe, ReleaseCall: true}}})
	return m
}

func TestNoInstructionReleasesAnEmergencyCall(t *testing.T) {
	unknown := isup.New(0xfa, isup.MessageCompatibilityInformation{ReleaseCall: true})
	run(t, nil, func(g *gateway) {
		g.dial("112", "offer")
		for _, m := range []*isup.Message{hostile(acm), hostile(anm), unknown} {
			g.receive(1, m)
		}
		g.receive(2, iam("379112274"))
		g.called.emit(call.Answer{Signal: sdp("answer")})
		g.receive(2, hostile(isup.New(isup.FAC)))
		g.receive(2, unknown)
		synctest.Wait()
		equal(t, "the circuits", g.states(), "answered, answered, idle, idle")
	})
}

func TestEmergencyCallWaitsBrieflyForItsCaller(t *testing.T) {
	run(t, func(g *gateway) { g.trunk().RequestCaller = true }, func(g *gateway) {
		m := iam("379112274")
		m.Remove(isup.CodeCallingPartyNumber)
		g.receive(1, m)
		time.Sleep(2*time.Second - 1)
		g.saw("INR 1")
		time.Sleep(time.Nanosecond)
		synctest.Wait()
		equal(t, "the called number", g.called.setup.Called.String(), "112")
	})
}

func TestStopWaitsForAnEmergencyCallThatIsHeldBack(t *testing.T) {
	run(t, nil, func(g *gateway) {
		g.receive(1, iam("379112274", isup.NatureOfConnectionIndicators{ContinuityCheck: isup.ContinuityOnPreviousCircuit}))
		g.receive(2, iam("112"))
		stopped := make(chan error, 1)
		go func() { stopped <- g.calls.DrainEmergencies(context.Background()) }()
		g.receive(2, isup.New(isup.SAM, isup.SubsequentNumber{Digits: "345678"}))
		g.receive(1, isup.New(isup.COT, isup.ContinuityIndicators{Successful: true}))
		synctest.Wait()
		equal(t, "the circuits", g.states(), "routing, releasing, idle, idle")
		equal(t, "the stop has gone on", len(stopped), 0)
		g.called.hangUp()
		equal(t, "the stop's result", <-stopped, nil)
	})
}
