package sip

import (
	"strconv"

	sipgo "github.com/emiago/sipgo/sip"

	"github.com/isthmus/isthmus/call"
	"github.com/isthmus/isthmus/interwork"
	"github.com/isthmus/isthmus/sip/internal/transaction"
	"github.com/isthmus/isthmus/sip/internal/transport"
	"github.com/isthmus/isthmus/sip/internal/wire"
)

// This file holds how a leg sends, receives and records its messages.

// respond answers a request.
func (l *leg) respond(r *received, m interwork.Message, headers ...wire.Header) {
	if r.status >= 200 {
		return
	}
	r.status = m.Status
	if refreshes(r.Method) && 100 < m.Status && m.Status < 300 {
		for _, route := range r.Lines("Record-Route") {
			headers = append(headers, wire.Header{Name: "Record-Route", Value: route})
		}
		headers = append(headers, l.dialog.contact(), allow)
		if l.state == confirmed {
			headers = l.grantInterval(r.Message, headers)
		}
		if r.To.Tag != "" && r.From.Tag == l.dialog.remoteTag {
			l.dialog.refresh(r.Message)
		}
	}
	response := wire.Response{Status: m.Status, Phrase: m.Phrase}
	if m.Status > 100 {
		response.ToTag = l.dialog.tag()
	}
	response.Headers, response.Body = encode(m, headers)
	response.Headers = l.trunk.Headers.later(response.Headers)
	data := response.Bytes(r.Message, r.from.Remote)
	r.tx.Respond(m.Status, data)
	l.record(true, responseName(m.Status, r.Method), &m, data)
}

func (l *leg) refuse(r *received, status int, headers ...wire.Header) {
	l.respond(r, interwork.Message{Status: status}, headers...)
}

// outcome receives a response on the call's queue, or with an error the news
// that none will come.
type outcome func(*wire.Message, interwork.Message, error)

// send starts a transaction within the dialog. then may be nil.
func (l *leg) send(req *wire.Request, m interwork.Message, then outcome) *transaction.Client {
	req.Headers, req.Body = encode(m, req.Headers)
	req.Headers = l.trunk.Headers.later(req.Headers)
	return l.transmit(req, m, l.flow(), l.answeringChallenges(req, m, then))
}

// transmit is send for a request that already holds m.
func (l *leg) transmit(req *wire.Request, m interwork.Message, to transport.Flow, then outcome) *transaction.Client {
	var stray transaction.UnwantedAnswer
	if req.Method == sipgo.INVITE {
		stray = strays{l.trunk, l.user, m.Body.SDP == nil}
	}
	tx, data := l.trunk.server.transactions.Send(req, to, l.handler(then), stray)
	l.record(true, string(req.Method), &m, data)
	return tx
}

// handler brings a transaction's responses onto the queue and into the record.
func (l *leg) handler(then outcome) transaction.Handler {
	return func(res *wire.Message, err error) {
		deliver := func() {
			defer l.wake().rest()
			var m interwork.Message
			if err == nil {
				m = l.read(res)
			}
			if then != nil {
				then(res, m, err)
			}
		}
		if err == nil && res.Status < 200 {
			l.port.Post(deliver)
		} else {
			l.port.Force(deliver) // there is one, and no repeat will bring it again
		}
	}
}

// read takes a received message apart and records it. A body that cannot be
// read counts as none.
func (l *leg) read(w *wire.Message) interwork.Message {
	m := interwork.ParseMessage(w.Status, w.Phrase, w.Lines, w.Body)
	name := string(w.Method)
	if w.Status != 0 {
		name = responseName(w.Status, w.Method)
	}
	l.record(false, name, &m, w.Wire)
	return m
}

// write returns the message of a signal.
func (l *leg) write(s interwork.Signal) interwork.Message {
	m, err := l.trunk.Profile.Write(s)
	check(err)
	return m
}

// recordSibling records a CANCEL or ACK that an INVITE's transaction has sent by itself.
func (l *leg) recordSibling(invite *sent, method wire.Method) {
	l.record(true, string(method), &interwork.Message{}, invite.tx.Sent(method))
}

func (l *leg) record(out bool, name string, m *interwork.Message, data []byte) {
	d := &l.dialog
	record := call.Message{
		Sent: out, Name: name, Peer: d.flow.Remote, CallID: d.callID,
		Local: d.self, Transport: string(d.flow.Network), Wire: data,
	}
	problem := m.BodyError
	if problem == nil {
		record.ISUP, problem = l.trunk.Profile.Carried(m)
	}
	record.Private = record.ISUP != nil && m.Private()
	if problem != nil {
		record.Problem = problem.Error()
	}
	l.port.Record(record)
}

// responseName leaves out the peer's own phrase, which may hold anything.
func responseName(status int, method wire.Method) string {
	switch { // those of every call, which cost nothing this way
	case status == 200 && method == sipgo.BYE:
		return "200 OK (BYE)"
	case method != sipgo.INVITE:
	case status == 100:
		return "100 Trying"
	case status == 180:
		return "180 Ringing"
	case status == 200:
		return "200 OK"
	}
	name := strconv.Itoa(status) + " " + wire.Phrase(status)
	if method != sipgo.INVITE {
		name += " (" + string(method) + ")"
	}
	return name
}
