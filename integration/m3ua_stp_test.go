package integration

import (
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/isthmus/isthmus/integration/internal/rig"
	"github.com/isthmus/isthmus/internal/test/siptest"
	"github.com/isthmus/isthmus/internal/test/testenv"
	"github.com/isthmus/isthmus/isup"
)

// The two ASPs of testenv.STP. A guest has one slow processor, so its tests run by themselves.
const (
	westASP = `peers: "sctp://127.0.0.1:2905?local=127.0.0.1:2906", routing_context: 10`
	eastASP = `peers: "sctp://127.0.0.1:2905?local=127.0.0.1:2907", routing_context: 20`
	// The first gateway to start would raise an alert if the second took long.
	unhurried = ", timers: {start_up: 5m}"
)

func TestCallsThroughOsmoSTP(t *testing.T) {
	testenv.Tool(t, "tshark")
	if testenv.InGuest(t) {
		var capture rig.Capture
		capture.TapSCTP(t)
		testenv.STP(t)
		west, east := rig.NewGateway(t), rig.NewGateway(t)
		office, carrier := capture.Peer(west, "udp", "127.0.0.1"), capture.Peer(east, "udp", "127.0.0.1")
		west.Start(westConfig, rig.Vars{"Office": office.URL(), "Signalling": westASP + unhurried, "Bearer": staticBearer})
		east.Start(eastConfig, rig.Vars{"Carrier": carrier.URL(), "Signalling": eastASP + unhurried, "Bearer": staticBearer})
		west.ExpectCircuitsIdle("stp")
		east.ExpectCircuitsIdle("stp")
		callBothWays(t, office, carrier)
		west.ExpectCircuitsIdle("stp")
		east.ExpectCircuitsIdle("stp")
		west.Stop()
		east.Stop()
		capture.LeaveForHost(t)
		return
	}

	d := rig.DissectFromGuest(t)
	for _, complaint := range d.Complaints {
		t.Error(complaint)
	}
	var story []string
	for _, m := range d.M3UA {
		equal(t, "an M3UA error code", m.Get("m3ua.error_code"), "")
		// Each message passes twice, and west's side has context 10.
		if kind := m.Get("isup.message_type"); m.Get("m3ua.routing_context") == "10" && slices.Contains([]string{"1", "6", "9", "12", "16"}, kind) {
			story = append(story, fmt.Sprintf("%s>%s %s %s%s", m.Get("m3ua.protocol_data_opc"), m.Get("m3ua.protocol_data_dpc"),
				kind, m.Get("isup.called"), m.Get("isup.cause_indicator")))
		}
	}
	want := []string{
		"1>2 1 701740605", "2>1 6 ", "2>1 9 ", "1>2 12 16", "2>1 16 ",
		"2>1 1 846500401", "1>2 6 ", "1>2 9 ", "1>2 12 16", "2>1 16 ",
		"1>2 1 701740606", "2>1 12 17", "1>2 16 ",
	}
	slices.Sort(story) // an RLC may cross the next call's IAM
	slices.Sort(want)
	equal(t, "what tshark reads between west and the STP", strings.Join(story, ", "), strings.Join(want, ", "))
	t.Logf("%d M3UA and %d SIP messages", len(d.M3UA), len(d.Messages))
}

// Each end has two trunks on its association, which differ in how long calls outlive the route.
const (
	outageTrunks = `
x-ss7: &ss7 {type: m3ua, {{.Signalling}}, opc: {{.OPC}}, dpc: {{.DPC}}, bearer: ` + staticBearer + `, numbers: {plan: se}}
trunks:
  patient: {<<: *ss7, circuits: 1-31, timers: {outage: 10m, start_up: 5m, m3ua: &m3ua {reconnect: 1s}}}
  hasty: {<<: *ss7, circuits: 33-34, timers: {outage: 3s, start_up: 5m, m3ua: *m3ua}}
  carrier: {type: sip-i, peers: "{{.Carrier}}", numbers: {plan: se}}
  exchange: {type: sip-i, peers: "{{.Exchange}}", numbers: {plan: se}}
`
	outageWest = outageTrunks + `
  office: {peers: "{{.Office}}", numbers: {plan: se, origin: "274"}}
  load: {peers: "{{.Load}}", numbers: {plan: se, origin: "274"}}
routes:
  - {from: office, to: [patient, carrier]}
  - {from: office, prefix: "031", to: hasty}
  - {from: load, to: [patient, exchange]}
`
	outageEast = outageTrunks + `
routes:
  - {from: patient, to: carrier}
  - {from: patient, prefix: "` + busyNumber + `", to: exchange}
  - {from: hasty, to: carrier}
`
	busyNumber = "+46846500417"
)

