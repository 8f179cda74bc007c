package explain

import (
	"cmp"
	"strings"

	"github.com/isthmus/isthmus/call"
	"github.com/isthmus/isthmus/internal/config"
	"github.com/isthmus/isthmus/interwork"
	"github.com/isthmus/isthmus/isup"
	"github.com/isthmus/isthmus/sip"
)

func speaksSIP(t *config.Trunk) bool { return t.SS7 == nil }

// incoming is the caller's leg.
type incoming struct {
	trunk   *config.Trunk
	message *Message
	setup   call.Setup
	refused error // set if the trunk refused the call, in which case there is no setup

	port    *call.Port
	release call.Release
}

func (l *incoming) Start(port *call.Port) {
	l.port = port
	if l.refused == nil {
		port.Emit(l.setup)
		return
	}
	l.release = call.Refuse(l.refused)
	port.Emit(l.release)
	port.Close()
}

func (l *incoming) Handle(e call.Event) {
	if release, ok := e.(call.Release); ok {
		l.release = release
		l.port.Close()
	}
}

func (*incoming) Stop() {}

// refusal returns the call's release, with what the caller is sent for it.
func (l *incoming) refusal() (_ *Refusal, err error) {
	r := &Refusal{Cause: l.release.Cause(), Why: l.release.Why}
	p := l.trunk.Profile
	if speaksSIP(l.trunk) {
		r.Leaves, err = responseMessage(p, l.release.Signal)
	} else {
		r.Leaves, err = Message{}.with(p.WriteREL(l.release.Signal))
	}
	return r, err
}

// dialer stands for a trunk's peers, users or circuits.
type dialer struct {
	*Explainer
	to *config.Trunk
}

func (d dialer) Dial(setup interwork.Setup) (_ []call.Leg, err error) {
	l := &outgoing{dialer: d}
	if speaksSIP(d.to) {
		l.callee, err = d.to.Callee(setup)
	}
	return []call.Leg{l}, err
}

// outgoing is the leg toward a trunk's first peer, or toward a user.
type outgoing struct {
	dialer
	callee *sip.User
	port   *call.Port
}

// errRecorded is the refusal with which an outgoing leg makes the switch try the next trunk.
var errRecorded = &interwork.Refusal{Cause: isup.CauseNoCircuitAvailable, Why: "the attempt is noted"}

func (l *outgoing) Start(port *call.Port) { l.port = port }

func (l *outgoing) Handle(e call.Event) {
	defer l.port.Close()
	setup, ok := e.(call.Setup)
	if !ok {
		return
	}
	message, err := l.write(setup.Setup)
	release := call.Refuse(cmp.Or(err, error(errRecorded)))
	release.Retry = err == nil
	if release.Retry {
		attempt := Attempt{Trunk: l.to.Name, Type: l.to.Type, Changes: changesOf(setup.Changes), Leaves: message}
		if l.callee != nil {
			attempt.User = l.callee.Name
		}
		l.result.Attempts = append(l.result.Attempts, attempt)
	}
	l.port.Emit(release)
}

func (*outgoing) Stop() {}

func (l *outgoing) write(setup interwork.Setup) (*Message, error) {
	if !speaksSIP(l.to) {
		return Message{}.with(l.to.SS7.IAM(setup.ISUP))
	}
	own := l.config.SIP.Listen[0]
	if public := l.to.Advertise; public.IsValid() {
		own.Host, own.Port = public.Addr().String(), cmp.Or(public.Port(), own.Port)
	}
	peer := own // A user is called at the gateway's own address.
	if l.callee == nil {
		peer = l.to.Peers[0]
	}
	_, authority, _ := strings.Cut(peer.String(), "://")
	inv, err := l.to.Profile.WriteInvite(setup, hostOf(own), authority)
	if err != nil {
		return nil, err
	}
	return inviteMessage(l.to.Profile, inv, l.to.Headers)
}

// hostOf returns an endpoint's host as a URI has it.
func hostOf(e sip.Endpoint) string {
	if strings.Contains(e.Host, ":") {
		return "[" + e.Host + "]"
	}
	return e.Host
}
