package peer

import (
	"cmp"
	"context"
	"maps"
	"net/url"
	"slices"
	"strconv"
	"strings"
	"time"

	sipgo "github.com/emiago/sipgo/sip"

	"github.com/isthmus/isthmus/sip/internal/dialog"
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

// Registration keeps an account registered with the first of a trunk's peers that accepts it (RFC 3261 10.2).
type Registration struct {
	// Account holds the credentials. Its User may end in @ and a domain.
	Account registrar.Prover

	series map[*Target]*dialog.Dialog // Each registrar sees one Call-ID (RFC 3261 10.2.4).
	pause  time.Duration              // the last pause, or 0 after a success
}

// Renew tries the peers' addresses in turn. It returns the one that has accepted the registration, or nil, and
// how long to wait before the next call. The result means nothing if ctx has ended.
func (r *Registration) Renew(ctx context.Context, c Client, peers List) (with *Target, wait time.Duration) {
	targets := peers.Targets()
	maps.DeleteFunc(r.series, func(t *Target, _ *dialog.Dialog) bool { return !slices.Contains(targets, t) })
	if r.series == nil {
		r.series = map[*Target]*dialog.Dialog{}
	}
	for _, to := range targets {
		if r.series[to] == nil {
			r.series[to] = r.newSeries(to)
		}
		switch granted, err := r.register(ctx, c, r.series[to]); {
		case ctx.Err() != nil:
			return nil, 0
		case err != nil:
			c.Log.Warn("cannot register", "peer", to.Flow.Remote, "error", err)
		default:
			r.pause = 0
			return to, max(granted/2, time.Second)
		}
	}
	r.pause = min(max(2*r.pause, firstPause), lastPause)
	return nil, r.pause
}

// account returns the user part of the account's URIs, and its domain if it has one.
func (r *Registration) account() (user, domain string) {
	user, domain, _ = strings.Cut(r.Account.User, "@")
	return url.User(user).String(), domain
}

func (r *Registration) newSeries(to *Target) *dialog.Dialog {
	user, domain := r.account()
	domain = cmp.Or(domain, to.Host)
	d := dialog.NewStandalone(to.Flow, "sip:"+domain)
	_, tag, _ := strings.Cut(d.Local, ">")
	d.Remote = "<sip:" + user + "@" + domain + ">"
	d.Local = d.Remote + tag
	return d
}

// register sends a REGISTER, and sends it again after a challenge or a 423. It returns for how long the registration was
// granted.
func (r *Registration) register(ctx context.Context, c Client, d *dialog.Dialog) (time.Duration, error) {
	user, _ := r.account()
	contact := d.Contact()
	contact.Value = strings.Replace(contact.Value, ":", ":"+user+"@", 1)
	prover, asked := r.Account, askedExpiry
	for {
		req := d.Next(sipgo.REGISTER)
		req.Headers = c.Headers([]wire.Header{contact, {Name: "Expires", Value: strconv.Itoa(int(asked.Seconds()))}})
		prover.Sign(req)
		res, err := c.send(ctx, req, d.Flow)
		switch {
		case err != nil:
			return 0, err
		case res.Status < 300:
			return granted(res, "sip:"+user+"@"+d.Self.String(), asked), nil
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
func granted(res *wire.Message, contactURI string, asked time.Duration) time.Duration {
	expiry := registrar.Expiry(res.Get("Expires"), asked, asked)
	for _, contact := range res.Addresses("Contact") {
		if uri, _, _ := strings.Cut(contact.URI, ";"); uri == contactURI {
			seconds, _ := contact.Params.Lookup("expires")
			return registrar.Expiry(seconds, expiry, asked)
		}
	}
	return expiry
}
