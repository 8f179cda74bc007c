package e1bridge_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/isthmus/isthmus/e1bridge"
	"github.com/isthmus/isthmus/e1bridge/mtp"
	"github.com/isthmus/isthmus/isup"
)

func TestRefusedIAMsAreReported(t *testing.T) {
	const ordinary, emergency = "846500412", "379112274"
	edited := func(g *gateway, edit func(*mtp.Message)) {
		m := transfer(1, iam(ordinary))
		edit(&m)
		g.Receive(m)
	}
	for name, c := range map[string]struct {
		act  func(*gateway)
		want string // the reason, OPC, CIC, called number and emergency flag of each refusal
	}{
		"another point code": {func(g *gateway) { edited(g, func(m *mtp.Message) { m.OPC = 7 }) }, "unknown_point_code 7 1 846500412 false"},
		"another network":    {func(g *gateway) { edited(g, func(m *mtp.Message) { m.Network = 0 }) }, "unknown_point_code 1 1 846500412 false"},
		"malformed":          {func(g *gateway) { edited(g, func(m *mtp.Message) { m.Data = m.Data[:6] }) }, "malformed_iam 1 1  false"},
		"unequipped":         {func(g *gateway) { g.receive(9, iam(emergency)) }, "unequipped_circuit 1 9 379112274 true"},
		"blocked": {func(g *gateway) {
			equal(g.t, "Block", g.Block("ss7", 1), nil)
			g.receive(1, iam(ordinary))
		}, "blocked_circuit 1 1 846500412 false"},
		"answered": {func(g *gateway) {
			p := g.talk(1)
			g.receive(1, iam(ordinary))
			p.hangUp()
		}, "wrong_state 1 1 846500412 false"},
		"resetting": {func(g *gateway) {
			equal(g.t, "Reset", g.Reset("ss7", 1), nil)
			g.receive(1, iam(ordinary))
		}, "wrong_state 1 1 846500412 false"},
		"flooded": {func(g *gateway) {
			p := g.talk(1)
			p.port.Force(func() { // The call's queue is busy, so its circuit's messages wait.
				for range 300 {
					g.receive(1, isup.New(isup.LPA))
				}
				g.receive(1, iam(ordinary))
			})
		}, "flooded_circuit 1 1 846500412 false"},
		"accepted": {func(g *gateway) { g.receive(1, iam(ordinary)) }, ""},
		"no IAM":   {func(g *gateway) { g.receive(9, anm) }, ""},
		"dual seizure": {func(g *gateway) {
			g.talk(1)
			g.dial(number, "offer")
			g.receive(2, iam(ordinary))
		}, ""},
	} {
		t.Run(name, func(t *testing.T) {
			var got []string
			observe := func(r e1bridge.Refusal) {
				got = append(got, fmt.Sprintf("%s %s %d %s %t", r.Reason, r.OPC, r.CIC, r.Called, r.Emergency))
				equal(t, "the caller is named", strings.Contains(fmt.Sprint(r), caller), false)
			}
			run(t, func(g *gateway) { g.config.Refused = observe }, func(g *gateway) {
				c.act(g)
				equal(t, "the refusals", strings.Join(got, " | "), c.want)
				if c.want != "" {
					equal(t, "the IAM is logged as well", strings.Contains(g.log.String(), "circuit fault"), false)
				}
			})
		})
	}
}
