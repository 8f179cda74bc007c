package sip

import (
	sipgo "github.com/emiago/sipgo/sip"

	"github.com/isthmus/isthmus/interwork"
	"github.com/isthmus/isthmus/interwork/sdp"
	"github.com/isthmus/isthmus/isup"
	"github.com/isthmus/isthmus/sip/internal/transaction"
	"github.com/isthmus/isthmus/sip/internal/wire"
)

// strays acknowledges and ends the dialog of a 2xx that no leg wants (RFC 3261
// 13.2.2.4). It keeps no call in memory.
type strays struct {
	trunk *trunk
	user  bool
	late  bool // the 2xx may hold an offer
}

// Answered implements transaction.Stray.
func (s strays) Answered(invite *transaction.Client, res *wire.Message) {
	server := s.trunk.server
	l := leg{trunk: s.trunk, user: s.user, dialog: dialog{
		callID: res.CallID, local: res.Get("From"), party: party{target: res.To.URI},
		localSeq: max(res.CSeq, invite.LastCSeq.Load()), ends: server.endsOf(invite.Flow()),
	}}
	l.dialog.establish(res)
	ack := l.dialog.request(sipgo.ACK, res.CSeq)
	if offer := interwork.ParseMessage(res.Status, "", res.Lines, res.Body).Body.SDP; s.late && offer != nil {
		ack.Headers, ack.Body = encode(l.write(interwork.Signal{SDP: sdp.InactiveAnswer(offer)}), nil)
	}
	invite.Acknowledge(res.To.Tag, ack.Bytes(), l.flow())
	bye := l.dialog.next(sipgo.BYE)
	bye.Headers, bye.Body = encode(l.write(interwork.Release(isup.CauseNormalClearing)), nil)
	server.transactions.Send(bye, l.flow(), nil, nil)
}
