package sip

import (
	"slices"
	"strconv"

	sipgo "github.com/emiago/sipgo/sip"

	"github.com/isthmus/isthmus/call"
	"github.com/isthmus/isthmus/interwork"
	"github.com/isthmus/isthmus/sip/internal/dialog"
	"github.com/isthmus/isthmus/sip/internal/registrar"
	"github.com/isthmus/isthmus/sip/internal/transaction"
	"github.com/isthmus/isthmus/sip/internal/transport"
	"github.com/isthmus/isthmus/sip/internal/wire"
)

// This file sends, reads and records the messages of a leg.

// respond answers a request.
func (l *leg) respond(r *serverRequest, m interwork.Message, headers ...wire.Header) {
	if r.status >= 200 {
		return
	}
	r.status = m.Status
	if dialog.IsTargetRefresh(r.Method) && 100 < m.Status && m.Status < 300 {
		for _, route := range r.Lines("Record-Route") {
			headers = append(headers, wire.Header{Name: "Record-Route", Value: route})
		}
		headers = append(headers, l.dialog.Contact(), allow)
		if l.state == confirmed {
			headers = l.sessionTimer.Grant(timerLeg{l}, r.Message, headers)
		}
		if r.To.Tag != "" && r.From.Tag == l.dialog.RemoteTag {
			l.dialog.Refresh(r.Message)
		}
	}
	response := wire.Response{Status: m.Status, Phrase: m.Phrase}
	if m.Status > 100 {
		response.ToTag = l.dialog.Tag()
	}
	response.Headers, response.Body = encode(m, headers)
	response.Headers = l.trunk.Headers.filter(response.Headers)
	data := response.Bytes(r.Message, r.Flow.Remote)
	r.tx.Respond(m.Status, data)
	l.record(true, responseName(m.Status, r.Method), &m, data)
}

func (l *leg) refuse(r *serverRequest, status int, headers ...wire.Header) {
	l.respond(r, interwork.Message{Status: status}, headers...)
}

// responseHandler receives a response on the call's queue. An error means that no response will come.
type responseHandler func(*wire.Message, interwork.Message, error)

// send starts a client transaction within the dialog. The handler then may be nil.
func (l *leg) send(req *wire.Request, m interwork.Message, then responseHandler) *transaction.Client {
	req.Headers, req.Body = encode(m, req.Headers)
	req.Headers = l.trunk.Headers.filter(req.Headers)
	return l.transmit(req, m, l.flow(), l.answeringChallenges(req, m, then))
}

// transmit is like send, for a request whose headers and body already hold m.
func (l *leg) transmit(req *wire.Request, m interwork.Message, to transport.Flow, then responseHandler) *transaction.Client {
	var unwanted transaction.UnwantedAnswer
	if req.Method == sipgo.INVITE {
		unwanted = unwantedAnswer{l.trunk, l.user, m.Body.SDP == nil}
	}
	tx, data := l.trunk.server.transactions.Send(req, to, l.handler(then), unwanted)
	l.record(true, string(req.Method), &m, data)
	return tx
}

// handler returns a transaction.Handler that records each response and passes it to then on the call's queue.
func (l *leg) handler(then responseHandler) transaction.Handler {
	return func(res *wire.Message, err error) {
		deliver := func() {
			defer l.activate().compact()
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
			l.port.Force(deliver) // A final response must not be dropped, since the transaction reports it only once.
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

// recordFromTransaction records a CANCEL or ACK that an INVITE's transaction has sent by itself.
func (l *leg) recordFromTransaction(invite *clientInvite, method wire.Method) {
	l.record(true, string(method), &interwork.Message{}, invite.tx.Sent(method))
}

func (l *leg) record(out bool, name string, m *interwork.Message, data []byte) {
	d := &l.dialog
	record := call.Message{
		Sent: out, Name: name, Peer: d.Flow.Remote, CallID: d.CallID,
		Local: d.Self, Transport: string(d.Flow.Network), Wire: data,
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

// responseName returns a response's name for the call's record. It leaves out the peer's own reason phrase, which may hold
// anything.
func responseName(status int, method wire.Method) string {
	switch { // The responses of every call are constants, to avoid an allocation.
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

// encode returns a message's headers, after those given, and its body.
func encode(m interwork.Message, headers []wire.Header) ([]wire.Header, []byte) {
	own, body, err := m.Encode()
	check(err)
	if len(headers) == 0 {
		return own, body
	}
	return append(headers, own...), body
}

// encodeInvite is like encode, for the first INVITE. It leaves out the headers that wire.Request has fields for.
func encodeInvite(inv interwork.Invite, headers []wire.Header) ([]wire.Header, []byte) {
	own, body, err := inv.Encode("")
	check(err)
	return append(headers, slices.DeleteFunc(own, func(h wire.Header) bool {
		return h.Name == "From" || h.Name == "To" || h.Name == "Max-Forwards"
	})...), body
}

// check panics, which ends the call, if a message cannot be written. Signals hold only what the gateway has parsed or built,
// so such an error is the gateway's own fault.
func check(err error) {
	if err != nil {
		panic(err)
	}
}

func (l Login) prover() *registrar.Prover {
	return &registrar.Prover{User: l.User, Password: l.Password, Realm: l.Realm}
}

// hasLogin reports whether the leg answers challenges. It never answers a user's, since a user could crack the password from
// the response to a challenge of their own making.
func (l *leg) hasLogin() bool { return l.trunk.Login.User != "" && !l.user }

// answeringChallenges returns a handler that sends a request again with credentials when it is challenged (RFC 3261 22). It
// passes every other response to then.
func (l *leg) answeringChallenges(req *wire.Request, m interwork.Message, then responseHandler) responseHandler {
	if !l.hasLogin() {
		return then
	}
	prover, again := l.trunk.Login.prover(), *req
	var answer responseHandler
	answer = func(res *wire.Message, got interwork.Message, err error) {
		wanted := l.state < releasing || again.Method == sipgo.BYE
		if err != nil || !wanted || !prover.Accept(res) {
			if then != nil {
				then(res, got, err)
			}
			return
		}
		if again.Method == sipgo.INVITE {
			l.recordFromTransaction(l.uacInvite, sipgo.ACK)
		}
		l.dialog.LocalSeq++
		again.CSeq, again.Branch = l.dialog.LocalSeq, wire.NewBranch()
		prover.Sign(&again)
		tx := l.transmit(new(again), m, l.flow(), answer)
		if again.Method == sipgo.INVITE {
			l.uacInvite.tx, l.uacInvite.cseq = tx, again.CSeq
		} else if l.uacInvite != nil {
			l.uacInvite.tx.LastCSeq.Store(again.CSeq)
		}
	}
	return answer
}
