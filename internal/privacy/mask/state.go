package mask

import "github.com/isthmus/isthmus/call/stored"

// Walk saves or restores the mask of an answered call, which has long settled.
// A call that was revealed stays so, since its mask has learnt no secrets.
func (m *Mask) Walk(c *stored.Coder) {
	c.Version(1)
	c.Strings((*[]string)(&m.secrets))
	c.Flags(&m.Reveal, &m.overflow, &m.withheld)
	if c.Reading() {
		m.known, m.settled = true, true
	}
}
