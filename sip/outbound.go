package sip

import (
	"errors"
	"fmt"

	sipgo "github.com/emiago/sipgo/sip"

	"github.com/isthmus/isthmus/sip/internal/transport"
	"github.com/isthmus/isthmus/sip/internal/tunnel"
	"github.com/isthmus/isthmus/sip/internal/wire"
)

// This file holds how a message of one node's leaves from the socket of another.

// Send implements transaction.Sender.
func (m *member) Send(to transport.Flow, data []byte, failed func(error)) {
	if to.Edge == nil && !m.server.floatsElsewhere(to) {
		m.sockets.Send(to, data, failed)
		return
	}
	if to.Edge != nil && m.reaches(to.Edge.Node) {
		m.post(to.Edge.Node, &tunnel.Outbound{To: to, Data: data})
		return
	}
	switch message, err := wire.Parse(data); {
	case err != nil:
	case to.Edge == nil && (m.isAlone() || message.To.Tag == "" && !m.server.bindings.On(to)): // nobody would send it
		m.sockets.Send(to, data, failed)
	case to.Edge == nil:
		m.post("", &tunnel.Outbound{To: to.ViaEdge(transport.Edge{}), Data: data})
	case message.Status != 0: // its request came that way, so the node may only be new
		m.post(to.Edge.Node, &tunnel.Outbound{To: to, Data: data})
	default:
		m.bypass(to, message)
	}
}

// floatsElsewhere reports whether a flow needs an address that the host lacks.
// A connection can be opened from any other.
func (s *Server) floatsElsewhere(f transport.Flow) bool {
	return f.Network == transport.UDP && s.lacks(f.Local.Addr())
}

// bypass tries to send a request without the node that has its flow. A new call
// is given up instead, since its Contact would lead the phone to that node.
func (m *member) bypass(to transport.Flow, req *wire.Message) {
	fail := func(err error) { m.server.transactions.Fail(req.Via.Branch, req.Method, err) }
	if direct, err := m.server.transport.Direct(to); err != nil || req.Method == sipgo.INVITE && req.To.Tag == "" {
		go fail(fmt.Errorf("node %s is out of reach", to.Edge.Node)) // the caller holds the transactions' lock
	} else {
		m.Send(direct, req.Wire, fail)
	}
}

var errNoPassage = errors.New("no phone or dialog is there")

// carry sends a message for another node.
func (m *member) carry(sender string, p *tunnel.Outbound) error {
	s := m.server
	if p.To.Edge.Node == "" && (!s.transport.Listens(p.To) || s.floatsElsewhere(p.To)) {
		return nil
	}
	message, err := wire.Parse(p.Data)
	if err != nil {
		return err
	}
	failed := func(err error) {
		s.log.Debug("a message of another node's was not sent", "node", sender, "peer", p.To.Remote, "error", err)
		if message.Status == 0 {
			m.post(sender, &tunnel.SendFailure{Request: tunnel.RequestOf(message)})
		}
	}
	if to := s.transport.AtEdge(p.To); m.admits(message, to) {
		m.sockets.Send(to, message.Wire, failed)
	} else {
		failed(errNoPassage)
	}
	return nil
}

// admits keeps the node from being an open relay. Another may call a registered
// phone, and speak within a dialog to that or to a trunk's peer. All else must
// belong to such a dialog, or to a request that this node has passed on.
func (m *member) admits(message *wire.Message, to transport.Flow) bool {
	s, host := m.server, to.Remote.Addr()
	switch phone := s.bindings.On(to); {
	case message.Status != 0, message.Method == sipgo.CANCEL:
	case phone && message.Method == sipgo.INVITE:
		m.passages.PermitCall(message, host)
	case !isInDialog(message):
		return false
	case phone, to.Network == transport.UDP && s.isPeerHost(host):
		m.passages.Permit(message, host)
	}
	return m.passages.Allow(message, host)
}
