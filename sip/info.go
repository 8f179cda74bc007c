package sip

import (
	"slices"

	sipgo "github.com/emiago/sipgo/sip"

	"github.com/isthmus/isthmus/call"
	"github.com/isthmus/isthmus/interwork"
	"github.com/isthmus/isthmus/mime"
	"github.com/isthmus/isthmus/sip/internal/wire"
)

// informed answers an INFO (RFC 6086) and passes it on. Unlike other messages,
// it says nothing without its ISUP, so it is refused if that cannot be read.
func (l *leg) informed(r *received, m interwork.Message) {
	if _, err := l.trunk.Profile.Encapsulated(m.Body); err != nil && m.Body.ISUP.Handling == mime.Required {
		l.refuse(r, interwork.Refuse(err).Status, warning(err.Error()), l.trunk.accept())
		return
	}
	l.respond(r, interwork.Message{Status: 200})
	l.inform(m)
}

// inform passes on what a message holds beside SDP.
func (l *leg) inform(m interwork.Message) {
	if s := l.trunk.Profile.Read(m); s.ISUP != nil || len(s.Parts) > 0 {
		s.SDP = nil // it is no offer, and must not move a relay
		l.port.Emit(call.Info{Signal: s})
	}
}

// info sends an INFO in its turn, if there is something to put in it.
func (l *leg) info(e call.Info) {
	e.SDP = nil
	if e.ISUP != nil && l.trunk.Profile.ISUP || len(e.Parts) > 0 {
		l.post(e)
	}
}

func (l *leg) sendInfo(e call.Info) {
	req := l.dialog.next(sipgo.INFO)
	cseq := req.CSeq
	l.ask(req, l.write(e.Signal), func(res *wire.Message, _ interwork.Message, err error) {
		// A PRACK cannot wait. If it has overtaken the INFO, that was refused for its CSeq.
		if err == nil && res.Status == 500 && l.dialog.prackSeq > cseq && len(l.outbox.events) < maxOutbox {
			l.outbox.events = slices.Insert(l.outbox.events, 0, call.Event(e))
		}
	})
	l.outbox.info = true
}
