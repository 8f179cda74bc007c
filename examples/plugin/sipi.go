package main

import (
	"github.com/emiago/sipgo/sip"

	"github.com/isthmus/isthmus/interwork"
	"github.com/isthmus/isthmus/isup"
	"github.com/isthmus/isthmus/mime"
	"github.com/isthmus/isthmus/numberfmt"
)

var (
	sweden, _ = numberfmt.Lookup("se")
	office    = interwork.Profile{Plan: sweden, Trusted: true}
	carrier   = interwork.Profile{Plan: sweden, Trusted: true, ISUP: true}
)

// A translator converts the messages of one call between SIP and SIP-I.
type translator struct {
	received  *sip.Request // the caller's INVITE
	bridge    interwork.Bridge
	responses interwork.Responses
}

func (t *translator) invite(local, remote string) (*sip.Request, error) {
	inv := interwork.ParseInvite(t.received.Recipient.String(), headersOf(t.received), t.received.Body())
	setup, _, err := office.ReadInvite(inv)
	if err == nil {
		setup, _, err = t.bridge.Forward(setup, carrier, numberfmt.Settings{})
	}
	if err == nil {
		inv, err = carrier.WriteInvite(setup, local, remote)
	}
	if err != nil {
		return nil, err
	}
	req := sip.NewRequest(sip.INVITE, sip.Uri{})
	headers, body, _ := inv.Encode(sip.GenerateTagN(16))
	return fill(req, headers, body), sip.ParseUri(inv.RequestURI, &req.Recipient)
}

// response turns the carrier's response to the INVITE into the caller's.
func (t *translator) response(res *sip.Response) *sip.Response {
	read := t.responses.Read
	if res.StatusCode >= 300 {
		read = interwork.Profile.ReadRelease
	}
	s := read(carrier, interwork.ParseMessage(res.StatusCode, res.Reason, headersOf(res), res.Body()))
	s, _ = t.bridge.Relay(s, carrier, office)
	return write(sip.NewResponseFromRequest(t.received, 0, "", nil), office, s)
}

func (t *translator) refusal(err error) *sip.Response {
	return write(sip.NewResponseFromRequest(t.received, 0, "", nil), office, interwork.Refuse(err))
}

// bye passes on a BYE, or makes one up if none was received.
func (t *translator) bye(received *sip.Request, from, to interwork.Profile, target sip.Uri) *sip.Request {
	s := interwork.Release(isup.CauseNormalClearing)
	if received != nil {
		s, _ = t.bridge.Relay(from.ReadRelease(interwork.ParseMessage(0, "", headersOf(received), received.Body())), from, to)
	}
	return write(sip.NewRequest(sip.BYE, target), to, s)
}

// withRLC puts an RLC into the 200 with which sipgo answers the carrier's BYE.
type withRLC struct{ sip.ServerTransaction }

func (tx withRLC) Respond(res *sip.Response) error {
	return tx.ServerTransaction.Respond(write(res, carrier, interwork.ReleaseComplete()))
}

// write completes a message. Write and Encode fail only for ISUP and parts that
// a program has built itself.
func write[M sip.Message](out M, to interwork.Profile, s interwork.Signal) M {
	m, _ := to.Write(s)
	if res, ok := any(out).(*sip.Response); ok {
		res.StatusCode, res.Reason = m.Status, m.Phrase
	}
	headers, body, _ := m.Encode()
	return fill(out, headers, body)
}

func fill[M sip.Message](out M, headers []mime.Header, body []byte) M {
	for _, h := range headers {
		out.AppendHeader(sip.NewHeader(h.Name, h.Value))
	}
	out.SetBody(body)
	return out
}

func headersOf(m sip.Message) interwork.Headers {
	return func(name string) (values []string) {
		for _, h := range m.GetHeaders(name) {
			values = append(values, h.Value())
		}
		return values
	}
}
