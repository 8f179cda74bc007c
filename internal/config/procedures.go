package config

import (
	"time"

	"github.com/isthmus/isthmus/sip"
)

// The ranges of the dialogs' timers.
const (
	maxSession   = 24 * time.Hour
	maxNextDigit = 15 * time.Second // the shortest T35 (Q.764), after which a caller gives up
)

func (r *reader) readPRACK(t *trunk, v value) {
	word, _ := r.choice(v, "off", "supported", "required")
	t.PRACK = map[string]sip.Reliability{"off": sip.PRACKOff, "required": sip.PRACKRequired}[word]
}

func (r *reader) readRedirects(t *trunk, v value) {
	word, _ := r.choice(v, "off", "peers", "routes")
	t.Redirects = map[string]sip.Redirects{"peers": sip.RedirectsPeers, "routes": sip.RedirectsRouted}[word]
}

// readSession follows min_session.
func (r *reader) readSession(t *trunk, v value) {
	r.duration(&t.Session, max(t.MinSession, sip.MinSession), maxSession)(v)
}

// readNextDigit follows overlap.
func (r *reader) readNextDigit(t *trunk, v value) {
	r.duration(&t.NextDigit, minTimer, maxNextDigit)(v)
	if !t.Overlap {
		r.warn(v, "the timer has no effect without overlap: true")
	}
}
