package config

import (
	"time"

	"github.com/isthmus/isthmus/call"
	"github.com/isthmus/isthmus/numberfmt"
	"github.com/isthmus/isthmus/sip"
)

// The ranges of the timers.
const (
	minTimer      = time.Second
	maxNoResponse = 32 * time.Second // timer B (RFC 3261 17.1.1.2), and the default
	maxNoAnswer   = time.Hour
)

// trunk is a Trunk with what the checks across sections need.
type trunk struct {
	Trunk
	key       value // its name in the file
	peers     []peer
	reachable bool // it names a peer or a user, if only in error
	routed    bool // a route leads from it
	planKnown bool
}

func (r *reader) readTrunks(v value) {
	if !r.isMapping(v) {
		r.trunks = nil
		return
	}
	for _, e := range v.entries {
		t := &trunk{Trunk: Trunk{Type: TypeSIP, NoAnswer: call.DefaultNoAnswer}, key: v.key(e)}
		t.Name, t.NoResponse, t.Profile.Plan = e.key.text, maxNoResponse, defaultPlan
		r.trunks[t.Name] = t
		if _, ok := r.name(v, e); !ok {
			t.reachable = true
			continue
		}
		r.names = append(r.names, t.Name)
		before := len(r.errors)
		r.readTrunk(t, v.child(e))
		t.reachable = t.reachable || len(r.errors) > before
		if !t.reachable && len(t.TLS.Names) == 0 {
			r.warn(v.key(e), "trunk %q has neither peers nor users, so it carries no call", t.Name)
		}
		r.config.Trunks = append(r.config.Trunks, t.Trunk)
	}
}

func (r *reader) readTrunk(t *trunk, v value) {
	t.planKnown = true
	r.trunkFields(t, v,
		field{"peers", func(v value) { r.readPeers(t, v) }},
		field{"trusted", r.boolean(&t.Profile.Trusted)},
		field{"isup", func(v value) { r.readVariant(t, v) }},
		field{"numbers", func(v value) { r.readTrunkNumbers(t, v) }},
		field{"tables", func(v value) { r.readTables(t, v) }},
		field{"number", func(v value) { t.Profile.Caller = r.number(v, t.Profile.Plan, t.Profile.Numbers) }},
		field{"location", func(v value) { r.readLocation(t, v) }},
		field{"agreement", func(v value) { r.readAgreement(t, v) }},
		field{"causes", func(v value) { r.readCauses(t, v) }},
		field{"diversion", func(v value) { r.readDiversion(t, v) }},
		field{"geolocation", func(v value) { r.readGeolocation(t, v) }},
		field{"remote_party_id", r.boolean(&t.Profile.RemotePartyID)},
		field{"request_connected", func(v value) { r.readRequestConnected(t, v) }},
		field{"prack", func(v value) { r.readPRACK(t, v) }},
		field{"redirects", func(v value) { r.readRedirects(t, v) }},
		field{"overlap", r.boolean(&t.Overlap)},
		field{"limits", func(v value) { r.readTrunkLimits(t, v) }},
		field{"failover", func(v value) { r.readFailOver(t, v) }},
		field{"probe", func(v value) { r.readProbe(t, v) }},
		field{"tls", func(v value) { r.readTrunkTLS(t, v) }},
		field{"login", func(v value) { r.readLogin(t, v) }},
		field{"headers", func(v value) { r.readHeaders(t, v) }},
		field{"max_udp", r.integer(&t.MaxUDP, minUDPSize, maxUDPSize)},
		field{"advertise", parsed(r, &t.Advertise, parseAdvertised)},
		field{"keepalive", r.duration(&t.KeepAlive, minTimer, time.Hour)},
		field{"relay", r.boolean(&t.Policy.Relay)},
		field{"timers", func(v value) {
			r.fields(v,
				field{"no_response", r.duration(&t.NoResponse, minTimer, maxNoResponse)},
				field{"no_answer", r.duration(&t.NoAnswer, minTimer, maxNoAnswer)},
				field{"min_session", r.duration(&t.MinSession, sip.MinSession, maxSession)},
				field{"session", func(v value) { r.readSession(t, v) }},
				field{"next_digit", func(v value) { r.readNextDigit(t, v) }},
			)
		}},
		field{"users", func(v value) { r.readUsers(t, v) }},
	)
	r.checkVariant(t, v)
}

// number reads a telephone number as it is dialled under a plan.
func (r *reader) number(v value, plan numberfmt.Plan, settings numberfmt.Settings) numberfmt.Number {
	text, ok := r.text(v)
	if !ok {
		return numberfmt.Number{}
	}
	n, _, err := plan.Parse(text, settings)
	if err != nil {
		r.fail(v, "cannot use %q: %v", text, err)
	}
	return n
}