// The load dials a busy number that both of its trunks reach, so no call of it may end otherwise.
func TestTheSTPDiesUnderLoad(t *testing.T) {
	if !testenv.InGuest(t) {
		return
	}
	west, east := rig.NewGateway(t), rig.NewGateway(t)
	office, spare, carrier, load := west.Peer("udp", "127.0.0.1"), west.Peer("udp", "127.0.0.1"), east.Peer("udp", "127.0.0.1"), west.Load()
	west.Start(outageWest, rig.Vars{
		"Signalling": westASP, "OPC": "1", "DPC": "2", "Office": office.URL(), "Load": load.URL, "Carrier": spare.URL(), "Exchange": west.Exchange(busyNumber).URL,
	})
	east.Start(outageEast, rig.Vars{"Signalling": eastASP, "OPC": "2", "DPC": "1", "Carrier": carrier.URL(), "Exchange": east.Exchange(busyNumber).URL})
	kill := testenv.STP(t) // the gateways have started without it
	west.ExpectCircuitsIdle("patient", "hasty")
	east.ExpectCircuitsIdle("patient", "hasty")

	type call struct{ west, east *siptest.Dialog }
	place := func(number string) call {
		a := office.Invite(number, audio)
		return call{a, connect(a, carrier)}
	}
	var talking []call
	for range 12 {
		talking = append(talking, place("0701740605"))
	}
	endedInWest, endedInEast, lasting := talking[:4], talking[4:8], talking[8:]
	hasty := place("0313900612")
	load.Start(4, busyNumber)
	load.ExpectMore(40)

	killed := time.Now()
	kill()
	west.ExpectSS7("patient", "unreachable", func(s rig.SS7Trunk) bool { return !s.Reachable })
	busy(office.Invite("0701740606", audio), spare.Accept())
	load.ExpectMore(40)
	for _, d := range []*siptest.Dialog{hasty.west, hasty.east} {
		equal(t, "the cause after the outage timer", d.Confirm("BYE").Param("Reason", "cause"), "38")
	}
	if lasted := time.Since(killed); lasted < 3*time.Second {
		t.Errorf("an answered call outlived the route by %v, want 3s", lasted)
	}
	hangUp := func(d *siptest.Dialog) {
		d.Request("BYE")
		d.Expect("200 BYE")
	}
	for i := range endedInWest {
		hangUp(endedInWest[i].west)
		hangUp(endedInEast[i].east)
	}

	testenv.STP(t)
	returned := time.Now()
	for i := range endedInWest {
		endedInWest[i].east.Confirm("BYE")
		endedInEast[i].west.Confirm("BYE")
	}
	t.Logf("the calls that ended meanwhile were cleared %v after the STP's return", time.Since(returned))
	load.ExpectMore(40)
	causes := load.Stop()
	equal(t, "the load's causes", fmt.Sprint(causes), fmt.Sprint(map[isup.Cause]int{isup.CauseUserBusy: causes[isup.CauseUserBusy]}))
	t.Logf("the load's calls: %v", causes)

	for _, g := range []*rig.Gateway{west, east} {
		g.ExpectSS7("patient", "with only the lasting calls", func(s rig.SS7Trunk) bool { return s.Busy == len(lasting) && s.Unavailable == 0 })
	}
	for _, c := range lasting {
		hangUp(c.west)
		equal(t, "the cause of a call that outlasted the STP", c.east.Confirm("BYE").Param("Reason", "cause"), "16")
	}
	for _, g := range []*rig.Gateway{west, east} {
		g.ExpectCircuitsIdle("patient", "hasty")
		g.ExpectIdle()
	}
}
