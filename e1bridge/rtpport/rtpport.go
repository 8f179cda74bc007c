// Package rtpport hands out the even ports of a range for RTP. RTCP uses the odd port above each.
package rtpport

import (
	"errors"
	"sync"
	"syscall"
	"time"

	"github.com/isthmus/isthmus/interwork"
	"github.com/isthmus/isthmus/isup"
)

const (
	// Rest lets the last packets of one call pass before the next has its port.
	Rest = 2 * time.Second
	// maxTries is how many ports one call tries, when other programs have taken them.
	maxTries = 1024
)

// Pool gives the port that has rested longest. It is safe for concurrent use.
type Pool struct {
	mu   sync.Mutex
	free []resting
}

type resting struct {
	port  uint16
	until time.Time
}

// New returns the pool of a range. Each port's RTCP port is within the range too.
func New(first, last uint16) *Pool {
	p := new(Pool)
	for n := int(first) + int(first%2); n < int(last); n += 2 {
		p.free = append(p.free, resting{port: uint16(n)})
	}
	return p
}

// Len returns how many ports are not taken.
func (p *Pool) Len() int {
	p.mu.Lock()
	defer p.mu.Unlock()
	return len(p.free)
}

// Take returns the first port that bind can open. Its error is a refusal with
// cause 47.
func (p *Pool) Take(bind func(port uint16) error) (uint16, error) {
	p.mu.Lock()
	defer p.mu.Unlock()
	why := "all RTP ports are in use or resting"
	for range min(maxTries, len(p.free)) {
		next := p.free[0]
		if time.Now().Before(next.until) {
			break
		}
		p.free = p.free[1:]
		err := bind(next.port)
		if err == nil {
			return next.port, nil
		}
		p.free = append(p.free, next)
		if !errors.Is(err, syscall.EADDRINUSE) {
			why = "cannot open an RTP port: " + err.Error()
			break
		}
	}
	return 0, &interwork.Refusal{Cause: isup.CauseResourceUnavailable, Why: why}
}

// Return takes back a port that has been closed.
func (p *Pool) Return(port uint16) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.free = append(p.free, resting{port, time.Now().Add(Rest)})
}
