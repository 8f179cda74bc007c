package admin

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/isthmus/isthmus/internal/config"
	"github.com/isthmus/isthmus/internal/gateway/ss7"
	"github.com/isthmus/isthmus/isup"
)

func TestActionsAreLoggedWithWhoAsked(t *testing.T) {
	s := sources(t, withToken)
	s.Release = func(id string, cause isup.Cause) bool { return id == "A" && cause == 31 }
	for _, tt := range []struct{ line, header, want string }{
		{"DELETE /api/calls/A?cause=31", basic("night", secret), `INFO msg="admin action" action=release client=192.0.2.1:1234 call=A cause=31 user=night` + "\n"},
		{"DELETE /api/calls/A?cause=31", basic(secret, secret), "cause=31\n"},
		{"DELETE /api/calls/A?cause=128", basic("", secret), `error="cause: want a number from 1 to 127`},
		{"DELETE /api/calls/%1B", basic("a\nb", secret), "WARN msg=\"admin action refused\" action=release client=192.0.2.1:1234 call=\"\ufffd\" cause=16 user=\"a\ufffdb\""},
	} {
		if _, log := serve(s, newRequest(tt.line, nil, tt.header)); !strings.Contains(log, tt.want) {
			t.Errorf("%s: the log has %q, want %q", tt.line, log, tt.want)
		}
	}
}

func TestReloadAnswers(t *testing.T) {
	problems := config.Problems{{File: "f", Line: 2, Column: 3, Message: "odd"}}
	for _, tt := range []struct {
		err    error
		status int
		want   string
	}{
		{nil, 200, `{"changes":[],"warnings":["f:2:3: odd"]}`},
		{problems, 422, `stays in force","problems":["f:2:3: odd"]}`},
		{errors.Join(errors.New("port taken"), problems), 422, `"problems":["port taken","f:2:3: odd"]}`},
	} {
		s := sources(t, "")
		s.Reload = func(context.Context) ([]string, config.Problems, error) { return nil, problems, tt.err }
		wantAnswer(t, s, "POST /api/reload", tt.status, tt.want)
	}
}

const circuitTrunks = `
trunks:
  office: {peers: udp://127.0.0.1:1}
  stp: {type: m3ua, peers: tcp://127.0.0.1:2, opc: 1, dpc: 2, circuits: 1-3, bearer: {type: static, address: 127.0.0.1, base_port: 30000}}`

func TestWaitingForTheFarEnd(t *testing.T) {
	for _, tt := range []struct {
		query     string
		reachable bool
		took      time.Duration
		want      string
	}{
		{"circuits=all", true, time.Second, `"acknowledged":[1,2],"pending":[],"unequipped":[3]`},
		{"circuits=1", true, 0, `"acknowledged":[1],"pending":[],"unequipped":[]`},
		{"circuits=2,1&timeout=500ms", true, time.Second / 2, `"acknowledged":[1],"pending":[2]`},
		{"circuits=2&timeout=0", true, 0, `"pending":[2]`},
		{"circuits=2", false, 0, `"reachable":false,"acknowledged":[],"pending":[2]`},
	} {
		synctest.Test(t, func(t *testing.T) {
			s, start := sources(t, circuitTrunks), time.Now()
			s.Maintain = func(string, ss7.Action, []isup.CIC) error { return nil }
			s.SS7 = func(string) *ss7.Status {
				circuits := []ss7.CircuitStatus{{CIC: 1, Pending: []ss7.Action{ss7.Reset}}, {CIC: 2}, {CIC: 3, State: unequipped}}
				if time.Since(start) < time.Second {
					circuits[1].Pending = []ss7.Action{ss7.Block}
				}
				return &ss7.Status{Reachable: tt.reachable, Circuits: circuits}
			}
			wantAnswer(t, s, "POST /api/trunks/stp/circuits/block?"+tt.query, 200, tt.want)
			if took := time.Since(start); took != tt.took {
				t.Errorf("%s took %v, want %v", tt.query, took, tt.took)
			}
		})
	}
}

func TestABadRequestTouchesNoCircuit(t *testing.T) {
	s := sources(t, circuitTrunks)
	s.SS7 = func(trunk string) *ss7.Status { return map[string]*ss7.Status{"stp": {}}[trunk] }
	s.Maintain = func(trunk string, action ss7.Action, cics []isup.CIC) error {
		t.Error(trunk, action, cics)
		return nil
	}
	const route = "POST /api/trunks/%s/circuits/reset?%s"
	wantAnswer(t, s, fmt.Sprintf(route, "none", "circuits=1"), 404, "there is no trunk")
	wantAnswer(t, s, fmt.Sprintf(route, "office", "circuits=1"), 409, "no SS7 trunk")
	for query, want := range map[string]string{
		"": "name the circuits", "circuit=1": "unknown parameter", "circuits=3-1": "rising range", "circuits=1&timeout=1m": "at most 20s",
	} {
		wantAnswer(t, s, fmt.Sprintf(route, "stp", query), 400, want)
	}
}
