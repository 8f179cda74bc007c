package mgcp

import (
	"github.com/isthmus/isthmus/call/stored"
	"github.com/isthmus/isthmus/e1bridge/bearer"
	"github.com/isthmus/isthmus/internal/lib/wake"
	"github.com/isthmus/isthmus/interwork/sdp"
	"github.com/isthmus/isthmus/isup"
)

// SharedBearer is Bearer for endpoints that another call agent may be using. It
// deletes nothing until it is entrusted with them.
func (g *Gateway) SharedBearer(names Endpoints) (bearer.Shared, error) {
	t, err := g.addTrunk(names, bearer.Elsewhere)
	if err != nil {
		return nil, err
	}
	return sharedTrunk{t}, nil
}

type sharedTrunk struct{ *trunk }

func (t sharedTrunk) Entrust(custody bearer.Custody) {
	t.gateway.mu.Lock()
	defer t.gateway.mu.Unlock()
	if custody == t.custody {
		return
	}
	for _, e := range t.endpoints {
		e.stale = e.stale || custody == bearer.Elsewhere
	}
	t.custody = custody
	wake.Signal(t.gateway.auditDue)
}

func (t sharedTrunk) Connect(cic isup.CIC, medium isup.TransmissionMediumRequirement, failed func(error)) bearer.Connection {
	c := t.trunk.Connect(cic, medium, failed)
	if v, ok := c.(*voice); ok {
		return &sharedVoice{voice: v}
	}
	return c
}

func (t sharedTrunk) Restore(cic isup.CIC, c *stored.Coder, stale bool) func(func(error)) bearer.Durable {
	var saved voiceState
	saved.walk(c)
	session, local, e := bearer.RestoreSession(c, stale), sdp.Read(saved.local), t.endpoint(cic)
	if e == nil || len(local) != 1 || saved.id == "" {
		c.Fail(stored.ErrDamaged)
	}
	if stale {
		saved.version += 1000 // This goes past any version that the gateway has been given since.
	}
	return func(failed func(error)) bearer.Durable {
		v := &sharedVoice{voice: &voice{
			connection: &connection{endpoint: e, call: saved.call, failed: failed, id: saved.id, used: true, local: local[0]},
			session:    session, remote: sdp.Origin{Version: saved.version},
		}}
		v.note()
		e.locked(func() { e.connections, e.created, e.stale = append(e.connections, v.connection), e.created+1, false })
		return v
	}
}

// voiceState is a connection as it is stored. Its session follows.
type voiceState struct {
	call, id string
	version  uint64 // the version of the peer's SDP that the gateway was last given
	local    []byte // the gateway's side, in SDP
}

func (s *voiceState) walk(c *stored.Coder) {
	bearer.Heading(c, "mgcp", 1)
	c.String(&s.call, &s.id)
	stored.Int(c, &s.version)
	c.Bytes(&s.local)
}

// sharedVoice is a [bearer.Durable]. Only jobs may read a voice, so each job that succeeds leaves a copy of the state for
// Save.
type sharedVoice struct {
	*voice
	state []byte // guarded by the gateway's lock
}

func (v *sharedVoice) Offer(done func([]byte, error)) { v.voice.Offer(v.noting(done)) }

func (v *sharedVoice) Answer(offer []byte, done func([]byte, error)) {
	v.voice.Answer(offer, v.noting(done))
}

func (v *sharedVoice) Accept(answer []byte, done func(error)) {
	noted := v.noting(func(_ []byte, err error) { done(err) })
	v.voice.Accept(answer, func(err error) { noted(nil, err) })
}

func (v *sharedVoice) noting(done func([]byte, error)) func([]byte, error) {
	return func(description []byte, err error) {
		if err == nil {
			v.note()
		}
		done(description, err)
	}
}

func (v *sharedVoice) note() {
	c := stored.Writer(nil)
	s := voiceState{v.call, v.id, v.remote.Version, sdp.Write(sdp.Origin{}, v.local)}
	s.walk(c)
	v.session.Save(c)
	v.locked(func() { v.state = c.Written() })
}

func (v *sharedVoice) Save(c *stored.Coder) { v.locked(func() { c.Rest(&v.state) }) }

func (v *sharedVoice) Abandon() {
	v.locked(func() {
		v.closed = true
		if v.ended == nil {
			v.ended, v.stale = errClosed, true
			v.created--
			v.forget(v.connection)
		}
	})
}
