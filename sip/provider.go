package sip

import (
	"context"
	"net/url"
	"strconv"
	"strings"
	"time"

	sipgo "github.com/emiago/sipgo/sip"

	"github.com/isthmus/isthmus/sip/internal/registrar"
	"github.com/isthmus/isthmus/sip/internal/wire"
)

const (
	// askedExpiry is short enough that a provider soon forgets a gateway that is gone.
	askedExpiry = 10 * time.Minute
	maxExpiry   = 24 * time.Hour
	// After a failure with every peer, the pause doubles from the first to the last.
	firstPause, lastPause = 2 * time.Second, 5 * time.Minute
)

// stayRegistered keeps the trunk's Login registered with the first peer that
// takes it (RFC 3261 10), until ctx ends.
func (s *Server) stayRegistered(ctx context.Context, trunk string) {
	exchanges := map[*target]*dialog{} // a registrar gets one Call-ID
	for pause := firstPause; ; {
		t := s.trunk(trunk)
		if t == nil || !t.Login.Register { // and so ctx is about to end
			return
		}
		wait, kept := pause, map[*target]*dialog{}
		pause = min(2*pause, lastPause)
		var with *target
		for _, to := range t.targets() {
			kept[to] = exchanges[to]
			if kept[to] == nil {
				kept[to] = t.newRegistration(to)
			}
			if with != nil {
				continue
			}
			switch granted, err := t.registerWith(ctx, kept[to]); {
			case ctx.Err() != nil:
				return
			case err != nil:
				s.log.Warn("cannot register", "trunk", t.Name, "peer", to.flow.Remote, "error", err)
			default:
				with, wait, pause = to, max(granted/2, time.Second), firstPause
			}
		}
		exchanges = kept
		if t.registrar.Swap(with) != with && with != nil {
			s.log.Info("registered with a peer", "trunk", t.Name, "peer", with.flow.Remote)
		}
		select {
		case <-time.After(wait):
		case <-ctx.Done():
			return
		}
	}
}

// account returns the user part of the Login's URIs, and its domain if it has one.
func (l Login) account() (user, domain string) {
	user, domain, _ = strings.Cut(l.User, "@")
	return url.User(user).String(), domain
}

func (t *trunk) newRegistration(to *target) *dialog {
	user, domain := t.Login.account()
	if domain == "" {
		domain = to.host
	}
	d := newExchange(to.flow, "sip:"+domain)
	_, tag, _ := strings.Cut(d.local, ">")
	d.remote = "<sip:" + user + "@" + domain + ">"
	d.local = d.remote + tag
	return d
}

// registerWith sends a REGISTER, again as its challenges and a 423 demand, and
// returns for how long it was granted.
func (t *trunk) registerWith(ctx context.Context, d *dialog) (time.Duration, error) {
	user, _ := t.Login.account()
	contact := d.contact()
	contact.Value = strings.Replace(contact.Value, ":", ":"+user+"@", 1)
	prover, asked := t.Login.prover(), askedExpiry
	for {
		req := d.next(sipgo.REGISTER)
		req.Headers = t.Headers.initial([]wire.Header{contact, {Name: "Expires", Value: strconv.Itoa(int(asked.Seconds()))}}, nil)
		prover.Sign(req)
		bounded, cancel := context.WithTimeout(ctx, t.patience())
		res, err := t.server.ask(bounded, req, d.flow)
		cancel()
		switch {
		case err != nil:
			return 0, err
		case res.Status < 300:
			return granted(res, "sip:"+user+"@"+d.self.String(), asked), nil
		case res.Status == 423 && asked == askedExpiry:
			if asked = registrar.Expiry(res.Get("Min-Expires"), 0, maxExpiry); asked <= askedExpiry {
				return 0, refusedWith(res)
			}
		case !prover.Accept(res):
			return 0, refusedWith(res)
		}
	}
}

// granted reads how long our contact stays registered.
func granted(res *wire.Message, ours string, asked time.Duration) time.Duration {
	expiry := registrar.Expiry(res.Get("Expires"), asked, asked)
	for _, contact := range res.Addresses("Contact") {
		if uri, _, _ := strings.Cut(contact.URI, ";"); uri == ours {
			seconds, _ := contact.Params.Lookup("expires")
			return registrar.Expiry(seconds, expiry, asked)
		}
	}
	return expiry
}
