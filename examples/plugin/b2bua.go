package main

import (
	"context"
	"errors"
	"log"
	"net"
	"net/netip"
	"sync"
	"sync/atomic"
	"time"

	"github.com/emiago/sipgo"
	"github.com/emiago/sipgo/sip"
)

const noAnswer = 3 * time.Minute // sipgo has no timer of its own once a call rings.

func init() { sip.UDPMTUSize = 8192 } // By default sipgo sends no UDP message above 1300 bytes.

type b2bua struct {
	from, to    netip.AddrPort
	ua          sipgo.DialogUA
	byIn, byOut sync.Map // calls, by the ID of either dialog
}

type call struct {
	in  *sipgo.DialogServerSession
	out *sipgo.DialogClientSession
	bye atomic.Pointer[sip.Request] // the BYE that ended the call
}

// serve handles calls until conn is closed.
func (b *b2bua) serve(conn *net.UDPConn) error {
	self := conn.LocalAddr().(*net.UDPAddr)
	ua, err := sipgo.NewUA()
	if err != nil {
		return err
	}
	defer ua.Close()
	client, err := sipgo.NewClient(ua, sipgo.WithClientConnectionAddr(self.String()))
	if err != nil {
		return err
	}
	server, err := sipgo.NewServer(ua)
	if err != nil {
		return err
	}
	contact := sip.ContactHeader{Address: sip.Uri{Host: self.IP.String(), Port: self.Port}}
	b.ua = sipgo.DialogUA{Client: client, ContactHDR: contact, RewriteContact: true}
	server.OnInvite(b.onInvite)
	server.OnAck(b.onAck)
	server.OnBye(b.onBye)
	return server.ServeUDP(conn)
}

// onInvite lasts as long as the call: sipgo ends the transaction when it returns.
func (b *b2bua) onInvite(req *sip.Request, tx sip.ServerTransaction) {
	if req.Source() != b.from.String() {
		refuse(req, tx, 403, "Forbidden")
	} else if to := req.To(); to != nil && to.Params.Has("tag") {
		refuse(req, tx, 488, "No Re-INVITE Here")
	} else if in, err := b.ua.ReadInvite(req, tx); err != nil {
		refuse(req, tx, 400, "Bad Request")
	} else {
		c := &call{in: in}
		b.byIn.Store(in.ID, c)
		defer b.byIn.Delete(in.ID)
		if err := b.connect(c); err != nil {
			log.Printf("call %q: %v", req.CallID().Value(), err)
		}
	}
}

func (b *b2bua) connect(c *call) error {
	caller := c.in.Context() // A CANCEL or a BYE ends this context.
	sipI := &translator{received: c.in.InviteRequest}
	invite, err := sipI.invite(b.ua.ContactHDR.Address.HostPort(), b.to.String())
	if err == nil {
		c.out, err = b.ua.WriteInvite(caller, invite)
	}
	if err != nil {
		return errors.Join(err, c.answer(sipI.refusal(err)))
	}

	ringing, stop := context.WithTimeout(caller, noAnswer)
	defer stop()
	err = c.out.WaitAnswer(ringing, sipgo.AnswerOptions{OnResponse: func(res *sip.Response) error {
		if res.StatusCode > 100 && res.IsProvisional() {
			_ = c.answer(sipI.response(res)) // The call can go on without a provisional response.
		}
		return nil
	}})
	final := c.out.InviteResponse // err would hide a 200 that crossed our CANCEL.
	switch {
	case final == nil || final.IsProvisional():
		return errors.Join(err, c.answer(sipI.refusal(err)))
	case !final.IsSuccess():
		return c.answer(sipI.response(final))
	}

	b.byOut.Store(c.out.ID, c)
	defer b.byOut.Delete(c.out.ID)
	if err = c.out.Ack(context.Background()); err == nil {
		err = c.answer(sipI.response(final))
	}
	if err == nil {
		select {
		case <-caller.Done():
		case <-c.out.Context().Done():
		}
	}

	target := invite.Recipient
	if contact := final.Contact(); contact != nil {
		target = contact.Address
	}
	// WriteBye does nothing on the side that has hung up.
	return errors.Join(
		c.out.WriteBye(context.Background(), sipI.bye(c.bye.Load(), office, carrier, target)),
		c.in.WriteBye(context.Background(), sipI.bye(c.bye.Load(), carrier, office, c.in.InviteRequest.Contact().Address)),
	)
}

// answer responds to the caller, unless sipgo has already done so with a 487.
func (c *call) answer(res *sip.Response) error {
	if c.in.LoadState() == sip.DialogStateEnded {
		return nil
	}
	return c.in.WriteResponse(res)
}

func (b *b2bua) onAck(req *sip.Request, tx sip.ServerTransaction) {
	if c := find(&b.byIn, sip.DialogIDFromRequestUAS, req); c != nil {
		_ = c.in.ReadAck(req, tx) // An ACK gets no response, whatever is wrong with it.
	}
}

func (b *b2bua) onBye(req *sip.Request, tx sip.ServerTransaction) {
	err := sipgo.ErrDialogDoesNotExists
	if c := find(&b.byIn, sip.DialogIDFromRequestUAS, req); c != nil {
		c.bye.Store(req)
		err = c.in.ReadBye(req, tx)
	} else if c := find(&b.byOut, sip.DialogIDFromRequestUAC, req); c != nil {
		c.bye.Store(req)
		err = c.out.ReadBye(req, withRLC{tx})
	}
	if err != nil {
		refuse(req, tx, 481, "Call Does Not Exist")
	}
}

func find(calls *sync.Map, dialogID func(*sip.Request) (string, error), req *sip.Request) *call {
	id, err := dialogID(req)
	if c, ok := calls.Load(id); ok && err == nil {
		return c.(*call)
	}
	return nil
}

func refuse(req *sip.Request, tx sip.ServerTransaction, status int, phrase string) {
	_ = tx.Respond(sip.NewResponseFromRequest(req, status, phrase, nil)) // If this is lost, the peer retransmits its request.
}
