package sip

import (
	sipgo "github.com/emiago/sipgo/sip"

	"github.com/isthmus/isthmus/interwork"
	"github.com/isthmus/isthmus/sip/internal/registrar"
	"github.com/isthmus/isthmus/sip/internal/wire"
)

func (l Login) prover() *registrar.Prover {
	return &registrar.Prover{User: l.User, Password: l.Password, Realm: l.Realm}
}

// hasLogin is false toward a user, who could crack a response to a challenge of
// their own making.
func (l *leg) hasLogin() bool { return l.trunk.Login.User != "" && !l.user }

// challenged reports whether the first INVITE is to go again, with credentials.
func (l *outgoing) challenged(res *wire.Message) bool {
	if l.prover == nil && l.hasLogin() {
		l.prover = l.trunk.Login.prover()
	}
	return l.prover != nil && l.prover.Accept(res)
}

// answeringChallenges returns an outcome that sends a request within the dialog
// again when it is challenged (RFC 3261 22), and leaves all else to then.
func (l *leg) answeringChallenges(req *wire.Request, m interwork.Message, then outcome) outcome {
	if !l.hasLogin() {
		return then
	}
	prover, again := l.trunk.Login.prover(), *req
	var answer outcome
	answer = func(res *wire.Message, got interwork.Message, err error) {
		wanted := l.state < releasing || again.Method == sipgo.BYE
		if err != nil || !wanted || !prover.Accept(res) {
			if then != nil {
				then(res, got, err)
			}
			return
		}
		if again.Method == sipgo.INVITE {
			l.recordSibling(l.ours, sipgo.ACK)
		}
		l.dialog.localSeq++
		again.CSeq, again.Branch = l.dialog.localSeq, wire.NewBranch()
		prover.Sign(&again)
		tx := l.transmit(new(again), m, l.flow(), answer)
		if again.Method == sipgo.INVITE {
			l.ours.tx, l.ours.cseq = tx, again.CSeq
		} else if l.ours != nil {
			l.ours.tx.LastCSeq.Store(again.CSeq)
		}
	}
	return answer
}
